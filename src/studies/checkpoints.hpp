#pragma once

#include <vector>

#include <kacz/core/options.hpp>
#include <kacz/core/types.hpp>
#include <kacz/solvers/solve.hpp>

namespace kacz::detail {

/// Steps from 1 to `last`, that many a decade, and `last` itself. Beyond the first sweep of a list they are rounded
/// to whole sweeps where those are dense enough, since the error swings within one.
std::vector<Index> log_spaced(Index last, double per_decade, Index sweep = 0);

/// The ascending union of two lists of steps.
std::vector<Index> united(std::vector<Index> a, const std::vector<Index>& b);

/// What is known of the list that a run goes through.
struct RunExtent {
  Index size;
  bool finite;
  bool growing;  ///< whether an iterate has a coordinate for each step
};

/// The steps at which a run's error curve is measured: those of --at, or ten a decade.
std::vector<Index> curve_steps(const Settings& settings, const SolverOptions& options, const RunExtent& list);

}  // namespace kacz::detail
