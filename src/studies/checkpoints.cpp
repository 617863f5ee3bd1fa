#include "studies/checkpoints.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "solvers/ordering.hpp"

namespace kacz::detail {

std::vector<Index> log_spaced(Index last, double per_decade, Index sweep) {
  std::vector<Index> steps;
  const double ratio = std::pow(10.0, 1 / per_decade);
  for (int i = 0; std::pow(ratio, i + 0.5) < static_cast<double>(last); ++i) {
    Index step = std::llround(std::pow(ratio, i));
    if (sweep > 0 && step > sweep && last >= 8 * sweep) step = (step + sweep / 2) / sweep * sweep;
    if (step < last) steps.push_back(step);
  }
  if (sweep > 0 && sweep < last) steps.push_back(sweep);
  return united(std::move(steps), {last});
}

std::vector<Index> united(std::vector<Index> a, const std::vector<Index>& b) {
  a.insert(a.end(), b.begin(), b.end());
  std::ranges::sort(a);
  a.erase(std::unique(a.begin(), a.end()), a.end());
  return a;
}

std::vector<Index> curve_steps(const Settings& settings, const SolverOptions& options, const RunExtent& list) {
  if (!options.steps && options.sweeps > limits::steps / list.size) {
    throw OptionError("sweeps", fmt::format("that is more than {} steps", limits::steps));
  }
  const Index last = step_limit(options, list.size);
  if (settings.has("at")) {
    std::vector<Index> steps = united({settings.list("at").begin(), settings.list("at").end()}, {});
    if (steps.back() <= last) return steps;
    throw OptionError("at",
                      fmt::format("step {} is beyond the last one, {}; raise --steps or --sweeps", steps.back(), last));
  }
  const bool sweeps_alike = list.finite && options.order != Order::random && options.order != Order::weighted;
  std::vector<Index> steps = log_spaced(last, 10, sweeps_alike ? list.size : 0);
  // Where the iterate grows with the steps, so does the cost of measuring it: late on, every other point will do.
  Index place = std::ssize(steps);
  if (!list.finite && list.growing)
    std::erase_if(steps, [&](Index step) { return --place % 2 == 1 && step > 100'000; });
  return steps;
}

}  // namespace kacz::detail
