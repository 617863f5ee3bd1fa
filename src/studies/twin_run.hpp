#pragma once

#include <kacz/models/model.hpp>

#include "solvers/sweeper.hpp"

namespace kacz::detail {

/// A second run on the same problem that rounds differently. Steps that are no orthogonal projections can magnify
/// rounding without bound, and how far the two runs drift apart shows whether they have.
template <Scalar S>
class TwinRun {
 public:
  /// It runs on the signal times `scale`. Any factor but a power of two changes every rounding. The problem outlives
  /// this object.
  TwinRun(const Problem<S>& problem, Measurements<S> measurements, SolverOptions options, double scale);

  /// Whether single steps can magnify an error so much that the twin should follow the run from its start.
  bool is_oblique() const { return oblique_; }

  /// How much of `error`, which the run has with the iterate x after that many steps, may be due to rounding. The
  /// steps ascend from call to call.
  double drift(Index step, const Vector<S>& x, double error);

 private:
  S measurement(Index n);
  double natural_size() const;

  const Problem<S>& problem_;
  Measurements<S> measurements_;
  SolverOptions options_;
  double scale_;
  Random random_;
  std::optional<Sweeper<S>> sweeper_;
  std::function<double(Index)> terms_;  // the summed sizes of those of a measurement, where they are known
  bool oblique_ = false;
  std::vector<S> kept_;  // the measurements of a list that is repeated
  double largest_ = 0;   // of the natural size and the measurements so far
};

}  // namespace kacz::detail
