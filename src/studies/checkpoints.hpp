#pragma once

#include <vector>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// Steps from 1 to `last`, that many a decade, and `last` itself. Beyond the first sweep of a list they are rounded
/// to whole sweeps where those are dense enough, since the error swings within one.
std::vector<Index> log_spaced(Index last, double per_decade, Index sweep = 0);

}  // namespace kacz::detail
