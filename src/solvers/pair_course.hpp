#pragma once

#include "solvers/balance.hpp"
#include "solvers/driver.hpp"
#include "solvers/sweeper.hpp"

namespace kacz::detail {

/// Sweeps along a pair from x = 0. Everything passed in outlives this object.
template <Scalar S>
class PairCourse : public Course {
 public:
  PairCourse(const Pair<S>& pair, const SolverOptions& options, Observer<S> observer = {});

  /// Drives to the end, and judges the residual on the way.
  Solution<S> solve(const Vector<S>& b);
  /// The same for measurements that are made on demand. Without a target, only an overflow counts as divergence.
  Solution<S> solve(const Measurements<S>& b);

  /// See Sweeper.
  void weigh(std::span<const double> shares) { sweeper_.weigh(shares); }
  void watch(std::function<void(const StepList<S>&)> watcher) { sweeper_.watch(std::move(watcher)); }

  bool advance(Index steps) override { return sweeper_.advance(steps, feed_); }
  std::optional<Look> look() override;
  Index batch() override { return sweeper_.stepper().batch(); }
  Index next_observation(Index done) override;
  bool observe() override { return observer_(sweeper_.steps(), sweeper_.answer()); }

 protected:
  const Pair<S>& pair_;
  Sweeper<S> sweeper_;

 private:
  Solution<S> finish(bool looks);
  double balanced_norm(const Vector<S>& residual);

  const SolverOptions& options_;
  Observer<S> observer_;
  Index limit_;
  const Vector<S>* b_ = nullptr;
  Feed<S> feed_;
  Vector<double> row_factors_;
  std::optional<Balance> balance_;  // for matrices, with a tolerance
};

}  // namespace kacz::detail
