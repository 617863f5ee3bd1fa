#pragma once

#include <limits>
#include <optional>

#include <kacz/frames/matrix_pair.hpp>

// How robust the verdict on a finite list of pairs is. R is the map from x to its error after one sweep.
namespace kacz {

/// A figure, with bounds that allow for rounding. They are estimates, not proofs.
struct Estimate {
  double value = std::numeric_limits<double>::quiet_NaN();    ///< NaN where the bounds leave fewer than three digits
  Bounds bounds{0, std::numeric_limits<double>::infinity()};  ///< between which the true value should lie
};

/// The margins of one pair.
struct Margins {
  /// A relaxation, and what it achieves.
  struct Relaxation {
    double relax = 1;            ///< ω
    Estimate spectral_radius{};  ///< of R at that ω
  };

  Estimate stability_radius{};  ///< the least ‖E‖₂ for which R + E is not convergent; 0 where R is not
  Estimate transient_growth{};  ///< the largest ‖R^j‖₂ for j ≥ 0; infinite where the powers grow without bound
  Estimate random_radius{};  ///< the factor a step of the mean square error in uniformly random order, in the long run
  /// The relaxation with the least spectral radius that a search finds, if that is below 1 and doubles can compute it.
  std::optional<Relaxation> best_relax{};
  Matrix<Complex> sweep{};  ///< R; empty where doubles cannot hold it
};

/// The margins at a relaxation. They cost as much as about a hundred decompositions of d × d matrices.
template <Scalar S>
Margins margins(const DensePair<S>& pair, double relax = 1);

}  // namespace kacz
