#pragma once

#include <kacz/solvers/solve.hpp>

namespace kacz::detail {

/// Why the augmented method refuses an option.
inline constexpr const char* one_sweep =
    "the augmented method takes one cyclic sweep from 0 at relaxation 1, along its own sequence";

/// Throws unless the options ask for just that, or for less. The steps are judged once the list's size is known.
void require_one_sweep(const SolverOptions& options, std::optional<Index> size = {});

/// What to tell the user, if anything, of an AugmentedPair's amplification.
std::optional<std::string> amplification_warning(double amplification);

}  // namespace kacz::detail
