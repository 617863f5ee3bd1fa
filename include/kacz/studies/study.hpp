#pragma once

#include <kacz/studies/run.hpp>

namespace kacz {

/// A grid of runs or analyses, each repeated over random trials.
struct Study {
  enum class Task { run, analyze };

  /// An option, or a name that the option "let" defines, and the values that it takes.
  struct Axis {
    std::string name;
    std::vector<Value> values;
    /// Where given, each value is only a label, and stands for these options together.
    std::vector<Settings> cases{};
  };

  /// A search for the value of an option at which a quantity crosses a level. It gives the quantity "found", and fails
  /// where the quantity is on the same side of the level at both ends.
  struct Find {
    std::string option;
    double from = 0;
    double to = 1;
    std::string quantity;
    double crosses = 0;
  };

  /// A curve to draw beside a quantity, such as a conjecture.
  struct Reference {
    std::string quantity;
    std::string expression;  ///< in the varied numbers, with _ for -
    std::string label;
  };

  /// A figure from the literature, to stand beside ours.
  struct Published {
    std::string quantity;  ///< "error", "steps_to_target" or one of the model's
    Settings where;        ///< which grid points it is about
    std::string value;
    std::string source;
  };

  Model model;
  std::string title{};
  std::string description{};
  Index trials = 1;
  std::uint64_t seed = 1;
  Settings options{};
  std::vector<Axis> vary{};  ///< every combination is run; the last axis changes fastest
  Settings marks{};          ///< values of varied options to mark in the figures
  std::vector<Published> published{};
  std::filesystem::path folder{};       ///< what relative file names start from
  std::vector<std::string> warnings{};  ///< from reading its file
  Task task = Task::run;
  std::optional<Find> find{};
  /// The figures of the report, in order: "last-error", "curves", "rate", "heat-map", or the name of a quantity.
  std::vector<std::string> show{};
  std::vector<Reference> references{};

  /// Whether its trials give errors and rates. Analyses and searches give quantities alone.
  bool has_errors() const { return task == Task::run && !find; }
};

/// Reads a study file. A misspelt key or a wrong type throws, with its line and the nearest valid key.
Study read_study(const std::filesystem::path& file, const std::vector<Model>& models = built_in_models());

/// The seed that a trial passes to `run`. It is the same at every grid point, so that they share their random draws.
std::uint64_t trial_seed(const Study& study, Index trial);

/// A figure over the trials. Quantiles interpolate linearly.
struct Statistics {
  double mean = 0;
  double rms = 0;
  double median = 0;
  double q05 = 0;
  double q95 = 0;
};

/// The rate of the root mean square curve, with a 95% interval for the value that infinitely many trials would give
/// over the same steps.
struct StudyRate : Rate {
  std::optional<Bounds> interval;
  std::string interval_reason{};  ///< why there is none
};

/// The errors in one norm at one grid point.
struct StudyErrors {
  Statistics last;
  std::vector<Statistics> curve;
  std::vector<double> trials;  ///< the last error of each trial that ran
  StudyRate rate;
  std::optional<Rate> theory;
};

/// One grid point.
struct StudyRun {
  Settings options;           ///< every value used; `seed` is that of the study
  std::vector<Value> point;   ///< the value of each axis
  std::vector<Index> trials;  ///< those that ran
  std::string failure;        ///< why the others did not
  std::string engine;
  std::vector<Index> steps;
  StudyErrors error;
  std::optional<StudyErrors> error_l2;
  std::vector<double> predicted_l2;
  double error_floor = 0;
  std::map<std::string, std::vector<double>>
      quantities;                    ///< for each trial that ran; infinite for a target not reached
  std::vector<double> references{};  ///< the value of each of the study's
};

/// The outcome of `run_study`.
struct StudyResult {
  Study study;
  std::vector<StudyRun> runs;
  Index resumed = 0;  ///< trials taken from the journal
  std::string fingerprint;
  std::vector<std::string> warnings;
  Seconds seconds;  ///< summed over the trials
};

/// Processes that share a study, such as the ranks of MPI. Each calls run_study, and rank 0 gets the result.
struct Cluster {
  int rank = 0;
  int size = 1;
  /// Returns rank 0's message to every rank.
  std::function<std::string(const std::string& message)> broadcast{};
  /// Returns every rank's message to rank 0.
  std::function<std::vector<std::string>(const std::string& message)> gather{};
};

/// How a study is carried out; nothing here changes its numbers.
struct StudyControl {
  int threads = 1;
  /// Where finished trials are recorded, and taken from when the study is run again. Nowhere, if empty.
  std::filesystem::path journal_folder{};
  bool overwrite = false;  ///< start afresh, even over another study's results
  Progress progress{};
  Cluster cluster{};
};

/// Runs every trial at every grid point. One that fails is recorded and does not end the rest.
StudyResult run_study(const Study& study, const StudyControl& control = {});

/// The statistics of a list of values.
Statistics statistics(std::vector<double> values);

}  // namespace kacz
