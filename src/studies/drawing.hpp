#pragma once

#include <kacz/studies/run.hpp>

namespace kacz::detail {

/// When and where a run's iterates are kept for the figure of the reconstruction.
struct Snapshots {
  std::vector<Index> steps;
  std::vector<double> points;  ///< for the period 1
};

/// Plans them, and draws the signal into `shared`.
template <Scalar S>
Snapshots plan_snapshots(const Problem<S>& problem, Index last_step, double period, RunResult& shared);

}  // namespace kacz::detail
