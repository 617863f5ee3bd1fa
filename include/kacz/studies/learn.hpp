#pragma once

#include <kacz/io/samples.hpp>
#include <kacz/solvers/solve.hpp>
#include <kacz/spaces/kernel.hpp>

namespace kacz {

/// How to learn a periodic function from samples.
struct LearnOptions {
  double period = 1;                      ///< in the unit of the times
  Kernel kernel = Kernel::von_mises(20);  ///< h, scaled to the period 1
  bool center = true;                     ///< learn the values less their mean, then add it back
  /// Order, relaxation, threshold and stopping, on the values as centred. Default weights are the points' cell widths.
  SolverOptions solver{};
  /// Whether these options come from `tune`. Outliers are then left out, as they were there, and the fit is not
  /// questioned.
  bool tuned = false;
};

/// The outcome of `learn`. With error bars, the mean and the root mean squares are weighted.
struct Learned {
  PeriodicFunction<double> function;    ///< of the samples' times
  double mean = 0;                      ///< what centring took out; `function` includes it
  double residual_rms = 0;              ///< on the samples, at the end
  double prediction_rms = 0;            ///< on each sample, just before it was first learned from
  Index steps = 0;                      ///< how many were taken
  std::string engine{};                 ///< the name of the path that computed them
  std::vector<std::string> warnings{};  ///< what the user should be told
  Seconds seconds{};                    ///< how long it took
  Status status = Status::limit;        ///< why the solver stopped
  std::vector<Index> outliers{};        ///< the positions of the samples that are far from those of like phase
};

/// The learning process on the samples, with the solver that every model uses. Error bars σ scale the steps by 1/σ². It
/// warns where it fits clearly worse than least squares, to which `tune` comes close.
Learned learn(const Samples& samples, const LearnOptions& options);

/// What `tune` chooses among.
struct TuneOptions {
  std::vector<Kernel> kernels;  ///< from wide to narrow
  /// The relaxations to try.
  std::vector<double> relaxations{1, 0.5, 0.25, 0.1, 0.03, 0.01, 0.003, 0.001, 0.0003, 0.0001};
  std::vector<Index> sweeps{};  ///< ascending; if empty, powers of two up to 256, fewer for many samples
};

/// The choice that predicts held-out samples best.
struct Tuning {
  Index kernel = 0;  ///< its position in the list
  double relax = 1;  ///< the chosen relaxation
  Index sweeps = 1;  ///< the chosen number of sweeps
  double rms = 0;    ///< on the held-out samples. Being the least of many, it is a little optimistic
};

/// Cross-validation over seeded folds: ten of them, or five from 500 samples on. It chooses the sweeps, so
/// the options' own limit, tolerance and discrepancy play no part. Nor do outliers. Beyond 5,000 samples it tries every
/// choice on 5,000 of them, and then moves to neighbours in the two lists while they do better on all.
Tuning tune(const Samples& samples, const LearnOptions& options, const TuneOptions& candidates);

}  // namespace kacz
