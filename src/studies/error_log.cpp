#include "studies/error_log.hpp"

#include <algorithm>
#include <utility>

#include "core/numbers.hpp"
#include "studies/checkpoints.hpp"

namespace kacz::detail {

ErrorLog::ErrorLog(std::vector<Index> curve_steps, Index last_step, std::optional<double> target, const Error& start)
    : curve_steps_(std::move(curve_steps)), last_step_(last_step), target_(target), start_(start) {
  if (curve_steps_.front() == 0) record(0, start);
}

std::vector<Index> ErrorLog::candidates() const {
  constexpr double per_decade = 120;  // 2% apart
  return united(curve_steps_, target_ ? log_spaced(last_step_, per_decade) : std::vector{last_step_});
}

bool ErrorLog::wants(Index step) const {
  return std::ranges::binary_search(curve_steps_, step) || (target_ && !steps_to_target_) || step == last_step_;
}

void ErrorLog::add(Index step, const Error& error) {
  rests_ = error.norm == last_.norm && error.norm <= usual_floor(step);
  last_ = error;
  if (std::ranges::binary_search(curve_steps_, step)) record(step, error);
  if (target_ && !steps_to_target_ && error.l2.value_or(error.norm) <= *target_ * start_.l2.value_or(start_.norm)) {
    steps_to_target_ = step;
  }
  highest_ = std::max(highest_, error.norm);
  if (error.norm < halved_.norm / 2) {
    before_halved_ = std::exchange(halved_, {step, error.norm});
  }
  if (error.norm <= least_.norm) {
    least_ = error;
    highest_before_least_ = highest_;
  }
}

// Each step rounds the iterate, and those errors add up like a random walk until later steps remove them. An error that
// rose before it fell has magnified them as well.
double ErrorLog::usual_floor(Index step) const {
  return least_.floor + epsilon * std::max(start_.norm, highest_before_least_) * (16 + 2 * std::sqrt(step));
}

bool ErrorLog::has_risen(Index step, const Error& error, double factor) const {
  return error.norm > factor * (std::min(least_.norm, start_.norm) + usual_floor(step));
}

// An error that has grown large has a large drift as well, which matters only where it reaches the printed digits.
void ErrorLog::add_drift(Index step, double drift) {
  if (last_.norm <= 2 * start_.norm || drift > 1e-7 * last_.norm) drift_ = std::max(drift_, drift);
  if (!lost_at_ && drift > last_.norm && last_.norm > 1000 * usual_floor(step)) lost_at_ = step;
}

// A move below the rounding of the iterate is lost, so rounding adds up over the sweeps that the error takes to fall by
// a factor of e. The whole run shows that number once it has stuck, and its end does while it has not.
double ErrorLog::sticking_floor(const Sweep& sweep) const {
  const double unit = epsilon * std::max(start_.norm, sweep.largest_move);
  const auto slowness = [&](Index steps, double from, double to) {
    return static_cast<double>(steps) / static_cast<double>(sweep.length) /
           std::max(1.0, std::log(from / std::max(to, unit)));
  };
  const double overall = slowness(halved_.step, start_.norm, halved_.norm);
  const double lately =
      slowness(last_step_ - before_halved_.step, std::min(before_halved_.norm, start_.norm), last_.norm);
  const double by_relaxation = std::min<double>(1 / std::min(sweep.relax, std::abs(2 - sweep.relax)), last_step_);
  return std::max(unit * std::max(overall, by_relaxation), std::min(2 * unit * lately, 2 * last_.norm));
}

void ErrorLog::overflow() {
  last_ = {infinity, start_.l2 ? std::optional(infinity) : std::nullopt};
  while (curve_.step.size() < curve_steps_.size()) record(curve_steps_[curve_.step.size()], last_);
}

void ErrorLog::record(Index step, const Error& error) {
  curve_.step.push_back(step);
  curve_.error.push_back(error.norm);
  if (error.l2) curve_.error_l2.push_back(*error.l2);
}

void ErrorLog::describe(MethodResult& result, const Sweep& sweep) const {
  result.curve = curve_;
  result.error = last_.norm;
  result.error_l2 = last_.l2;
  result.steps_to_target = steps_to_target_;
  result.error_floor = std::max(usual_floor(last_step_), drift_);
  if (start_.norm > 0) result.error_floor = std::max(result.error_floor, sticking_floor(sweep));
  // The floor of an error that has grown large says nothing of the rest of the curve.
  if (last_.floor > last_.norm / 100 || last_.norm <= 2 * start_.norm)
    result.error_floor = std::max(result.error_floor, last_.floor);
}

}  // namespace kacz::detail
