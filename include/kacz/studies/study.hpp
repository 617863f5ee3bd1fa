#pragma once

#include <kacz/studies/run.hpp>

namespace kacz {

/// A grid of runs or analyses, each repeated over random trials.
struct Study {
  /// What is done at each grid point.
  enum class Task { run, analyze };

  /// An option, or a name that the option "let" defines, and the values that it takes.
  struct Axis {
    std::string name;           ///< without dashes
    std::vector<Value> values;  ///< in the order in which they are run
    /// Where given, each value is only a label, and stands for these options together.
    std::vector<Settings> cases{};
  };

  /// A search for the value of an option at which a quantity crosses a level. It gives the quantity "found", and fails
  /// where the quantity is on the same side of the level at both ends.
  struct Find {
    std::string option;    ///< the one to move
    double from = 0;       ///< one end of the search
    double to = 1;         ///< the other end
    std::string quantity;  ///< the one to watch
    double crosses = 0;    ///< the level
  };

  /// A curve to draw beside a quantity, such as a conjecture.
  struct Reference {
    std::string quantity;    ///< beside which it is drawn
    std::string expression;  ///< in the varied numbers, with _ for -
    std::string label;       ///< for the legend
  };

  /// A figure from the literature, to stand beside ours.
  struct Published {
    std::string quantity;  ///< "error", "steps_to_target" or one of the model's
    Settings where;        ///< which grid points it is about
    std::string value;     ///< as it was published
    std::string source;    ///< the citation
  };

  Model model;                          ///< what is run or analysed
  std::string title{};                  ///< of the report
  std::string description{};            ///< a paragraph for the report
  Index trials = 1;                     ///< at each grid point
  std::uint64_t seed = 1;               ///< from which those of the trials follow
  Settings options{};                   ///< those that all grid points share
  std::vector<Axis> vary{};             ///< every combination is run; the last axis changes fastest
  Settings marks{};                     ///< values of varied options to mark in the figures
  std::vector<Published> published{};   ///< figures from the literature
  std::filesystem::path folder{};       ///< what relative file names start from
  std::vector<std::string> warnings{};  ///< from reading its file
  Task task = Task::run;                ///< whether to run or to analyse
  std::optional<Find> find{};           ///< a search at each grid point
  /// The figures of the report, in order: "last-error", "curves", "rate", "heat-map", or the name of a quantity.
  std::vector<std::string> show{};
  std::vector<Reference> references{};  ///< curves to draw beside the results

  /// Whether its trials give errors and rates. Analyses and searches give quantities alone.
  bool has_errors() const { return task == Task::run && !find; }
};

/// Reads a study file. A misspelt key or a wrong type throws, with its line and the nearest valid key.
Study read_study(const std::filesystem::path& file, const std::vector<Model>& models = built_in_models());

/// The seed that a trial passes to `run`. It is the same at every grid point, so that they share their random draws.
std::uint64_t trial_seed(const Study& study, Index trial);

/// A figure over the trials. Quantiles interpolate linearly.
struct Statistics {
  double mean = 0;    ///< the arithmetic mean
  double rms = 0;     ///< the root mean square
  double median = 0;  ///< the 50% quantile
  double q05 = 0;     ///< the 5% quantile
  double q95 = 0;     ///< the 95% quantile
};

/// The rate of the root mean square curve, with a 95% interval for the value that infinitely many trials would give
/// over the same steps.
struct StudyRate : Rate {
  std::optional<Bounds> interval;  ///< nothing, where none can be trusted
  std::string interval_reason{};   ///< why there is none
};

/// The errors in one norm at one grid point.
struct StudyErrors {
  Statistics last;                ///< after the last step
  std::vector<Statistics> curve;  ///< one for each of StudyRun::steps
  std::vector<double> trials;     ///< the last error of each trial that ran
  StudyRate rate;                 ///< fitted to the root mean squares
  std::optional<Rate> theory;     ///< what a theorem gives for it
};

/// One grid point.
struct StudyRun {
  Settings options;                     ///< every value used; `seed` is that of the study
  std::vector<Value> point;             ///< the value of each axis
  std::vector<Index> trials;            ///< those that ran
  std::string failure;                  ///< why the others did not
  std::string engine;                   ///< the name of the path that computed the steps
  std::vector<Index> steps;             ///< those after which the error was measured
  StudyErrors error;                    ///< in the model's space
  std::optional<StudyErrors> error_l2;  ///< in L² as well, for a model in C
  std::vector<double> predicted_l2;     ///< see Curve::predicted_l2
  double error_floor = 0;               ///< below this, the figures are rounding or discretisation
  std::map<std::string, std::vector<double>>
      quantities;                    ///< for each trial that ran; infinite for a target not reached
  std::vector<double> references{};  ///< the value of each of the study's
};

/// The outcome of `run_study`.
struct StudyResult {
  Study study;                 ///< what was asked
  std::vector<StudyRun> runs;  ///< one a grid point
  Index resumed = 0;           ///< trials taken from the journal
  std::string
      fingerprint;  ///< identifies the study and its input files, so that a journal is never taken for another's
  std::vector<std::string> warnings;  ///< what the user should be told
  Seconds seconds;                    ///< summed over the trials
};

/// Processes that share a study, such as the ranks of MPI. Each calls run_study, and rank 0 gets the result.
struct Cluster {
  int rank = 0;  ///< this process, counted from 0
  int size = 1;  ///< how many there are
  /// Returns rank 0's message to every rank.
  std::function<std::string(const std::string& message)> broadcast{};
  /// Returns every rank's message to rank 0.
  std::function<std::vector<std::string>(const std::string& message)> gather{};
};

/// How a study is carried out; nothing here changes its numbers.
struct StudyControl {
  int threads = 1;  ///< the most that this process uses
  /// Where finished trials are recorded, and taken from when the study is run again. Nowhere, if empty.
  std::filesystem::path journal_folder{};
  bool overwrite = false;  ///< start afresh, even over another study's results
  Progress progress{};     ///< optional
  Cluster cluster{};       ///< by default, this process alone
};

/// Runs every trial at every grid point. One that fails is recorded and does not end the rest.
StudyResult run_study(const Study& study, const StudyControl& control = {});

/// The statistics of a list of values.
Statistics statistics(std::vector<double> values);

}  // namespace kacz
