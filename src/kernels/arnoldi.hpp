#pragma once

#include "kernels/lanczos.hpp"

namespace kacz::detail {

/// An eigenvalue λ with a unit vector v, and ‖Av − λv‖.
struct Eigenpair {
  double value = 0;
  Vector<Complex> vector;
  double residual = 0;
};

/// The largest eigenvalue of a Hermitian map, or of a matrix with no negative entry, by restarted Arnoldi iteration.
/// It stops once the residual is within `tolerance` times the value plus `noise`, or after 600 products.
Eigenpair largest_eigenpair(const LinearMap<Complex>& apply, Vector<Complex> start, double tolerance, double noise = 0);

}  // namespace kacz::detail
