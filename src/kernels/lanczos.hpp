#pragma once

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// A linear map on vectors.
template <Scalar S>
using LinearMap = std::function<Vector<S>(const Vector<S>&)>;

/// ‖A‖₂ by Lanczos iteration on A*A, for a map too large to store. It approaches the norm from below, and stops once
/// ten digits stand still or after 300 iterations.
template <Scalar S>
double lanczos_norm(const LinearMap<S>& apply, const LinearMap<S>& adjoint, Index dimension);

}  // namespace kacz::detail
