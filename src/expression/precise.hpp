#pragma once

#include "expression/expression.hpp"

namespace kacz::detail {

/// The value that exact arithmetic gives from the expression's constants, rounded once. It takes microseconds a node.
Complex precise_value(const Expression& expression, double x);

/// How far around a point the terms of an expression cancel, so that doubles lose digits which its values have. It is
/// 0 where they lose none.
double cancelling_radius(const Expression& expression, double at);

}  // namespace kacz::detail
