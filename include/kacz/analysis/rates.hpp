#pragma once

#include <limits>
#include <span>

#include <kacz/core/types.hpp>

namespace kacz {

/// How an error falls with the number of steps n.
struct Rate {
  /// The laws that are told apart.
  enum class Kind {
    geometric,       ///< like value^n
    algebraic,       ///< like n^−value
    stalled,         ///< not at all: it stays at `value`
    diverging,       ///< it grows to above its start, or overflows
    exact,           ///< to rounding, at once, at step `to`
    unclear,         ///< in none of these ways, as far as the curve shows
    supergeometric,  ///< by a factor a step that itself keeps falling
    logarithmic      ///< more slowly than any power that fits
  };

  Kind kind = Kind::unclear;                                ///< which law fits
  double value = std::numeric_limits<double>::quiet_NaN();  ///< NaN where the kind has none
  Index from = 0;  ///< the range of steps that was fitted; 0 for a rate from theory
  Index to = 0;    ///< the end of that range
  /// Of log error against log steps, over the last decade above the floor; NaN where fewer than two errors are.
  double slope = std::numeric_limits<double>::quiet_NaN();
};

/// The enumerator's name.
std::string_view name(Rate::Kind kind);

/// Fits the late part of an error curve, leaving out the transient and whatever lies near or under the floor. Where
/// two laws fit alike, or none does, the answer is `unclear`. It describes these steps, and proves nothing beyond.
Rate estimate_rate(std::span<const Index> steps, std::span<const double> errors, double floor);

}  // namespace kacz
