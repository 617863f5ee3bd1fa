#pragma once

#include "expression/compiler.hpp"
#include "spaces/tabulated.hpp"

// From an expression's tree, or a callable that may be unbounded, to a function.
namespace kacz::detail {

/// How large a function may get.
enum class Growth { bounded, square_integrable, integrable };

/// The expression with what its tree shows: breaks, narrow features, poles and its support. Removable singularities are
/// filled in. Throws where it grows more than it may.
Probe written_probe(const Expression& expression, Growth growth, double period,
                    Precision precision = Precision::standard);

/// The same, resolved, with the period 1. One without an imaginary part knows that it is real.
ComplexFunction written_function(const Expression& expression, Growth growth, double period);

/// A callable in L², whose poles are found by closing in on them. The result has the period 1.
ComplexFunction square_integrable_function(std::function<Complex(double)> f, double period);

/// The same for a function that computes many values at once and oscillates up to about that frequency. The result
/// keeps its values, and no reference to it.
ComplexFunction tabulated_in_l2(const Batch<Complex>& f, double bandwidth);

}  // namespace kacz::detail
