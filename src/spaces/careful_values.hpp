#pragma once

#include "expression/expression.hpp"

namespace kacz::detail {

/// An expression's values: in doubles, and in extended precision on the stretches where its terms cancel.
class CarefulValues {
 public:
  explicit CarefulValues(Expression expression) : expression_(std::move(expression)) {}

  const Expression& expression() const { return expression_; }
  /// Looks for such a stretch around a point.
  void inspect(double at);
  bool cancels_at(double u) const;
  bool cancels_anywhere() const { return !stretches_.empty(); }
  /// Exactly at 0/0, it is the value next to it.
  Complex operator()(double u) const;

 private:
  Expression expression_;
  std::vector<Bounds> stretches_;  // ascending
};

}  // namespace kacz::detail
