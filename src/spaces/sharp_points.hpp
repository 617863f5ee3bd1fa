#pragma once

#include "spaces/peaks.hpp"
#include "spaces/representation.hpp"

// Cusps and jumps, at which a supremum is a limit that no sample nearby need come close to.
namespace kacz::detail {

/// The cusp that u is, but for the rounding of a shift there and back; else u.
double snapped(std::span<const double> cusps, double u);

/// The largest difference between the one-sided limits of f and g, over the cusps and jumps of both.
template <Scalar S>
PeakFinder::Point largest_limit(const Representation<S>& f, const Representation<S>& g);

/// By how much the supremum of |f − g|, found at u, could change if rounding moved one function against the other. That
/// is more than rounding only where both are steep.
double placement_doubt(const Representation<Complex>& f, const Representation<Complex>& g, PeakFinder::Point peak);

}  // namespace kacz::detail
