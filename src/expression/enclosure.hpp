#pragma once

#include "expression/expression.hpp"

namespace kacz::detail {

/// What may happen to an expression on an interval. With none of these, it is smooth there and hides nothing that
/// samples across the interval would miss.
namespace hazard {
inline constexpr unsigned switches = 1;  ///< it changes from one formula to another, as abs and comparisons do
inline constexpr unsigned steep = 2;     ///< an argument crosses the whole range over which its function changes
inline constexpr unsigned singular = 4;  ///< an argument comes near a pole or a branch point
inline constexpr unsigned divides = 8;   ///< that argument is a denominator, so the singularity may be removable
inline constexpr unsigned outside = 16;  ///< it leaves its function's domain, so that some values may be NaN
}  // namespace hazard

/// Bounds on the values as they are computed, not on their exact counterparts: the ends are rounded to nearest. So they
/// close in on the very double at which a computed value jumps. Both are NaN where every value is.
struct Interval {
  double lower = 0;
  double upper = 0;
  unsigned hazards = 0;
};

struct Enclosure {
  Interval re;
  Interval im;

  unsigned hazards() const { return re.hazards | im.hazards; }
  double width() const { return re.upper - re.lower + im.upper - im.lower; }
  bool is_zero() const { return re.lower == 0 && re.upper == 0 && im.lower == 0 && im.upper == 0 && hazards() == 0; }
};

/// Bounds an expression over lower ≤ x ≤ upper.
Enclosure enclose(const Expression& expression, double lower, double upper);

/// Where a sum or a product within the expression turns, as far as a search finds. Bounds stay too wide around such a
/// point, as those of t² − 0.6t + 0.09 do, and whatever narrow feature they may hide lies at it.
std::vector<double> turning_points(const Expression& expression, double lower, double upper);

/// The value at a cusp within those bounds, which no double need meet: whatever has a fractional power or a logarithm
/// taken of it, and passes 0 there, is 0. Likewise at ±1 for asin, acos and acosh. All else is as at `from`, which
/// picks a jump's side.
Complex value_at_cusp(const Expression& expression, Bounds around, double from);

}  // namespace kacz::detail
