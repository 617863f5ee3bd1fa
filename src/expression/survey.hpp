#pragma once

#include "expression/expression.hpp"

namespace kacz::detail {

/// What an expression's tree shows of it over −1/2 ≤ x ≤ 1/2, before a single value is sampled.
struct Survey {
  /// A point at which it may not be smooth.
  struct Break {
    double at = 0;
    unsigned hazards = 0;
    double blur = 0;  ///< how far to either side rounding keeps a denominator at 0
  };

  std::vector<Break> breaks;  ///< ascending
  /// Ascending points that close in on narrow features, so that samples between any two see all there is.
  std::vector<double> features;
  Bounds support{0.5, -0.5};  ///< outside this it is exactly 0
  /// Whether the bounds were too wide somewhere to settle anything. Only samples can tell what happens there.
  bool incomplete = false;
  /// The simplest point of each such stretch in which an argument may come near a pole.
  std::vector<double> doubts;
};

/// Distinct points that close in on a break from both sides, within the 2^−50 that a survey does not look into.
std::vector<double> points_around(double at);

Survey survey(const Expression& expression);

}  // namespace kacz::detail
