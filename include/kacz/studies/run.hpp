#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// Errors after so many steps. The lists that a model does not give are empty; what overflowed is infinite.
struct Curve {
  std::vector<Index> step;
  std::vector<double> error;         ///< in the model's space
  std::vector<double> error_l2;      ///< in L² as well, for a model in C
  std::vector<double> predicted_l2;  ///< the exact root mean square, for random learning points
};

/// What one method did.
struct MethodResult {
  /// The iterate after some step, at RunResult::drawn_at.
  struct Snapshot {
    Index step = 0;
    Values values;
  };

  Method method = Method::dual;
  std::string engine;
  Index steps = 0;
  double error = 0;  ///< after the last step
  std::optional<double> error_l2;
  double error_floor = 0;  ///< below this, the figures are rounding or discretisation
  Curve curve;
  Rate rate;
  std::optional<Rate> rate_l2;
  std::optional<Rate> theory;
  std::optional<Rate> theory_l2;
  std::optional<Index> steps_to_target;
  Values values;  ///< the last iterate: at --eval, or the whole vector
  std::map<std::string, double> quantities;
  std::vector<Snapshot> snapshots;
};

/// The outcome of `run`: that of the chosen method, and with --compare those of the others.
struct RunResult : MethodResult {
  std::string model;
  Model::Space space = Model::Space::l2;
  Settings options;  ///< every value used
  double signal_norm = 0;
  std::vector<MethodResult> compared;
  std::vector<double> drawn_at;  ///< points t, or positions in a vector
  bool drawn_on_support = false;
  Values drawn_signal;
  std::vector<std::string> warnings;
  Seconds seconds;
  std::vector<std::string> model_options{};  ///< the names among `options` that are the model's own
  std::string system{};                      ///< see Request::describe
};

/// How a run is carried out; nothing here changes its numbers.
struct RunControl {
  Progress progress{};
  bool snapshots = true;  ///< whether to keep what the figure of the reconstruction needs
};

/// Every option that `run` takes with this model.
std::vector<Option> run_options(const Model& model);

/// What `kacz run` does: builds the model's problem, solves it, and measures the error on the way.
RunResult run(const Model& model, const Settings& settings = {}, const RunControl& control = {});

}  // namespace kacz
