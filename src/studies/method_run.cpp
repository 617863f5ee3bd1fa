#include "studies/method_run.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "analysis/refit.hpp"
#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "core/stopwatch.hpp"
#include "solvers/schedule.hpp"
#include "studies/checkpoints.hpp"
#include "studies/job_options.hpp"

namespace kacz::detail {
namespace {

constexpr Index drawn_points = 1000;

std::vector<Index> united(std::vector<Index> a, const std::vector<Index>& b) {
  a.insert(a.end(), b.begin(), b.end());
  std::ranges::sort(a);
  a.erase(std::unique(a.begin(), a.end()), a.end());
  return a;
}

template <Scalar S>
class MethodRun {
 public:
  MethodRun(const Model& model, Request& request, const Problem<S>& problem, const RunControl& control,
            RunResult& shared)
      : request_(request),
        settings_(request.settings()),
        problem_(problem),
        shared_(shared),
        options_(solver_options(settings_)) {
    if (!problem.pair || !problem.measurements || !problem.error || !problem.values) {
      throw InputError(fmt::format("the model {} must give a pair, measurements, an error and values", model.name));
    }
    options_.progress = control.progress;
    if (options_.order == Order::weighted) {
      options_.weights = problem.weights.empty() ? std::vector<double>(problem.pair->size(), 1) : problem.weights;
    }
    result_.method = request.method();
    plan_steps(is_finite_list(model, settings_));
    if (control.snapshots) plan_drawing();
    if (model.space == Model::Space::c && problem.signal && !problem.signal->jumps().empty()) {
      request.warn(
          fmt::format("the signal is discontinuous at t = {:.6g}, so uniform convergence is impossible; see error_l2",
                      problem.signal->jumps().front() * request.period()));
    }
  }

  MethodResult finish() {
    start_ = problem_.error(long_copy(Vector<S>::Zero(problem_.pair->dimension())), 0);
    shared_.signal_norm = start_.norm;
    if (curve_steps_.front() == 0) record(0, start_);
    shared_.seconds.measure += stopwatch_.lap();

    const Measurements<S> noise = request_.noise<S>();
    const Solution<S> solution = solve_on_demand<S>(
        *problem_.pair, [&](Index n) { return problem_.measurements(n) + noise(n); }, options_,
        [this](Index step, const Vector<S>& x) { return observe(step, x); });
    shared_.seconds.solve += stopwatch_.lap();

    result_.engine = solution.engine;
    if (solution.status != Status::limit) {
      request_.warn(fmt::format("the iterates overflow by step {}, where the run stops", solution.steps));
      const Error lost{infinity, start_.l2 ? std::optional(infinity) : std::nullopt};
      while (result_.curve.step.size() < curve_steps_.size()) record(curve_steps_[result_.curve.step.size()], lost);
      last_ = lost;
    }
    describe(solution.x);
    shared_.seconds.measure += stopwatch_.lap();
    return std::move(result_);
  }

