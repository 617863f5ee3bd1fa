#pragma once

#include <kacz/io/samples.hpp>
#include <kacz/solvers/solve.hpp>
#include <kacz/spaces/kernel.hpp>

namespace kacz {

/// How to learn a periodic function from samples.
struct LearnOptions {
  double period = 1;
  Kernel kernel = Kernel::von_mises(20);
  bool center = true;  ///< learn the values less their mean, then add it back
  /// Order, relaxation, threshold and stopping, on the values as centred. Default weights are the points' cell widths.
  SolverOptions solver{};
};

/// The outcome of `learn`.
struct Learned {
  PeriodicFunction<double> function;  ///< of the samples' times
  double mean = 0;                    ///< what centring took out; `function` includes it
  double residual_rms = 0;            ///< on the samples, at the end
  double prediction_rms = 0;          ///< on each sample, just before it was first learned from
  Index steps = 0;
  std::string engine{};
  std::vector<std::string> warnings{};
  Seconds seconds{};
  Status status = Status::limit;
};

/// The learning process on the samples, with the solver that every model uses.
Learned learn(const Samples& samples, const LearnOptions& options);

/// What `tune` chooses among.
struct TuneOptions {
  std::vector<Kernel> kernels;
  std::vector<double> relaxations{1, 0.5, 0.25, 0.1, 0.03, 0.01, 0.003};
  std::vector<Index> sweeps{};  ///< ascending; if empty, powers of two up to 256, fewer for many samples
};

/// The choice that predicts held-out samples best.
struct Tuning {
  Index kernel = 0;  ///< its position in the list
  double relax = 1;
  Index sweeps = 1;
  double rms = 0;  ///< on the held-out samples. Being the least of many, it is a little optimistic
};

/// Cross-validation over seeded folds: ten of them, or five from 500 samples on. It chooses the sweeps, so
/// the options' own limit, tolerance and discrepancy play no part.
Tuning tune(const Samples& samples, const LearnOptions& options, const TuneOptions& candidates);

}  // namespace kacz
