#include "solvers/driver.hpp"

#include <algorithm>
#include <deque>

#include "core/interrupt.hpp"
#include "solvers/monitor.hpp"

namespace kacz::detail {
namespace {

constexpr Index progress_reports = 200;

// Turns looks at the iterate into a status, and says when the next one is due.
class StoppingRule {
 public:
  StoppingRule(const Course::Plan& plan, const SolverOptions& options)
      : plan_(plan), monitor_(options, plan.limit / plan.sweep), has_target_(has_target(options)) {}

  Index next_look() const { return next_look_; }

  std::optional<Status> judge(Index steps, const std::optional<Course::Look>& look) {
    if (!look) return Status::diverged;
    if (look->excess <= 1) return Status::converged;
    const Index sweeps = steps / plan_.sweep;
    if (steps == 0) {
      first_ = look->residual;
    } else {
      if (latest_.size() == 3) latest_.pop_back();
      latest_.push_front(look->residual);
      if (has_target_) {
        const double residual = look->residual();
        if (!(residual <= blow_up * start())) return Status::diverged;
        if (monitor_.has_stalled(sweeps, look->x, residual)) return Status::stalled;
      }
    }
    const Index gap = (monitor_.next_gap(sweeps, look->excess) + plan_.stride - 1) / plan_.stride * plan_.stride;
    next_look_ = (sweeps + gap) * plan_.sweep;
    return std::nullopt;
  }

  // At the limit, a residual that has blown up, or has risen steadily to twice the start, is divergence.
  Status at_limit() {
    if (!plan_.can_diverge || latest_.empty()) return Status::limit;
    const double last = latest_[0]();
    if (last <= 2 * start()) return Status::limit;
    const bool rising = latest_.size() == 3 && latest_[2]() < latest_[1]() && latest_[1]() < last;
    return rising || !(last <= blow_up * start()) ? Status::diverged : Status::limit;
  }

 private:
  static constexpr double blow_up = 1e12;  // growth that leaves no digits worth having

  double start() {
    if (!start_) start_ = std::max(first_(), plan_.data_size());
    return *start_;
  }

  const Course::Plan& plan_;
  Monitor monitor_;
  bool has_target_;
  Index next_look_ = never;
  std::function<double()> first_;
  std::optional<double> start_;
  std::deque<std::function<double()>> latest_;  // the newest first
};

}  // namespace

Status drive(Course& course, const Course::Plan& plan, const SolverOptions& options) {
  StoppingRule rule(plan, options);
  std::optional<Status> status = plan.looks ? rule.judge(0, course.look()) : std::nullopt;
  for (Index done = 0; !status && done < plan.limit;) {
    check_interrupt();
    const Index observation = course.next_observation(done);
    Index stop = std::min({plan.limit, observation, rule.next_look()});
    if (options.progress) stop = done + std::min(stop - done, std::max(plan.limit / progress_reports, course.batch()));
    if (!course.advance(stop - done)) return Status::diverged;
    done = stop;
    if (done == observation && !course.observe()) return Status::stopped;
    if (plan.looks && done == std::min(rule.next_look(), plan.limit)) status = rule.judge(done, course.look());
    if (options.progress) options.progress(static_cast<double>(done) / static_cast<double>(plan.limit));
  }
  return status ? *status : rule.at_limit();
}

}  // namespace kacz::detail
