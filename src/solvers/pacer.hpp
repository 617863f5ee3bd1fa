#pragma once

#include <algorithm>

namespace kacz::detail {

/// Decides, piece by piece, whether threads that must wait for one another are worth using. Beside a busy process they
/// are not. Working alone earns a small credit of time, and a team spends or adds to it by how it compares with that.
class Pacer {
 public:
  bool favours_team() const { return credit_ > 0; }

  void note(bool by_team, double work, double seconds) {
    if (!by_team) seconds_alone_ = seconds / work;
    credit_ = std::min(credit_ + (by_team ? work * seconds_alone_ - seconds : allowance * seconds), most_credit);
  }

 private:
  static constexpr double allowance = 0.02;    // the share of the time that failed attempts may cost
  static constexpr double first_wait = 0.025;  // seconds alone, beside which a lost time slice is small
  static constexpr double most_credit = 0.02;  // seconds

  double credit_ = -allowance * first_wait;
  double seconds_alone_ = 0;  // for a unit of work
};

}  // namespace kacz::detail
