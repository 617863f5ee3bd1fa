#pragma once

#include <limits>

#include <kacz/studies/run.hpp>

namespace kacz::detail {

/// The errors of one run as they are measured, and what follows from them: the curve, the floor and the steps to a
/// target.
class ErrorLog {
 public:
  /// `start` is the error of x = 0; `target` is relative to it.
  ErrorLog(std::vector<Index> curve_steps, Index last_step, std::optional<double> target, const Error& start);

  /// Every step at which `wants` can be true.
  std::vector<Index> candidates() const;
  bool wants(Index step) const;
  void add(Index step, const Error& error);
  /// Whether an error lies above an earlier one by that factor, as it does where rounding is being magnified.
  bool has_risen(Index step, const Error& error, double factor) const;
  /// Whether the last error that was added lies under the floor, and is exactly the one before it.
  bool rests() const { return rests_; }
  /// Lets the floor cover what rounding may have done to the last error that was added.
  void add_drift(Index step, double drift);
  /// The first step at which that left the error no digit, although it lay well above the usual floor.
  std::optional<Index> lost_at() const { return lost_at_; }
  /// Makes all that has yet to be measured infinite.
  void overflow();

  /// What decides how much rounding a run that sticks adds up.
  struct Sweep {
    Index length;
    double relax;
    double largest_move;  ///< see TwinRuns
  };

  /// Fills in the errors, the curve, the floor and the steps to the target.
  void describe(MethodResult& result, const Sweep& sweep) const;

 private:
  struct Mark {
    Index step = 0;
    double norm = std::numeric_limits<double>::infinity();
  };

  void record(Index step, const Error& error);
  double usual_floor(Index step) const;
  double sticking_floor(const Sweep& sweep) const;

  std::vector<Index> curve_steps_;
  Index last_step_;
  std::optional<double> target_;
  std::optional<Index> steps_to_target_;
  Curve curve_;
  Error start_;
  Error last_;
  Error least_{std::numeric_limits<double>::infinity()};
  double highest_ = 0;
  Mark halved_;  // the last error to halve the one before
  Mark before_halved_;
  double highest_before_least_ = 0;
  bool rests_ = false;
  double drift_ = 0;
  std::optional<Index> lost_at_;
};

}  // namespace kacz::detail
