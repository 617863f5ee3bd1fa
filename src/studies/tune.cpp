#include <algorithm>
#include <map>
#include <mutex>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/frames/kernel_pair.hpp>

#include "core/numbers.hpp"
#include "core/parallel.hpp"
#include "solvers/pair_course.hpp"
#include "studies/sample_checks.hpp"

namespace kacz {
namespace {

using detail::FoldedSamples;

constexpr Index most_for_grid = 5000;     // samples on which every choice is tried
constexpr Index most_for_folds = 50'000;  // beyond them, one fold says as much as five

// A kernel and a relaxation, by their positions among the candidates.
using Choice = std::pair<Index, Index>;

class CrossValidation {
 public:
  CrossValidation(const FoldedSamples& samples, const LearnOptions& options, const TuneOptions& candidates)
      : solver_(options.solver), candidates_(candidates), sweeps_(candidates.sweeps) {
    const Index count = samples.size(),
                parts = std::min<Index>(count, count < 500 || count > 4 * most_for_folds ? 10 : 5);
    for (Index more = 1; candidates.sweeps.empty() && more <= std::clamp<Index>(40'000 / count, 1, 256); more *= 2)
      sweeps_.push_back(more);
    std::vector<Index> shuffled(count), part_of(count);
    detail::Ordering(count, {.order = Order::shuffle, .seed = solver_.seed}).fill(shuffled);
    for (Index i = 0; i < count; ++i) part_of[shuffled[i]] = i % parts;
    for (Index part = 0; part < (count > most_for_folds ? 1 : parts); ++part) {
      std::array<std::vector<Index>, 2> sides;
      for (Index n = 0; n < count; ++n) sides[part_of[n] == part ? 1 : 0].push_back(n);
      folds_.push_back({{samples, sides[0]}, {samples, sides[1]}});
    }
  }

  // The best of these choices and of all before them.
  Choice best_after(std::vector<Choice> choices, const Progress& progress = {}) {
    std::erase_if(choices, [this](const Choice& choice) {
      return choice.first < 0 || choice.first >= std::ssize(candidates_.kernels) || choice.second < 0 ||
             choice.second >= std::ssize(candidates_.relaxations) || !scores_.emplace(choice, Tuning()).second;
    });
    std::mutex reporting;
    double finished = 0;
    detail::parallel_for(std::ssize(choices), solver_.step.threads, [&](Index i) {
      scores_.at(choices[i]) = scored(choices[i]);
      const std::scoped_lock lock(reporting);
      if (progress) progress(++finished / static_cast<double>(choices.size()));
    });
    return std::ranges::min_element(scores_, {}, [](const auto& entry) { return entry.second.rms; })->first;
  }

  const Tuning& score(const Choice& choice) const { return scores_.at(choice); }

 private:
  struct Fold {
    FoldedSamples training;
    FoldedSamples held_out;
  };

  // One run a fold scores every number of sweeps on its way.
  Tuning scored(const Choice& choice) const {
    const double relax = candidates_.relaxations[choice.second];
    Vector<double> norms = Vector<double>::Zero(std::ssize(sweeps_));
    double weight = 0;
    for (const Fold& fold : folds_) {
      const KernelPair pair(candidates_.kernels[choice.first], Points(fold.training.t));
      SolverOptions solver = detail::with_odds({.step = solver_.step,
                                                .order = solver_.order,
                                                .seed = solver_.seed,
                                                .sweeps = sweeps_.back(),
                                                .schedule = solver_.schedule,
                                                .average_from = solver_.average_from,
                                                .quantile = solver_.quantile},
                                               pair.points());
      solver.step.relax = relax;
      for (const Index sweep : sweeps_) solver.observe_at.push_back(sweep * pair.size());
      const FoldedSamples& test = fold.held_out;
      Index done = 0;
      detail::PairCourse<double> course(pair, solver, [&](Index, const Vector<double>& x) {
        const double miss = test.rms(test.measured.array() - fold.training.mean - pair.function(x)(test.t).array());
        norms[done] = std::hypot(norms[done], miss * std::sqrt(test.weight()));
        ++done;
        return true;
      });
      course.weigh(fold.training.weights);
      course.solve(fold.training.values);
      norms.tail(norms.size() - done).setConstant(detail::infinity);
      weight += test.weight();
    }
    Index sweep = 0;
    const double least = norms.array().isNaN().select(detail::infinity, norms).minCoeff(&sweep);
    return {choice.first, relax, sweeps_[sweep], least / std::sqrt(weight)};
  }

  const SolverOptions& solver_;
  const TuneOptions& candidates_;
  std::vector<Index> sweeps_;
  std::vector<Fold> folds_;
  std::map<Choice, Tuning> scores_;
};

// On few samples, tiny relaxations only repeat what larger ones do in fewer sweeps.
std::vector<Choice> every_choice(const TuneOptions& candidates, Index samples) {
  const double least = std::min({0.003, 3 / static_cast<double>(samples), std::ranges::max(candidates.relaxations)});
  std::vector<Choice> choices;
  for (Index kernel = 0; kernel < std::ssize(candidates.kernels); ++kernel) {
    for (Index relax = 0; relax < std::ssize(candidates.relaxations); ++relax) {
      const double value = candidates.relaxations[relax];
      if (!(value > 0 && value < least) || !candidates.sweeps.empty()) choices.emplace_back(kernel, relax);
    }
  }
  return choices;
}

// Where many samples share a few phases, held-out ones say nothing of the curve between those. So a kernel must be wide
// enough for its shifts to sum to a flat curve, and all the more so where they also have to make up the mean.
std::vector<Index> bridging_kernels(const FoldedSamples& samples, const LearnOptions& options,
                                    const std::vector<Kernel>& kernels) {
  double covered = 0, usual = 0;  // half of the period lies in gaps at least that long
  for (const double gap : detail::gaps_of(samples)) {
    usual = gap;
    covered += gap;
    if (covered >= 0.5) break;
  }
  const bool clustered =
      covered >= 0.5 && usual > 0.002 && usual < 0.26 && usual * static_cast<double>(samples.size()) > 3.5;
  const auto height = [&](const Kernel& kernel) { return kernel(usual / 2); };
  const double least = std::min(options.center ? 0.7 : 0.85, height(*std::ranges::max_element(kernels, {}, height)));
  std::vector<Index> kept;
  for (Index k = 0; k < std::ssize(kernels); ++k) {
    if (!clustered || height(kernels[k]) >= least) kept.push_back(k);
  }
  return kept;
}

Tuning tune_on_few(const FoldedSamples& samples, const LearnOptions& options, const TuneOptions& candidates) {
  CrossValidation validation(samples, options, candidates);
  return validation.score(validation.best_after(every_choice(candidates, samples.size()), options.solver.progress));
}

// Tries everything on a part of the samples, and goes downhill from there on all of them.
Tuning tune_on_many(const FoldedSamples& samples, const LearnOptions& options, const TuneOptions& candidates) {
  std::vector<Index> chosen(most_for_grid);
  detail::Ordering(samples.size(), {.order = Order::shuffle, .seed = options.solver.seed}).fill(chosen);
  std::ranges::sort(chosen);
  CrossValidation part({samples, chosen}, options, candidates), whole(samples, options, candidates);
  const Choice first = part.best_after(every_choice(candidates, most_for_grid), options.solver.progress);

  // Under noise the sum of all relaxations should stay about the same, and without it the relaxation itself.
  const Tuning& found = part.score(first);
  const double spread =
      found.relax * static_cast<double>(found.sweeps * most_for_grid) / static_cast<double>(samples.size());
  const auto nearest = std::ranges::min_element(candidates.relaxations, {},
                                                [&](double relax) { return std::abs(std::log(relax / spread)); });
  Choice best = whole.best_after({first, {first.first, nearest - candidates.relaxations.begin()}});
  for (double before = detail::infinity;
       whole.score(best).rms < (1 - 1e-4) * before && whole.score(best).rms > 1e-12 * samples.rms(samples.values);) {
    before = whole.score(best).rms;
    best = whole.best_after({{best.first - 1, best.second}, {best.first + 1, best.second}});
    best = whole.best_after({{best.first, best.second - 1}, {best.first, best.second + 1}});
  }
  return whole.score(best);
}

}  // namespace

Tuning tune(const Samples& samples, const LearnOptions& options, const TuneOptions& candidates) {
  const FoldedSamples all(samples, options);
  if (all.size() < detail::fewest_to_tune) {
    throw OptionError("tune", fmt::format("cross-validation needs at least {} samples, and there are {}",
                                          detail::fewest_to_tune, all.size()));
  }
  if (candidates.kernels.empty() || candidates.relaxations.empty())
    throw InputError("there is nothing to choose among");
  const FoldedSamples tame = all.without(detail::wild_values(all));
  const std::vector<Index> kept = bridging_kernels(tame, options, candidates.kernels);
  TuneOptions wide{{}, candidates.relaxations, candidates.sweeps};
  for (const Index k : kept) wide.kernels.push_back(candidates.kernels[k]);
  Tuning tuning = (tame.size() > most_for_grid ? tune_on_many : tune_on_few)(tame, options, wide);
  tuning.kernel = kept[tuning.kernel];
  return tuning;
}

}  // namespace kacz
