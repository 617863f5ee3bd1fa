#pragma once

#include <kacz/analysis/effectiveness.hpp>

namespace kacz::detail {

/// theorem_conditions, for a caller that has the verdicts and the rank of φ, and knows whether T exists.
template <Scalar S>
Conditions conditions_given(const DensePair<S>& pair, const Verdict<S>& verdict, const Verdict<S>& swapped, bool has_t,
                            Index rank);

}  // namespace kacz::detail
