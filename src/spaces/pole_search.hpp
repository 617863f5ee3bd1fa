#pragma once

#include "spaces/tabulated.hpp"

// Finding where a function is unbounded, and how fast it grows there.
namespace kacz::detail {

/// How large a function may get.
enum class Growth { bounded, square_integrable, integrable };

/// Adds the poles on both sides of a point to f's smoothness, and throws for one that grows more than it may. `beside`
/// is f around the point, also beyond the period's end. Within `blur` of it, values mean nothing.
void find_poles(Representation<Complex>& f, double at, double blur, Growth growth, double period,
                const std::function<Complex(double)>& beside);

/// A callable in L², whose poles are found by closing in on them. The result has the period 1.
ComplexFunction square_integrable_function(std::function<Complex(double)> f, double period,
                                           const Batch<Complex>& batch = {});

/// The same for a function that computes many values at once and oscillates up to about that frequency. The result
/// keeps its values, and no reference to it.
ComplexFunction tabulated_in_l2(const Batch<Complex>& f, double bandwidth);

}  // namespace kacz::detail
