#include <algorithm>
#include <ranges>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/frames/kernel_pair.hpp>
#include <kacz/studies/learn.hpp>

#include "core/numbers.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "solvers/average.hpp"
#include "solvers/pair_course.hpp"
#include "studies/sample_checks.hpp"

namespace kacz {
namespace {

using detail::FoldedSamples;

void warn_of_times(const Samples& samples, const FoldedSamples& data, double period,
                   std::vector<std::string>& warnings) {
  const double largest =
      Eigen::Map<const Vector<double>>(samples.times.data(), std::ssize(samples.times)).cwiseAbs().maxCoeff();
  if (const double blur = detail::epsilon * largest / period; blur > 1e-6) {
    warnings.push_back(
        fmt::format("the times are so large beside the period that rounding blurs their phase by {:.0e} of it; "
                    "subtract an offset first",
                    blur));
  }
  if (const double gap = detail::gaps_of(data).front(); gap > 0.25) {
    warnings.push_back(fmt::format("no sample falls in {:.0f}% of the period, where the curve is a guess{}", 100 * gap,
                                   samples.dates ? "; check that --period is in the unit of --time-unit" : ""));
  }
}

std::string outlier_warning(const Samples& samples, const std::vector<Index>& wild, bool left_out) {
  constexpr std::size_t named = 12;
  std::vector<std::string> places;
  for (const Index n : std::span(wild).first(std::min(named, wild.size()))) {
    const bool has_line = samples.lines.size() == samples.values.size();
    places.push_back(fmt::format("{} {} {}", samples.values[n],
                                 has_line ? (samples.from_arrays ? "at position" : "on line") : "in sample",
                                 has_line ? samples.lines[n] : n + 1));
  }
  return fmt::format(
      "{} far from the samples of like phase ({}{}); {}", detail::counted(std::ssize(wild), "outlier"),
      fmt::join(places, ", "), wild.size() > named ? ", ..." : "",
      left_out ? "the curve is learned without them" : "they bend the curve, and --tune leaves them out");
}

// On few samples a curve can meet them all and be wild between them, which only held-out samples show.
void warn_of_fit(const Samples& samples, const FoldedSamples& tame, const LearnOptions& options, const Learned& learned,
                 std::vector<std::string>& warnings) {
  constexpr double clearly = 1.25, material = 0.02;
  constexpr Index few_samples = 300, few_steps = 30'000;
  if (tame.size() < detail::fewest_to_tune) return;
  const double reachable = detail::least_squares_rms(tame),
               level = std::max(clearly * reachable, material * tame.rms(tame.values));
  double miss = learned.outliers.empty() ? learned.residual_rms
                                         : tame.rms(tame.measured - learned.function.with_period(1)(tame.t));
  const bool held_out =
      miss <= level && tame.size() <= few_samples && learned.steps <= few_steps && learned.steps >= tame.size();
  if (held_out) {
    LearnOptions quiet = options;
    quiet.solver.progress = {};
    miss = tune(samples, quiet, {{options.kernel}, {options.solver.step.relax}, {learned.steps / tame.size()}}).rms;
  }
  if (miss <= level || level == 0) return;
  warnings.push_back(
      fmt::format("the curve misses {} samples by {:.3g} (rms), where least squares reaches about {:.3g}; --tune "
                  "chooses whichever of shape, relaxation and sweeps you leave open",
                  held_out ? "held-out" : "the", miss, std::max(reachable, 1e-8 * level)));
}

// Also records each sample's residual just before its first step. That is c / ω, unless a threshold or a gate hides it:
// then the steps are taken singly, and it is measured on the iterate before.
class LearningCourse final : public detail::PairCourse<double> {
 public:
  LearningCourse(const KernelPair& pair, const FoldedSamples& data, const SolverOptions& options)
      : PairCourse(pair, options), hidden_(options.step.threshold > 0 || options.quantile), visited_(pair.size()) {
    weigh(data.weights);
    sweeper_.watch([&](const detail::StepList<double>& steps) {
      for (Index i = 0; i < steps.size(); ++i) {
        const Index n = steps.n[i];
        const double relax = steps.rule.relax * (steps.rule.factors != nullptr ? steps.rule.factors[i] : 1);
        if (visited_[n] || relax == 0) continue;
        const double weight = data.weights.empty() ? 1 : data.weights[n];
        surprises_.push_back(std::sqrt(weight) *
                             (hidden_ ? data.values[n] - pair.measure(n, before_) : steps.c[i] / relax));
        weight_ += weight;
        visited_[n] = true;
      }
    });
  }

  bool advance(Index steps) override {
    for (; steps > 0 && hidden_ && std::ssize(surprises_) < pair_.size(); --steps) {
      before_ = sweeper_.stepper().x();
      if (!PairCourse::advance(1)) return false;
    }
    return PairCourse::advance(steps);
  }

  double prediction_rms() const {
    return surprises_.empty()
               ? 0
               : Eigen::Map<const Vector<double>>(surprises_.data(), std::ssize(surprises_)).stableNorm() /
                     std::sqrt(weight_);
  }

 private:
  bool hidden_;
  std::vector<bool> visited_;
  std::vector<double> surprises_;
  Vector<double> before_;
  double weight_ = 0;
};

}  // namespace

Learned learn(const Samples& samples, const LearnOptions& options) {
  detail::Stopwatch stopwatch;
  const FoldedSamples all(samples, options);
  const std::vector<Index> wild = detail::wild_values(all);
  const std::optional<FoldedSamples> fewer = wild.empty() ? std::nullopt : std::optional(all.without(wild));
  const FoldedSamples &tame = fewer ? *fewer : all, &data = options.tuned ? tame : all;
  const KernelPair pair(options.kernel, Points(data.t));
  SolverOptions solver = options.solver;
  for (const Index n : wild | std::views::reverse) {
    if (options.tuned && n < std::ssize(solver.weights)) solver.weights.erase(solver.weights.begin() + n);
  }
  solver = detail::with_odds(std::move(solver), pair.points());
  LearningCourse course(pair, data, solver);
  Seconds seconds{.setup = stopwatch.lap()};
  const Solution<double> solution = course.solve(data.values);
  seconds.solve = stopwatch.lap();

  const PeriodicFunction<double> shape = pair.function(solution.x);
  Learned learned{.function = (shape + PeriodicFunction<double>::constant(data.mean)).with_period(options.period),
                  .mean = data.mean,
                  .residual_rms = data.rms(data.values - shape(data.t)),
                  .prediction_rms = course.prediction_rms(),
                  .steps = solution.steps,
                  .engine = solution.engine,
                  .warnings = samples.warnings,
                  .status = solution.status,
                  .outliers = wild};
  if (solver.average_from >= solution.steps) learned.warnings.emplace_back(detail::nothing_averaged);
  if (samples.missing > 0) {
    learned.warnings.push_back(fmt::format("skipped {} with a missing {}", detail::counted(samples.missing, "row"),
                                           samples.errors.empty() ? "time or value" : "time, value or error"));
  }
  if (!wild.empty()) learned.warnings.push_back(outlier_warning(samples, wild, options.tuned));
  if (!(learned.residual_rms <= 2 * data.rms(data.values))) {
    learned.warnings.emplace_back(
        "the curve fits the samples far worse than a constant: the process is unstable here; lower --relax, or leave "
        "that to --tune");
  } else if (!options.tuned) {
    warn_of_fit(samples, tame, options, learned, learned.warnings);
  }
  warn_of_times(samples, data, options.period, learned.warnings);
  seconds.measure = stopwatch.lap();
  learned.seconds = seconds;
  return learned;
}

}  // namespace kacz
