#pragma once

#include <kacz/analysis/findings.hpp>

namespace kacz::detail {

/// theorem_conditions, for a caller that has the verdicts and the rank of φ, and knows whether T exists.
template <Scalar S>
Conditions conditions_given(const DensePair<S>& pair, const Verdict<S>& verdict, const Verdict<S>& swapped, bool has_t,
                            Index rank);

/// See PairFindings::tests_reliable.
template <Scalar S>
bool are_tests_reliable(const DensePair<S>& pair, const PairFindings<S>& found);

}  // namespace kacz::detail
