#include "studies/checkpoints.hpp"

#include <algorithm>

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
  steps.push_back(last);
  std::ranges::sort(steps);
  steps.erase(std::unique(steps.begin(), steps.end()), steps.end());
  return steps;
}

}  // namespace kacz::detail
