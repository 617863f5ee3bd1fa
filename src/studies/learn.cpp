#include <algorithm>
#include <mutex>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/frames/kernel_pair.hpp>
#include <kacz/studies/learn.hpp>

#include "core/numbers.hpp"
#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "solvers/pair_course.hpp"

namespace kacz {
namespace {

double rms(const Vector<double>& values) { return values.stableNorm() / std::sqrt(values.size()); }

// Samples as the solver takes them.
struct Data {
  Data(const Samples& samples, const LearnOptions& options, const std::vector<Index>& chosen)
      : values(std::ssize(chosen)) {
    for (const Index n : chosen) {
      values[std::ssize(t)] = samples.values[n];
      t.push_back(fold(samples.times[n], options.period));
    }
    mean = options.center && !chosen.empty() ? values.mean() : 0;
    values.array() -= mean;
  }

  std::vector<double> t;
  Vector<double> values;
  double mean;
};

std::vector<Index> all_of(const Samples& samples, const LearnOptions& options) {
  if (!(options.period > 0) || !std::isfinite(options.period)) {
    throw OptionError("period", fmt::format("expected a positive number, got {}", options.period));
  }
  if (samples.times.empty() || samples.times.size() != samples.values.size()) {
    throw InputError("samples need one value a time, and at least one");
  }
  for (std::size_t n = 0; n < samples.times.size(); ++n) {
    if (!std::isfinite(samples.times[n]) || !(std::abs(samples.values[n]) < 1e140)) {
      throw InputError(fmt::format("sample {} is not finite, or above 1e140", n + 1));
    }
  }
  std::vector<Index> all(samples.times.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

SolverOptions with_weights(SolverOptions options, const Points& points) {
  if (options.order == Order::weighted && options.weights.empty()) options.weights = points.cell_widths();
  return options;
}

void warn_of_times(const Samples& samples, const Points& points, double period, std::vector<std::string>& warnings) {
  const double largest = Eigen::Map<const Vector<double>>(samples.times.data(), points.size()).cwiseAbs().maxCoeff();
  if (const double blur = detail::epsilon * largest / period; blur > 1e-6) {
    warnings.push_back(
        fmt::format("the times are so large beside the period that rounding blurs their phase by {:.0e} of it; "
                    "subtract an offset first",
                    blur));
  }
  std::vector<double> t(points.size());
  for (Index n = 0; n < points.size(); ++n) t[n] = points[n];
  std::ranges::sort(t);
  double gap = t.front() + 1 - t.back();
  for (std::size_t n = 1; n < t.size(); ++n) gap = std::max(gap, t[n] - t[n - 1]);
  if (gap > 0.25) {
    warnings.push_back(fmt::format("no sample falls in {:.0f}% of the period, where the curve is a guess{}", 100 * gap,
                                   samples.dates ? "; check that --period is in the unit of --time-unit" : ""));
  }
}

// Also records each sample's residual just before its first step. That is c / ω, unless a threshold or a gate hides it:
// then the steps are taken singly, and it is measured on the iterate before.
class LearningCourse final : public detail::PairCourse<double> {
 public:
  LearningCourse(const KernelPair& pair, const Vector<double>& values, const SolverOptions& options)
      : PairCourse(pair, options), hidden_(options.step.threshold > 0 || options.quantile), visited_(pair.size()) {
    sweeper_.watch([&](const detail::StepList<double>& steps) {
      for (Index i = 0; i < steps.size(); ++i) {
        const Index n = steps.n[i];
        const double relax = steps.rule.relax * (steps.rule.factors != nullptr ? steps.rule.factors[i] : 1);
        if (visited_[n] || relax == 0) continue;
        surprises_.push_back(hidden_ ? values[n] - pair.measure(n, before_) : steps.c[i] / relax);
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
    return surprises_.empty() ? 0 : rms(Eigen::Map<const Vector<double>>(surprises_.data(), std::ssize(surprises_)));
  }

 private:
  bool hidden_;
  std::vector<bool> visited_;
  std::vector<double> surprises_;
  Vector<double> before_;
};

}  // namespace

Learned learn(const Samples& samples, const LearnOptions& options) {
  detail::Stopwatch stopwatch;
  const Data data(samples, options, all_of(samples, options));
  const KernelPair pair(options.kernel, Points(data.t));
  const SolverOptions solver = with_weights(options.solver, pair.points());
  LearningCourse course(pair, data.values, solver);
  Seconds seconds{.setup = stopwatch.lap()};
  const Solution<double> solution = course.solve(data.values);
  seconds.solve = stopwatch.lap();

  const PeriodicFunction<double> shape = pair.function(solution.x);
  Learned learned{.function = (shape + PeriodicFunction<double>::constant(data.mean)).with_period(options.period),
                  .mean = data.mean,
                  .residual_rms = rms(data.values - shape(data.t)),
                  .prediction_rms = course.prediction_rms(),
                  .steps = solution.steps,
                  .engine = solution.engine,
                  .warnings = samples.warnings,
                  .status = solution.status};
  if (solver.average_from >= solution.steps)
    learned.warnings.emplace_back("the steps end before --average-from, so nothing is averaged");
  if (samples.missing > 0) {
    learned.warnings.push_back(
        fmt::format("skipped {} with a missing time or value", detail::counted(samples.missing, "row")));
  }
  if (!(learned.residual_rms <= 2 * rms(data.values))) {
    learned.warnings.emplace_back(
        "the curve fits the samples far worse than a constant: the process is unstable here; lower --relax");
  }
  warn_of_times(samples, pair.points(), options.period, learned.warnings);
  seconds.measure = stopwatch.lap();
  learned.seconds = seconds;
  return learned;
}

Tuning tune(const Samples& samples, const LearnOptions& options, const TuneOptions& candidates) {
  std::vector<Index> all = all_of(samples, options);
  const Index count = std::ssize(all), folds = std::min<Index>(count, count < 500 ? 10 : 5);
  if (count < 5) {
    throw OptionError("tune", fmt::format("cross-validation needs at least 5 samples, and there are {}", count));
  }
  if (candidates.kernels.empty() || candidates.relaxations.empty()) {
    throw InputError("there is nothing to choose among");
  }
  std::vector<Index> sweeps = candidates.sweeps;
  for (Index more = 1; candidates.sweeps.empty() && more <= std::clamp<Index>(40'000 / count, 1, 256); more *= 2) {
    sweeps.push_back(more);
  }

  detail::Ordering(count, {.order = Order::shuffle, .seed = options.solver.seed}).fill(all);
  std::vector<Data> training, held_out;
  for (Index fold = 0; fold < folds; ++fold) {
    std::array<std::vector<Index>, 2> parts;
    for (Index i = 0; i < count; ++i) parts[i % folds == fold ? 1 : 0].push_back(all[i]);
    std::ranges::sort(parts[0]);  // in the file's order
    training.emplace_back(samples, options, parts[0]);
    held_out.emplace_back(samples, options, parts[1]);
  }

  // One run a kernel, relaxation and fold scores every number of sweeps on its way.
  const Index relaxations = std::ssize(candidates.relaxations), choices = std::ssize(candidates.kernels) * relaxations;
  Matrix<double> squares = Matrix<double>::Zero(std::ssize(sweeps), choices);
  std::mutex reporting;
  Index finished = 0;
  detail::parallel_for(choices, options.solver.step.threads, [&](Index choice) {
    for (Index fold = 0; fold < folds; ++fold) {
      const Data &train = training[fold], &test = held_out[fold];
      const KernelPair pair(candidates.kernels[choice / relaxations], Points(train.t));
      SolverOptions solver = with_weights({.step = options.solver.step,
                                           .order = options.solver.order,
                                           .seed = options.solver.seed,
                                           .sweeps = sweeps.back(),
                                           .schedule = options.solver.schedule,
                                           .average_from = options.solver.average_from,
                                           .quantile = options.solver.quantile},
                                          pair.points());
      solver.step.relax = candidates.relaxations[choice % relaxations];
      for (const Index sweep : sweeps) solver.observe_at.push_back(sweep * pair.size());
      Index scored = 0;
      solve(pair, train.values, solver, [&](Index, const Vector<double>& x) {
        squares(scored++, choice) +=
            (test.values.array() + (test.mean - train.mean) - pair.function(x)(test.t).array()).square().sum();
        return true;
      });
      squares.col(choice).tail(squares.rows() - scored).setConstant(detail::infinity);
    }
    const std::scoped_lock lock(reporting);
    if (options.solver.progress) {
      options.solver.progress(static_cast<double>(++finished) / static_cast<double>(choices));
    }
  });

  Index sweep = 0, choice = 0;
  const double least = squares.array().isNaN().select(detail::infinity, squares).minCoeff(&sweep, &choice);
  return {choice / relaxations, candidates.relaxations[choice % relaxations], sweeps[sweep],
          std::sqrt(least / static_cast<double>(count))};
}

}  // namespace kacz
