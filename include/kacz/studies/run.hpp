#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// Errors after so many steps. The lists that a model does not give are empty; what overflowed is infinite.
struct Curve {
  std::vector<Index> step;           ///< ascending
  std::vector<double> error;         ///< in the model's space
  std::vector<double> error_l2;      ///< in L² as well, for a model in C
  std::vector<double> predicted_l2;  ///< the exact root mean square, for random learning points
};

/// What one method did.
struct MethodResult {
  /// The iterate after some step, at RunResult::drawn_at.
  struct Snapshot {
    Index step = 0;  ///< the steps taken so far
    Values values;   ///< one a point
  };

  Method method = Method::dual;              ///< which one
  std::string engine;                        ///< the name of the path that computed the steps
  Index steps = 0;                           ///< how many were taken
  double error = 0;                          ///< after the last step
  std::optional<double> error_l2;            ///< in L² as well, for a model in C
  double error_floor = 0;                    ///< below this, the figures are rounding or discretisation
  Curve curve;                               ///< the errors on the way
  Rate rate;                                 ///< fitted to those errors
  std::optional<Rate> rate_l2;               ///< fitted to those in L²
  std::optional<Rate> theory;                ///< what a theorem gives for `rate`
  std::optional<Rate> theory_l2;             ///< and for `rate_l2`
  std::optional<Index> steps_to_target;      ///< nothing, where --target is absent or was not reached
  Values values;                             ///< the last iterate: at --eval, or the whole vector
  std::map<std::string, double> quantities;  ///< further figures of the model
  std::vector<Snapshot> snapshots;           ///< a few iterates, for drawing
};

/// The outcome of `run`: that of the chosen method, and with --compare those of the others.
struct RunResult : MethodResult {
  std::string model;                         ///< its name
  Model::Space space = Model::Space::l2;     ///< in whose norm the error is measured
  Settings options;                          ///< every value used
  double signal_norm = 0;                    ///< in that norm
  std::vector<MethodResult> compared;        ///< the other methods
  std::vector<double> drawn_at;              ///< points t, or positions in a vector
  bool drawn_on_support = false;             ///< whether those points are the support of a measure
  Values drawn_signal;                       ///< the signal at those points
  std::vector<std::string> warnings;         ///< what the user should be told
  Seconds seconds;                           ///< how long it took
  std::vector<std::string> model_options{};  ///< the names among `options` that are the model's own
  std::string system{};                      ///< see Request::describe
};

/// How a run is carried out; nothing here changes its numbers.
struct RunControl {
  Progress progress{};    ///< optional
  bool snapshots = true;  ///< whether to keep what the figure of the reconstruction needs
};

/// Every option that `run` takes with this model.
std::vector<Option> run_options(const Model& model);

/// What `kacz run` does: builds the model's problem, solves it, and measures the error on the way.
RunResult run(const Model& model, const Settings& settings = {}, const RunControl& control = {});

}  // namespace kacz
