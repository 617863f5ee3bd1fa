#include "studies/method_run.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "analysis/refit.hpp"
#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "core/stopwatch.hpp"
#include "solvers/augmented_rule.hpp"
#include "solvers/average.hpp"
#include "solvers/pair_course.hpp"
#include "studies/checkpoints.hpp"
#include "studies/drawing.hpp"
#include "studies/error_log.hpp"
#include "studies/job_options.hpp"
#include "studies/twin_runs.hpp"

namespace kacz::detail {
namespace {

constexpr std::string_view augmented_section =
    "the augmented method builds psi from the first {} vectors alone, so its errors and its rate depend on --steps and "
    "are not those of the infinite sequence; its last error is the distance from the span of those vectors";

template <Scalar S>
void warn_of_jumps(Request& request, const Problem<S>& problem) {
  for (const auto& part : {problem.signal, problem.signal_imaginary}) {
    if (!part || part->jumps().empty()) continue;
    return request.warn(
        fmt::format("the signal{} is discontinuous at t = {:.6g}, so uniform convergence is impossible; see error_l2",
                    part->resolution_error() > 1e-10 ? ", as far as it is resolved," : "",
                    part->jumps().front() * request.period()));
  }
}

// Fits the rates, with what the model knows of them.
void add_rates(const Request& request, MethodResult& result) {
  const Curve& curve = result.curve;
  const auto rate = [&](const std::vector<double>& errors, const std::optional<Rate>& theory, bool is_l2) {
    return rate_of_run(request.run_settings(), curve.step, errors, result.error_floor,
                       {theory, curve.predicted_l2, is_l2, has_other_measure(request.settings())});
  };
  result.rate = rate(curve.error, result.theory, false);
  if (result.error_l2) result.rate_l2 = rate(curve.error_l2, result.theory_l2, true);
}

// The last iterate: at --eval, or the whole vector.
template <Scalar S>
Values last_values(const Request& request, const Problem<S>& problem, const Vector<S>& x, bool overflowed) {
  const Settings& settings = request.run_settings();
  std::vector<double> t = settings.has("eval") ? settings.list("eval") : std::vector<double>();
  for (double& point : t) point = fold(point, request.period());
  Values values = problem.values(x.allFinite() ? x : Vector<S>::Zero(x.size()), t);
  if (overflowed) std::visit([](auto& entries) { entries.setConstant(not_a_number); }, values);
  return values;
}

template <Scalar S>
MethodResult solve_problem(const Model& model, Request& request, const Problem<S>& problem, const RunPlan& control,
                           RunResult& shared) {
  if (!problem.pair || !problem.measurements || !problem.error || !problem.values) {
    throw InputError(fmt::format("the model {} must give a pair, measurements, an error and values", model.name));
  }
  Stopwatch stopwatch;
  const Settings& settings = request.run_settings();
  const Pair<S>& pair = *problem.pair;
  SolverOptions options = solver_options(request);
  options.step.threshold = problem.threshold;
  options.progress = control.progress;
  if (settings.is("schedule", "optimal")) {
    if (!problem.optimal_schedule) throw OptionError("schedule", no_optimal_schedule);
    options.schedule = problem.optimal_schedule;
  }
  if (options.average_from >= step_limit(options, pair.size())) request.warn(nothing_averaged);
  if (options.order == Order::weighted) {
    options.weights = problem.weights.empty() ? std::vector<double>(pair.size(), 1) : problem.weights;
  }
  if (request.method() == Method::augmented) {
    require_one_sweep(options, pair.size());
    if (!request.is_finite()) request.warn(fmt::format(augmented_section, pair.size()));
  }
  if (shared.space == Model::Space::c) warn_of_jumps(request, problem);

  std::vector<Index> steps =
      curve_steps(settings, options, {pair.size(), request.is_finite(), pair.dimension() == pair.size()});
  MethodResult result;
  result.method = request.method();
  result.steps = step_limit(options, pair.size());
  result.quantities = problem.quantities;
  const Snapshots snapshots =
      control.snapshots ? plan_snapshots(problem, result.steps, request.period(), shared) : Snapshots{};
  const Error start = problem.error(long_copy(Vector<S>::Zero(pair.dimension())), 0);
  shared.signal_norm = start.norm;
  ErrorLog log(std::move(steps), result.steps,
               settings.has("target") ? std::optional(settings.real("target")) : std::nullopt, start);
  options.observe_at = united(log.candidates(), snapshots.steps);
  shared.seconds.measure += stopwatch.lap();

  const Measurements<S> noise = request.noise<S>(), noisy = [&](Index n) { return problem.measurements(n) + noise(n); };
  TwinRuns<S> twins(problem, noisy, options);
  const bool noiseless = request.noise_size() == 0;  // noise is magnified as rounding is, and is far larger
  // A supremum rises and falls by nature. Any other error that ends above its least is worth one look.
  const double last_rise = shared.space == Model::Space::c && options.step.relax <= 2 ? 4 : 1;
  // Beyond the relaxation 2, even a step along an orthogonal projection magnifies.
  const auto overshoots = [&](double factor) { return options.step.relax * factor > 2; };
  bool follows = twins.can_magnify() || (!options.schedule && overshoots(1));
  const auto observe = [&](Index step, const Vector<S>& x) {
    shared.seconds.solve += stopwatch.lap();
    if (log.wants(step)) {
      const Error error = problem.error(x, step);
      if (!std::isfinite(error.norm)) return false;
      log.add(step, error);
      follows = follows || (noiseless && (log.has_risen(step, error, step == result.steps ? last_rise : 4) ||
                                          twins.may_hide(x, log.rests())));
      if (follows) log.add_drift(step, twins.drift(step, x, error.norm));
    }
    if (std::ranges::binary_search(snapshots.steps, step)) {
      result.snapshots.push_back({step, problem.values(x, snapshots.points)});
    }
    shared.seconds.measure += stopwatch.lap();
    return true;
  };
  PairCourse<S> course(pair, options, observe);
  if (options.schedule) {
    course.watch([&](const StepList<S>& taken) {
      follows = follows || std::any_of(taken.rule.factors, taken.rule.factors + taken.size(), overshoots);
    });
  }
  const Solution<S> solution = course.solve(noisy);
  shared.seconds.solve += stopwatch.lap();

  result.engine = solution.engine;
  const bool overflowed = solution.status != Status::limit;
  const auto warn = [&](const std::string& text) {
    request.warn(settings.flag("compare") ? fmt::format("{}: {}", name(result.method), text) : text);
  };
  if (overflowed) {
    warn(fmt::format("the iterates overflow by step {}, where the run stops", solution.steps));
    log.overflow();
  }
  log.describe(result, {pair.size(), options.step.relax, twins.largest_move()});
  if (const auto step = log.lost_at()) {
    warn(
        fmt::format("these steps magnify rounding: by step {} it makes up the whole error, so from there on "
                    "the figures are not those of exact arithmetic",
                    *step));
  } else if (result.error < 10 * result.error_floor && result.error_floor > 1e-10 * start.norm) {
    warn(
        fmt::format("the error is near or below {:.1e}, the least that can be measured here, so its digits mean little",
                    result.error_floor));
  }
  result.theory = problem.theory;
  result.theory_l2 = problem.theory_l2;
  if (problem.predicted_l2) result.curve.predicted_l2 = problem.predicted_l2(result.curve.step);
  if (control.rates) add_rates(request, result);
  if (log.lost_at() && result.rate.kind == Rate::Kind::diverging) result.rate = {};
  if (result.error_floor > start.norm / 100) {  // under such a floor, nothing is exact
    if (result.rate.kind == Rate::Kind::exact) result.rate = {};
    if (result.rate_l2 && result.rate_l2->kind == Rate::Kind::exact) result.rate_l2 = Rate();
  }
  if (settings.has("eval") || model.space == Model::Space::vectors) {
    result.values = last_values(request, problem, solution.x, overflowed);
  }
  shared.seconds.measure += stopwatch.lap();
  return result;
}

}  // namespace

Request request_for(const Model& model, const Settings& settings) {
  return Request(settings, own_run_names(model).names, is_finite_list(model, settings), model.inputs);
}

MethodResult run_method(const Model& model, const Settings& settings, const RunPlan& control, RunResult& shared) {
  Stopwatch stopwatch;
  Request request = request_for(model, settings);
  if (request.method() == Method::augmented) require_one_sweep(solver_options(request));
  const AnyProblem problem = model.problem(request);
  if (const std::string reason = model.rare_draws ? model.rare_draws(request) : ""; !reason.empty())
    request.warn(reason);
  shared.system = request.description();
  shared.seconds.setup += stopwatch.lap();
  MethodResult result =
      std::visit([&](const auto& typed) { return solve_problem(model, request, typed, control, shared); }, problem);
  for (const std::string& warning : request.warnings()) {
    if (std::ranges::count(shared.warnings, warning) == 0) shared.warnings.push_back(warning);
  }
  return result;
}

}  // namespace kacz::detail
