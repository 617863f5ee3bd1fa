#pragma once

#include <fmt/format.h>

#include <kacz/models/model.hpp>

#include "core/numbers.hpp"
#include "solvers/augmented_rule.hpp"

namespace kacz::detail {

/// Raises an augmented run's floor by what its conditioning does to rounding, and warns where that is much.
template <Scalar S>
void account_for_amplification(Request& request, Problem<S>& problem, double amplification, double signal_norm) {
  if (const auto warning = amplification_warning(amplification)) request.warn(*warning);
  problem.error = [error = std::move(problem.error), floor = 4 * epsilon * amplification * signal_norm](
                      const Vector<S>& x, Index step) {
    Error result = error(x, step);
    result.floor = std::max(result.floor, floor);
    return result;
  };
}

/// Where an augmented run has left out directions that may be in the span, the true error is anywhere below its own.
template <Scalar S>
void account_for_dropped_directions(Request& request, Problem<S>& problem, Index resolved) {
  request.warn(
      fmt::format("rounding leaves the augmented method only {} directions of the span, so its last error is an upper "
                  "bound on the true one, and the earlier ones are not the true method's",
                  resolved));
  problem.error = [error = std::move(problem.error)](const Vector<S>& x, Index step) {
    Error result = error(x, step);
    result.floor = std::max(result.floor, result.norm);
    return result;
  };
}

}  // namespace kacz::detail