 private:
  void plan_steps(bool finite) {
    const Index size = problem_.pair->size();
    if (!options_.steps && options_.sweeps > limits::steps / size) {
      throw OptionError("sweeps", fmt::format("that is more than {} steps", limits::steps));
    }
    const Index last = result_.steps = step_limit(options_, size);
    if (request_.method() == Method::augmented && last > size) {
      throw OptionError(
          options_.steps ? "steps" : "sweeps",
          fmt::format("the augmented method takes one sweep, of {} steps; repeating the list spoils its answer", size));
    }
    if (settings_.has("at")) {
      curve_steps_ = united({settings_.list("at").begin(), settings_.list("at").end()}, {});
      if (curve_steps_.back() > last) {
        throw OptionError("at", fmt::format("step {} is beyond the last one, {}; raise --steps or --sweeps",
                                            curve_steps_.back(), last));
      }
    } else {
      const bool sweeps_alike = finite && options_.order != Order::random && options_.order != Order::weighted;
      curve_steps_ = log_spaced(last, 10, sweeps_alike ? size : 0);
      // Where the iterate grows with the steps, so does the cost of measuring it: late on, every other point will do.
      Index place = std::ssize(curve_steps_);
      if (!finite && problem_.pair->dimension() == size) {
        std::erase_if(curve_steps_, [&](Index step) { return --place % 2 == 1 && step > 100'000; });
      }
    }
    options_.observe_at = united(curve_steps_, settings_.has("target") ? log_spaced(last, 120) : std::vector{last});
  }

  void plan_drawing() {
    if (!problem_.signal) {
      shared_.drawn_signal = problem_.signal_vector;
      shared_.drawn_at.resize(std::visit([](const auto& x) { return x.size(); }, problem_.signal_vector));
      std::iota(shared_.drawn_at.begin(), shared_.drawn_at.end(), 1);
      snapshot_steps_ = {result_.steps};
      return;
    }
    drawn_at_ = problem_.support;
    shared_.drawn_on_support = !drawn_at_.empty();
    for (Index i = 0; i < drawn_points && !shared_.drawn_on_support; ++i) {
      drawn_at_.push_back((static_cast<double>(i) + 0.5) / drawn_points - 0.5);
    }
    shared_.drawn_signal = (*problem_.signal)(drawn_at_);
    shared_.drawn_at = drawn_at_;
    for (double& t : shared_.drawn_at) t *= request_.period();
    // Early steps, where the eye can still tell the iterates apart.
    const double third = std::cbrt(std::min(static_cast<double>(result_.steps), 1000.0));
    snapshot_steps_ =
        united({std::llround(std::sqrt(third)), std::llround(third), std::llround(third * third)}, {result_.steps});
    options_.observe_at = united(options_.observe_at, snapshot_steps_);
  }

  bool observe(Index step, const Vector<S>& x) {
    shared_.seconds.solve += stopwatch_.lap();
    const bool on_curve = std::ranges::binary_search(curve_steps_, step),
               seeking = settings_.has("target") && !result_.steps_to_target;
    if (on_curve || seeking || step == result_.steps) {
      last_ = problem_.error(x, step);
      if (!std::isfinite(last_.norm)) return false;
      if (on_curve) record(step, last_);
      if (seeking && last_.l2.value_or(last_.norm) <= settings_.real("target") * start_.l2.value_or(start_.norm)) {
        result_.steps_to_target = step;
      }
      highest_ = std::max(highest_, last_.norm);
      if (last_.norm <= least_.norm) {
        least_ = last_;
        highest_before_least_ = highest_;
      }
    }
    if (std::ranges::binary_search(snapshot_steps_, step)) {
      result_.snapshots.push_back({step, problem_.values(x, drawn_at_)});
    }
    shared_.seconds.measure += stopwatch_.lap();
    return true;
  }

  void record(Index step, const Error& error) {
    result_.curve.step.push_back(step);
    result_.curve.error.push_back(error.norm);
    if (error.l2) result_.curve.error_l2.push_back(*error.l2);
  }

  void describe(const Vector<S>& x) {
    Curve& curve = result_.curve;
    result_.error = last_.norm;
    result_.error_l2 = last_.l2;
    // Each step rounds the iterate, and those errors add up like a random walk until later steps remove them. An error
    // that rose before it fell has magnified them as well.
    result_.error_floor =
        least_.floor + epsilon * std::max(start_.norm, highest_before_least_) * (16 + 2 * std::sqrt(result_.steps));
    if (result_.error < 10 * result_.error_floor && result_.error_floor > 1e-10 * start_.norm) {
      request_.warn(fmt::format(
          "the error is near or below {:.1e}, the least that can be measured here, so its digits mean little",
          result_.error_floor));
    }
    result_.rate = reconciled(estimate_rate(curve.step, curve.error, result_.error_floor), problem_.theory);
    if (last_.l2) result_.rate_l2 = estimate_rate(curve.step, curve.error_l2, result_.error_floor);
    if (problem_.predicted_l2) curve.predicted_l2 = problem_.predicted_l2(curve.step);
    result_.theory = problem_.theory;
    result_.theory_l2 = problem_.theory_l2;
    result_.quantities = problem_.quantities;

    std::vector<double> t = settings_.has("eval") ? settings_.list("eval") : std::vector<double>();
    for (double& point : t) point = fold(point, request_.period());
    if (!t.empty() || shared_.space == Model::Space::vectors) {
      result_.values = problem_.values(x.allFinite() ? x : Vector<S>::Zero(x.size()), t);
      if (!std::isfinite(last_.norm)) {
        std::visit([](auto& values) { values.setConstant(not_a_number); }, result_.values);
      }
    }
  }

  Request& request_;
  const Settings& settings_;
  const Problem<S>& problem_;
  RunResult& shared_;
  SolverOptions options_;
  Stopwatch stopwatch_;
  std::vector<Index> curve_steps_;
  std::vector<Index> snapshot_steps_;
  std::vector<double> drawn_at_;
  Error start_;
  Error last_;
  Error least_{infinity};
  double highest_ = 0;
  double highest_before_least_ = 0;
  MethodResult result_;
};

}  // namespace

MethodResult run_method(const Model& model, const Settings& settings, const RunControl& control, RunResult& shared) {
  if (settings.is("method", "augmented")) {
    const std::string once = "the augmented method takes one cyclic sweep at relaxation 1";
    if (settings.has("order") && !settings.is("order", "cyclic")) throw OptionError("order", once);
    if (settings.real("relax") != 1) throw OptionError("relax", once);
  }
  Stopwatch stopwatch;
  Request request(settings);
  const AnyProblem problem = model.problem(request);
  shared.seconds.setup += stopwatch.lap();
  MethodResult result = std::visit(
      [&]<Scalar S>(const Problem<S>& typed) { return MethodRun<S>(model, request, typed, control, shared).finish(); },
      problem);
  for (const std::string& warning : request.warnings()) {
    if (std::ranges::count(shared.warnings, warning) == 0) shared.warnings.push_back(warning);
  }
  return result;
}

}  // namespace kacz::detail
