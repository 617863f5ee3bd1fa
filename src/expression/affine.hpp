#pragma once

#include "expression/expression.hpp"

namespace kacz::detail {

/// Proves from its tree that a real expression is affine in x on an interval. The expression outlives this object.
class AffinePieces {
 public:
  using Ends = std::array<double, 2>;

  explicit AffinePieces(const Expression& expression);

  /// Fixes y.
  void set_parameter(double y);
  /// The limits at both ends from within, or NaN where the tree does not show a straight line between them.
  Ends ends(double lower, double upper);

 private:
  const Expression& expression_;
  std::vector<NodeId> varying_;  // with x
  std::vector<Ends> values_;     // the first stands for an absent operand
};

}  // namespace kacz::detail
