#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/operators/matrices.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "kernels/lapack.hpp"

namespace kacz {
namespace {

template <Scalar S>
Matrix<S> inverted(const Matrix<S>& a) {
  if (a.rows() != a.cols()) throw InputError(fmt::format("a {} x {} matrix has no inverse", a.rows(), a.cols()));
  const detail::Lu<S> lu(a);
  if (lu.reciprocal_condition() < detail::epsilon) throw InputError("the matrix is singular to working precision");
  return lu.solve(Matrix<S>::Identity(a.rows(), a.cols()));
}

template <Scalar S, class Storage>
Operator<Euclidean<S>> stored_operator(const std::shared_ptr<const Storage>& a,
                                       typename Operator<Euclidean<S>>::Known known) {
  if (a->size() == 0) throw InputError("an operator needs a matrix that is not empty");
  known.norm = [a] { return Bounds{0, a->norm()}; };
  return {{a->cols()},
          {a->rows()},
          [a](const Vector<S>& x) -> Vector<S> { return *a * x; },
          [a](const Vector<S>& y) -> Vector<S> { return a->adjoint() * y; },
          std::move(known)};
}

}  // namespace

template <Scalar S>
Operator<Euclidean<S>> dense_operator(Matrix<S> a) {
  const auto stored = std::make_shared<const Matrix<S>>(std::move(a));
  return stored_operator<S>(stored, {.inverse = [stored] { return dense_operator(inverted(*stored)); }});
}

template <Scalar S>
Operator<Euclidean<S>> sparse_operator(SparseRows<S> a) {
  const auto stored = std::make_shared<SparseRows<S>>();
  stored->swap(a);
  return stored_operator<S, SparseRows<S>>(stored, {});
}

template <Scalar S>
Operator<Euclidean<S>> toeplitz_operator(const Vector<S>& column, const Vector<S>& row) {
  if (column.size() == 0 || row.size() == 0) throw InputError("a Toeplitz matrix needs a first column and a first row");
  Vector<Complex> diagonals(column.size() + row.size() - 1);
  diagonals << row.tail(row.size() - 1).reverse().template cast<Complex>(), column.template cast<Complex>();
  const auto multiply = [](const Vector<Complex>& by) {
    return [by](const Vector<S>& x) -> Vector<S> {
      const Vector<Complex> y = detail::convolve(by, x.template cast<Complex>());
      return y.segment(x.size() - 1, by.size() - x.size() + 1).unaryExpr(&detail::narrow<S>);
    };
  };
  return {{row.size()},
          {column.size()},
          multiply(diagonals),
          multiply(diagonals.reverse().conjugate()),
          {.norm = [bound = diagonals.lpNorm<1>()] { return Bounds{0, bound}; }}};
}

#define KACZ_INSTANTIATE(S)                                       \
  template Operator<Euclidean<S>> dense_operator(Matrix<S>);      \
  template Operator<Euclidean<S>> sparse_operator(SparseRows<S>); \
  template Operator<Euclidean<S>> toeplitz_operator(const Vector<S>&, const Vector<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
