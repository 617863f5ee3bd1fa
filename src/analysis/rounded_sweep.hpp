#pragma once

#include "analysis/exact_pair.hpp"
#include "kernels/lapack.hpp"

namespace kacz::detail {

/// Proved bounds on log₂ of a spectral radius, which itself may lie far outside the doubles.
struct LogRadius {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();

  bool decides() const { return upper < 0 || lower >= 0; }
  double width() const { return upper == lower ? 0 : upper - lower; }
  void narrow_to(const LogRadius& other) { *this = {std::max(lower, other.lower), std::min(upper, other.upper)}; }
};

/// The map R from x to its error after one sweep, in doubles: R = 2^exponent (matrix + E), where ‖E‖₂ ≤ error.
template <Scalar S>
struct RoundedSweep {
  Matrix<S> matrix;
  double exponent = 0;
  double norm = 0;  ///< of the matrix
  double error = 0;

  /// log₂ of the spectral radius that doubles give; infinite where the sweep has overflowed.
  double log_radius() const;
  /// What the matrix's eigenvalues and vectors prove about R.
  LogRadius radius(const Eigensystem& system) const;
};

/// The error covers the rounding of the pair's numbers, too. Unless it is `bounded`, which costs most of the time, the
/// error only says whether the sweep overflowed.
template <Scalar S>
RoundedSweep<S> rounded_sweep(const DensePair<S>& pair, const ExactPair& exact, bool bounded = true);

}  // namespace kacz::detail
