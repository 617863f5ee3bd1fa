#pragma once

#include <vector>

#include <kacz/analysis/rates.hpp>

#include "analysis/stretch.hpp"

// The statistical model of an error curve: a chain of regimes, in each of which log error = a + b g(n) + noise.
namespace kacz::detail {

/// How many errors it takes to name a kind.
inline constexpr Index fewest_errors = 6;

/// A shape g, and the kind of rate that it stands for.
struct Law {
  Rate::Kind kind;
  double prior;
  double (*shape)(double n, double last);  ///< It rises with n, or is 0. That of a stall tends to 0.
};

/// What is known of a run, and makes some last regimes likelier than others.
struct Foreknowledge {
  bool geometric = false;    ///< a finite dimension or a theorem leaves no slower fall
  bool may_stall = false;    ///< the steps may well fail to reach the signal
  bool noisy = false;        ///< noise will end the fall
  bool still_falls = false;  ///< the exact mean of such curves falls to the end
};

/// The estimates for one regime.
struct Fit {
  double level = 0;    ///< a
  double size = 0;     ///< b
  double bend = 0;     ///< what a knee adds to the slope against g, or against log n for a stall
  double scatter = 0;  ///< the standard deviation of the noise; of a walk, over the whole regime
  bool winds = false;  ///< whether that noise is a smooth wave
};

/// One hypothesis on the last regime of a curve.
struct Ending {
  const Law* law;
  Index first;  ///< the point where it starts
  Index knee;   ///< the point after which it bends, too late for a new regime; the last point if it does not
  Fit fit;
  double probability;  ///< given the curve, and summed over all that can precede the regime
};

/// The hypotheses that are not negligible. The cost grows with the square of the curve's size.
std::vector<Ending> endings_of(const Stretch& curve, const Foreknowledge& known);

}  // namespace kacz::detail
