#pragma once

#include <functional>

#include "expression/compiler.hpp"

// What can be read off the tree of a formula in a variable x and a parameter y. Each finding holds by the form of the
// tree, for every x and y.
namespace kacz::detail {

/// weight(x) · amplitude(y) · exp(i · rate(y) · x). Each part is a function of its own variable.
struct WaveForm {
  Expression weight;
  Expression amplitude;
  Expression rate;
};

/// The formula as such a product, if it is written as one. The compiler has its variables bound.
std::optional<WaveForm> wave_form(Compiler& compiler, const Syntax& syntax);

/// A formula in which x and y enter only as sums x + d(y), under functions that repeat when x grows by 2.
struct ShiftForm {
  std::vector<Expression> displacements;  ///< each d
  /// The formula with these numbers in place of the d.
  std::function<Expression(const std::vector<double>& displacements)> profile;
};

std::optional<ShiftForm> shift_form(const Expression& formula);

/// The derivative by x of a real expression, between its breaks. Nothing, where a function has none here.
std::optional<Expression> derivative(const Expression& expression);

}  // namespace kacz::detail
