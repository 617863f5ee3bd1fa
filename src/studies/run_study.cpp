#include <algorithm>
#include <mutex>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/parallel.hpp"
#include "core/resolve.hpp"
#include "core/stopwatch.hpp"
#include "studies/cluster.hpp"
#include "studies/grid.hpp"
#include "studies/job_options.hpp"
#include "studies/journal.hpp"
#include "studies/method_run.hpp"

namespace kacz {
namespace {

using detail::Trial;

class StudyRunner {
 public:
  StudyRunner(const Study& study, const StudyControl& control)
      : study_(study), control_(control), grid_(study), tasks_(grid_.size() * study.trials) {
    if (control.threads < 1) throw OptionError("threads", "expected 1 or more");
    result_.study = study;
    result_.warnings = study.warnings;
    result_.fingerprint = grid_.fingerprint();
    for (const Study::Reference& reference : study.references) grid_.reference(0, reference.expression);
  }

  const std::string& fingerprint() const { return result_.fingerprint; }

  // Rank 0 keeps the journal and hands out the work.
  StudyResult lead() {
    try {
      const std::vector<Index> open = resume();
      if (control_.cluster.size == 1) {
        detail::parallel_for(std::ssize(open), control_.threads, [&](Index i) { record(perform(open[i])); });
      } else {
        lead_rounds(open);
      }
    } catch (...) {
      dismiss();
      throw;
    }
    dismiss();
    if (journal_) journal_->sync();
    summarize();
    return std::move(result_);
  }

  StudyResult follow() {
    for (std::string orders; !(orders = control_.cluster.broadcast({})).empty();) {
      control_.cluster.gather(perform_share(orders));
    }
    return std::move(result_);
  }

 private:
  std::vector<Index> resume() {
    constexpr double bytes_a_trial = 2000;  // two error curves of about 80 points, and their steps
    require_memory(bytes_a_trial * static_cast<double>(tasks_), fmt::format("keeping the curves of {} runs", tasks_));
    trials_.resize(tasks_);
    if (!control_.journal_folder.empty()) {
      journal_.emplace(control_.journal_folder, result_.fingerprint, control_.overwrite);
      for (Trial& trial : journal_->take_trials()) {
        if (const Index task = trial.task; task >= 0 && task < tasks_) trials_[task] = std::move(trial);
      }
    }
    std::vector<Index> open;
    for (Index task = 0; task < tasks_; ++task) {
      if (trials_[task].task < 0) open.push_back(task);
    }
    done_ = result_.resumed = tasks_ - std::ssize(open);
    if (done_ > 0 && journal_->started_by() != version()) {
      result_.warnings.push_back(
          fmt::format("{} stored trials come from release {}; pass --overwrite to compute them again", done_,
                      journal_->started_by()));
    }
    return open;
  }

  Trial trial_at(Index task, std::optional<double> sought) const {
    const Index index = task / study_.trials;
    Settings settings = grid_.for_trial(grid_.resolved(index, sought), task % study_.trials);
    if (study_.task == Study::Task::run)
      return detail::to_trial(task, detail::run_as(study_.model, settings, {{.snapshots = false}, /*rates=*/false}));
    if (const std::string extras = detail::own_names(study_).outside("extras"); sought && settings.is(extras, "auto"))
      settings.set(extras, detail::extras_for(study_.find->quantity, study_.model));
    return detail::to_trial(task, analyze(study_.model, settings));
  }

  Trial perform(Index task) const {
    try {
      if (!study_.find) return trial_at(task, {});
      const bool whole = grid_.option(study_.find->option).type == Option::Type::integer;
      return detail::searched(task, *study_.find, whole, [&](double at) { return trial_at(task, at); });
    } catch (const std::exception& error) {
      return {.task = task, .failure = error.what()};
    }
  }

  // A failure is not kept, so that it is tried again: its cause may be gone by then.
  void record(Trial trial) {
    const std::string line = journal_ && trial.failure.empty() ? detail::encode(trial) : "";
    const std::scoped_lock lock(recording_);
    if (!line.empty()) journal_->append(line);
    const Index task = trial.task;
    trials_.at(task) = std::move(trial);
    if (control_.progress) control_.progress(static_cast<double>(++done_) / static_cast<double>(tasks_));
  }

  // Orders are a list of tasks, which the ranks take in turn.
  std::string perform_share(const std::string& orders) const {
    std::istringstream words(orders);

    std::vector<Index> mine;
    for (Index task = 0, place = 0; words >> task; ++place) {
      if (place % control_.cluster.size == control_.cluster.rank) mine.push_back(task);
    }
    std::vector<std::string> lines(mine.size());
    detail::parallel_for(std::ssize(mine), control_.threads,
                         [&](Index i) { lines[i] = detail::encode(perform(mine[i])); });
    return fmt::format("{}", fmt::join(lines, ""));
  }

  // Rounds grow until they take about a second, which bounds both the waiting and what a kill can lose.
  void lead_rounds(std::span<const Index> open) {
    const std::size_t workers = static_cast<std::size_t>(control_.cluster.size) * control_.threads;
    for (std::size_t each = 1; !open.empty();) {
      detail::Stopwatch stopwatch;
      const std::span round = open.first(std::min(each * workers, open.size()));
      const std::string orders = control_.cluster.broadcast(fmt::to_string(fmt::join(round, " ")));
      for (const std::string& answer : control_.cluster.gather(perform_share(orders))) {
        std::istringstream lines(answer);
        for (std::string line; std::getline(lines, line);) record(detail::decode(line).value());
      }
      open = open.subspan(round.size());
      each = stopwatch.lap() < 0.5 ? std::min<std::size_t>(2 * each, 1024) : std::max<std::size_t>(each / 2, 1);
    }
  }

