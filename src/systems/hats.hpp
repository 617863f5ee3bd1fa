#pragma once

#include <kacz/systems/system.hpp>

#include "expression/indexed.hpp"

// The Faber–Schauder hats, for the period 1.
namespace kacz::detail {

/// The first `count` hats with the evaluations at their nodes. A step costs log n.
StructuredPair<double> hat_pair(Index count);

/// Whether the points are the hats' nodes, and the formula's tree shows that each of its functions is that hat.
bool are_hats(const IndexedFunctions& formula, const Points& points);

}  // namespace kacz::detail
