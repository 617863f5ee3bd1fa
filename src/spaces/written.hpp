#pragma once

#include "expression/compiler.hpp"
#include "spaces/pole_search.hpp"

// From an expression's tree to a function.
namespace kacz::detail {

/// The expression with what its tree shows: breaks, narrow features, poles and its support. Removable singularities are
/// filled in. Throws where it grows more than it may.
Probe written_probe(const Expression& expression, Growth growth, double period,
                    Precision precision = Precision::standard);

/// The same, resolved, with the period 1. One without an imaginary part knows that it is real.
ComplexFunction written_function(const Expression& expression, Growth growth, double period);

}  // namespace kacz::detail
