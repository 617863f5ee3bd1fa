#pragma once

#include "expression/expression.hpp"
#include "spaces/representation.hpp"

namespace kacz::detail {

/// How much of a function its panels or its series leave out.
struct Overlooked {
  double height = 0;
  double l2 = 0;
};

/// Where the features of an expression are too many for its survey to list, samples may pass between them. This looks
/// for one such feature in each of the widest panels of the resolved function f.
Overlooked overlooked(const Expression& expression, const Representation<Complex>& f);

}  // namespace kacz::detail
