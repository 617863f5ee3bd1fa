#include "solvers/augmented_rule.hpp"

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "solvers/ordering.hpp"

namespace kacz::detail {

void require_one_sweep(const SolverOptions& options, std::optional<Index> size) {
  if (options.order != Order::cyclic) throw OptionError("order", one_sweep);
  if (options.step.relax != 1) throw OptionError("relax", one_sweep);
  if (const auto refinement = refinement_in(options)) throw OptionError(*refinement, one_sweep);
  if (options.steps ? size && *options.steps > *size : options.sweeps > 1) {
    throw OptionError(options.steps ? "steps" : "sweeps",
                      fmt::format("the augmented method takes one sweep{}; repeating the list spoils its answer",
                                  size ? fmt::format(", of {} steps", *size) : ""));
  }
}

std::optional<std::string> amplification_warning(double amplification) {
  if (amplification <= 1e6) return std::nullopt;  // ten digits are left
  return fmt::format(
      "the vectors are badly conditioned: the augmented method magnifies rounding and noise up to {:.1e} times",
      amplification);
}

}  // namespace kacz::detail