  void dismiss() const {
    if (control_.cluster.size > 1) control_.cluster.broadcast({});
  }

  void summarize() {
    result_.runs.resize(grid_.size());
    detail::parallel_for(grid_.size(), control_.threads, [this](Index index) {
      StudyRun& point = result_.runs[index];
      const std::span own = std::span(trials_).subspan(index * study_.trials, study_.trials);
      point.point = grid_.point(index);
      const bool ran = std::ranges::any_of(own, [](const Trial& trial) { return trial.failure.empty(); });
      point.options = ran ? grid_.resolved(index) : grid_.given(index);
      const detail::OwnNames names = detail::own_names(study_);
      detail::summarize(own, study_.model, names.job_settings(point.options), point);
      const std::string steps = names.outside("steps"), sweeps = names.outside("sweeps");
      if (study_.find) point.options.erase(study_.find->option);
      for (const Study::Reference& reference : study_.references)
        point.references.push_back(grid_.reference(index, reference.expression));
      if (study_.has_errors() && !point.trials.empty() && !point.options.has(steps) && !point.options.has(sweeps)) {
        const bool finite = detail::is_finite_list(study_.model, point.options);
        point.options.set(finite ? sweeps : steps, finite ? 1 : own[point.trials.front()].steps);
      }
      point.options.set(names.outside("seed"), static_cast<std::int64_t>(study_.seed));
    });
    const auto failed = [](const StudyRun& point) { return !point.failure.empty(); };
    if (std::ranges::all_of(result_.runs, [](const StudyRun& point) { return point.trials.empty(); })) {
      if (journal_) {
        remove(control_.journal_folder / detail::journal_name);  // empty, and in the way of the corrected study
      }
      throw InputError("no run of the study succeeded: " + result_.runs.front().failure);
    }
    if (const auto count = std::ranges::count_if(result_.runs, failed); count > 0) {
      result_.warnings.push_back(fmt::format("{} of {} grid points failed, the first with: {}", count,
                                             result_.runs.size(), std::ranges::find_if(result_.runs, failed)->failure));
      if (std::ranges::any_of(result_.runs,
                              [&](const StudyRun& point) { return failed(point) && !point.trials.empty(); }))
        result_.warnings.emplace_back(
            "where only some trials failed, the statistics are those of the others, which may bias them");
    }
    warn_of_partial_quantities();
    gather_warnings_and_seconds();
  }

  // Statistics over those trials alone that give a quantity would be biased, so its grid point has none.
  void warn_of_partial_quantities() {
    std::set<std::string> partial;
    for (const Trial& trial : trials_) {
      for (const auto& [name, value] : trial.quantities) {
        if (!result_.runs[trial.task / study_.trials].quantities.contains(name)) partial.insert(name);
      }
    }
    if (!partial.empty())
      result_.warnings.push_back(
          fmt::format("left out at the grid points where some trial does not give it: {}", fmt::join(partial, ", ")));
  }

  // Warnings that differ only in their numbers are told once.
  void gather_warnings_and_seconds() {
    struct Kind {
      std::string first;
      Index task;
      Index count = 0;
    };
    std::map<std::string, Kind> kinds;
    for (const Trial& trial : trials_) {
      result_.seconds.setup += trial.seconds.setup;
      result_.seconds.solve += trial.seconds.solve;
      result_.seconds.measure += trial.seconds.measure;
      for (const std::string& warning : trial.warnings) {
        std::string words = warning;
        std::erase_if(words,
                      [](char c) { return std::string_view("0123456789.e+-").find(c) != std::string_view::npos; });
        ++kinds.try_emplace(words, Kind{warning, trial.task}).first->second.count;
      }
    }
    for (const auto& [words, kind] : kinds) {
      result_.warnings.push_back(
          fmt::format("in {} of {} runs, such as{}: {}", kind.count, tasks_, place_of(kind.task), kind.first));
    }
  }

  std::string place_of(Index task) const {
    std::string place;
    for (std::size_t a = 0; const Value& value : grid_.point(task / study_.trials))
      place += fmt::format("{} {} = {}", place.empty() ? " at" : ",", study_.vary[a++].name, detail::to_text(value));
    return place;
  }

  const Study& study_;
  const StudyControl& control_;
  detail::Grid grid_;
  Index tasks_;
  Index done_ = 0;
  std::optional<detail::Journal> journal_;
  std::mutex recording_;
  std::vector<Trial> trials_;
  StudyResult result_;
};

}  // namespace

void detail::agree(const Cluster& cluster, const std::function<std::string()>& work) {
  if (cluster.size == 1) return void(work());
  std::string own;
  try {
    own = fmt::format("+{}", work());
  } catch (const std::exception& error) {
    own = fmt::format("-{}", error.what());
  }
  const std::vector<std::string> all = cluster.gather(own);
  std::string failure;
  for (std::size_t rank = 0; rank < all.size() && failure.empty(); ++rank) {
    if (all[rank].starts_with('-')) {
      failure = (rank == 0 ? "" : fmt::format("on rank {}: ", rank)) + all[rank].substr(1);
    } else if (all[rank] != all[0]) {
      failure = fmt::format("rank {} sees another study file or other input files than rank 0, or none at all", rank);
    }
  }
  if (failure = cluster.broadcast(failure); !failure.empty()) throw InputError(failure);
}

StudyResult run_study(const Study& study, const StudyControl& control) {
  std::optional<StudyRunner> runner;
  detail::agree(control.cluster, [&] { return runner.emplace(study, control).fingerprint(); });
  return control.cluster.rank == 0 ? runner->lead() : runner->follow();
}

}  // namespace kacz
