#pragma once

#include <kacz/operators/operator.hpp>

namespace kacz {

/// x ↦ a x.
template <Scalar S>
Operator<Euclidean<S>> dense_operator(Matrix<S> a);
/// The same for a sparse matrix.
template <Scalar S>
Operator<Euclidean<S>> sparse_operator(SparseRows<S> a);

/// The Toeplitz matrix with this first column and first row, applied by FFT. The diagonal is column[0].
template <Scalar S>
Operator<Euclidean<S>> toeplitz_operator(const Vector<S>& column, const Vector<S>& row);

}  // namespace kacz
