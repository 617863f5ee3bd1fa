#include <algorithm>

#include <kacz/core/error.hpp>

#include "analysis/refit.hpp"
#include "core/numbers.hpp"
#include "studies/rate_interval.hpp"
#include "studies/trial.hpp"

namespace kacz {
namespace {

using detail::Trial;

double quantile(const std::vector<double>& sorted, double level) {
  const double position = level * static_cast<double>(sorted.size() - 1);
  const double low = sorted[static_cast<std::size_t>(position)],
               high = sorted[static_cast<std::size_t>(std::ceil(position))];
  return std::isinf(high) ? high : std::lerp(low, high, position - std::floor(position));
}

StudyErrors errors_of(const std::vector<const Trial*>& trials, const StudyRun& run, const Settings& job, bool l2) {
  StudyErrors result;
  Matrix<double> errors(std::ssize(run.steps), std::ssize(trials));
  const auto theory = [l2](const Trial* trial) { return l2 ? trial->theory_l2 : trial->theory; };
  result.theory = theory(trials.front());
  for (Index t = 0; const Trial* trial : trials) {
    errors.col(t++) =
        Eigen::Map<const Vector<double>>((l2 ? trial->curve.error_l2 : trial->curve.error).data(), errors.rows());
    result.trials.push_back(l2 ? *trial->error_l2 : trial->error);
    // A rate that depends on the trial's random pair is no theory of their mean.
    const std::optional<Rate> own = theory(trial);
    if (result.theory &&
        (!own || own->kind != result.theory->kind || std::abs(own->value - result.theory->value) > 1e-12)) {
      result.theory.reset();
    }
  }
  result.last = statistics(result.trials);
  std::vector<double> rms;
  for (const auto row : errors.rowwise()) {
    rms.push_back(result.curve.emplace_back(statistics({row.begin(), row.end()})).rms);
  }
  const Rate rate = detail::rate_of_run(job, run.steps, rms, run.error_floor,
                                        {result.theory, run.predicted_l2, l2, detail::has_other_measure(run.options)});
  result.rate = detail::with_interval(rate, run.steps, errors);
  return result;
}

}  // namespace

Statistics statistics(std::vector<double> values) {
  if (values.empty()) throw InputError("statistics need at least one value");
  std::ranges::replace_if(values, [](double value) { return std::isnan(value); }, detail::infinity);
  std::ranges::sort(values);
  const Eigen::Map<const Vector<double>> all(values.data(), std::ssize(values));
  return {all.mean(), all.stableNorm() / std::sqrt(all.size()), quantile(values, 0.5), quantile(values, 0.05),
          quantile(values, 0.95)};
}

void detail::summarize(std::span<const Trial> trials, const Model& model, const Settings& job, StudyRun& run) {
  std::vector<const Trial*> ran;
  for (const Trial& trial : trials) {
    const bool alike = ran.empty() || (trial.curve.step == ran.front()->curve.step &&
                                       trial.error_l2.has_value() == ran.front()->error_l2.has_value());
    if (trial.failure.empty() && alike) {
      ran.push_back(&trial);
      run.trials.push_back(&trial - trials.data());
    } else if (run.failure.empty()) {
      run.failure = trial.failure.empty() ? "its trials were measured at different steps" : trial.failure;
    }
  }
  if (ran.empty()) return;

  run.engine = ran.front()->engine;
  run.steps = ran.front()->curve.step;
  run.predicted_l2.assign(ran.front()->curve.predicted_l2.size(), 0);
  for (const Trial* trial : ran) {
    run.error_floor = std::max(run.error_floor, trial->error_floor);
    for (const auto& [name, value] : trial->quantities) run.quantities[name].push_back(value);
    if (trial->curve.predicted_l2.size() != run.predicted_l2.size()) run.predicted_l2.clear();
    for (std::size_t i = 0; i < run.predicted_l2.size(); ++i) {
      run.predicted_l2[i] += std::pow(trial->curve.predicted_l2[i], 2);
    }
  }
  std::erase_if(run.quantities, [&](const auto& quantity) { return quantity.second.size() != ran.size(); });
  for (double& value : run.predicted_l2) value = std::sqrt(value / static_cast<double>(ran.size()));
  if (run.steps.empty()) return;
  run.error = errors_of(ran, run, job, false);
  if (ran.front()->error_l2) run.error_l2 = errors_of(ran, run, job, true);
  withhold_for_rare_events(model, job, run);
}

}  // namespace kacz
