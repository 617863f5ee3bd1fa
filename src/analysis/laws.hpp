#pragma once

#include "analysis/regimes.hpp"

namespace kacz::detail {

/// The factor in the steps over which a law must hold to name a kind, unless it is geometric.
inline constexpr double least_span = 6;

/// What a curve ends in.
struct Selection {
  Rate::Kind kind = Rate::Kind::unclear;
  double from = 0;  ///< the step back to which that kind holds
  /// The kind of the likeliest law, however little of it shows. A faint rise is `stalled` here, and any other
  /// `diverging`.
  Rate::Kind leaning = Rate::Kind::unclear;
};

/// Sums the probabilities of a curve's endings by the kind that each of them shows.
Selection select_law(const Stretch& whole, const Foreknowledge& known);

}  // namespace kacz::detail
