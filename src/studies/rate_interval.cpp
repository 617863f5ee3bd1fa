#include "studies/rate_interval.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <fmt/format.h>

#include "analysis/refit.hpp"
#include "core/numbers.hpp"
#include "studies/method_run.hpp"

namespace kacz::detail {
namespace {

double variance_of(const Eigen::ArrayXd& values) {
  return (values - values.mean()).square().sum() / static_cast<double>(values.size() - 1);
}

// A lognormal square whose logarithm has the variance v has the relative variance exp(v) − 1. The trials must outnumber
// that many times over, or the mean lies in trials that were not drawn, and no spread of the others shows it.
// `doubt` is a factor on v.
bool has_heavy_tail(const Rate& rate, const std::vector<Index>& steps, const Matrix<double>& squares, double doubt) {
  // Under a geometric law the spread keeps growing, and the trials that pass for tame are those that lack the slow
  // ones.
  const bool strict = rate.kind == Rate::Kind::geometric;
  const double trials_a_variance = strict ? 100 : 8, harmless = strict ? 0 : 1;
  for (Index i = 0; i < squares.rows(); ++i) {
    if (steps[i] < rate.from || steps[i] > rate.to) continue;
    const double relative = std::expm1(doubt * variance_of(squares.row(i).transpose().array().max(1e-300).log()));
    if (!(relative <= harmless + static_cast<double>(squares.cols()) / trials_a_variance)) return true;
  }
  return false;
}

double student_factor(Index trials) {
  return quantile(boost::math::students_t(static_cast<double>(trials - 1)), 0.975);
}

// Scatter gives the reach, but says nothing of what no trial has met. Outcomes with the chance 3/N go unmet in one
// study of twenty, and may have no error at all. The upper end is at least that of a lognormal square, whose logarithm
// has `doubt` times the variance seen. A heavier tail is allowed for by one more trial, as far above the largest as
// that lies above the median.
Bounds level_interval(const Rate& rate, double reach, double doubt, const std::vector<Index>& steps,
                      const Matrix<double>& errors) {
  reach = std::max(reach, rate.value * (1 - std::sqrt(1 - 3 / static_cast<double>(errors.cols()))));
  Eigen::ArrayXd squares = Eigen::ArrayXd::NullaryExpr(errors.cols(), [&](Index trial) {
    return std::pow(refitted(rate, steps, {errors.col(trial).data(), steps.size()}) / rate.value, 2);
  });
  std::ranges::sort(squares);
  const double unmet = std::pow(squares.maxCoeff(), 2) / squares[squares.size() / 2];
  const double raised = rate.value * std::sqrt((squares.sum() + unmet) / (squares.sum() + squares.mean()));
  const Eigen::ArrayXd logs = squares.log();
  const double variance = doubt * variance_of(logs),
               scatter = student_factor(logs.size()) * std::sqrt(variance / static_cast<double>(logs.size()));
  const double lognormal = rate.value * std::exp((logs.mean() + variance / 2 + scatter) / 2);
  return {std::max(rate.value - reach, 0.0), std::max(raised + reach, lognormal)};
}

// How often the trials get to show an event. An error that has stalled forgets it, so it must come just before a
// checkpoint. One that falls remembers.
double occasions(const StudyRun& run, const Rate& rate) {
  const auto checkpoints = std::ranges::count_if(run.steps, [&](Index n) { return rate.from <= n && n <= rate.to; });
  const double steps = std::sqrt(static_cast<double>(rate.from) * static_cast<double>(rate.to));
  return static_cast<double>(run.trials.size()) *
         (rate.kind == Rate::Kind::stalled ? static_cast<double>(checkpoints) : steps);
}

// The share of the period on which the error lies, which is the chance that a random sample meets it.
double error_share(const StudyRun& run, const Rate& rate) {
  const bool random = std::ranges::any_of(run.error.curve, [](const Statistics& s) { return s.q05 != s.q95; });
  if (!run.error_l2 || !random || (rate.kind != Rate::Kind::stalled && !run.options.is("points", "random"))) return 1;
  return std::pow(run.error_l2->last.median / run.error.last.median, 2);
}

// `draws` is the reason that the model gives, if any.
void withhold_if_rare(const Settings& job, const StudyRun& run, const std::string& draws, StudyRate& rate) {
  constexpr double enough_events = 6;  // none of which happens once in 400 studies
  const auto is_rare = [&](double chance) {
    return 0 < chance && chance < 1 && chance * occasions(run, rate) < enough_events;
  };
  if (!rate.interval) return;
  if (job.has("outliers") && is_rare(job.real("outliers"))) {
    rate.interval_reason = "outliers may carry the mean square, and these trials meet too few of them";
  } else if (is_rare(error_share(run, rate))) {
    rate.interval_reason = "the error lies in a narrow feature, on which too few samples of these trials fall";
  } else if (!draws.empty()) {
    rate.interval_reason = draws;
  } else {
    return;
  }
  rate.interval.reset();
}

}  // namespace

void withhold_for_rare_events(const Model& model, const Settings& job, StudyRun& run) {
  const std::string draws = model.rare_draws ? model.rare_draws(request_for(model, run.options)) : "";
  withhold_if_rare(job, run, draws, run.error.rate);
  if (run.error_l2) withhold_if_rare(job, run, draws, run.error_l2->rate);
}

// The jackknife gives the standard error, and Student's distribution the factor. Squares are skewed, which costs that
// interval coverage of the order 1/√N, so it is widened by as much.
StudyRate with_interval(const Rate& rate, const std::vector<Index>& steps, const Matrix<double>& errors) {
  const Index count = errors.cols();
  if (!std::isfinite(rate.value)) return {rate, {}, "this kind of rate has no value"};
  // With fewer, more than one study in twenty misses a side of a fair coin, or for a level one in a hundred the highest
  // fifth of the draws.
  const bool is_level = rate.kind == Rate::Kind::stalled;
  const Index fewest = is_level ? 20 : 6;
  if (count < fewest)
    return {rate, {}, fmt::format("{} takes {} trials at least", is_level ? "a level" : "it", fewest)};
  if (errors.rowwise().minCoeff() == errors.rowwise().maxCoeff())
    return {rate, {}, "all trials agree, so they show no scatter"};
  const Matrix<double> squares = errors.cwiseAbs2();
  if (has_heavy_tail(rate, steps, squares, 1))
    return {rate, {}, "the trials differ so much that rare ones may carry the mean square"};

  const auto others = static_cast<double>(count - 1);
  const Vector<double> total = squares.rowwise().sum();
  const Eigen::ArrayXd values = Eigen::ArrayXd::NullaryExpr(count, [&](Index left_out) {
    const Vector<double> rms = ((total - squares.col(left_out)) / others).cwiseMax(0).cwiseSqrt();
    return refitted(rate, steps, {rms.data(), steps.size()});
  });
  // Trials that pass that test narrowly may have done so by lying close together by chance. For a level, which has no
  // more data than they, the upper bound on their variance then stands for it.
  const double doubt = others / quantile(boost::math::chi_squared(others), 0.025);
  const bool by_luck = is_level && has_heavy_tail(rate, steps, squares, doubt);
  const double reach = student_factor(count) * (1 + 1 / std::sqrt(count)) * others *
                       std::sqrt((by_luck ? doubt : 1) * variance_of(values) / (others + 1));
  if (is_level) return {rate, level_interval(rate, reach, doubt, steps, errors)};
  const double least = rate.kind == Rate::Kind::algebraic ? -infinity : 0;
  return {rate, Bounds{std::max(rate.value - reach, least), rate.value + reach}};
}

}  // namespace kacz::detail
