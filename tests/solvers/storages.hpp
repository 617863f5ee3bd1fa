#pragma once

#include <kacz/solvers/system.hpp>

namespace kacz::test {

template <Scalar S>
MatrixFree<S> on_demand(const Rows<S>& a) {
  return {a.rows(), a.cols(), [a](Index i) -> Eigen::SparseVector<S> { return a.row(i).transpose().sparseView(); },
          [a](Index j) -> Eigen::SparseVector<S> { return a.col(j).sparseView(); }};
}

/// One matrix as dense, sparse and matrix-free.
template <Scalar S>
std::vector<SystemMatrix<S>> storages(const Rows<S>& a) {
  return {a, SparseRows<S>(a.sparseView()), on_demand(a)};
}

}  // namespace kacz::test
