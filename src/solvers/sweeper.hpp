#pragma once

#include "solvers/average.hpp"
#include "solvers/ordering.hpp"
#include "solvers/quantile.hpp"
#include "solvers/stepper.hpp"

namespace kacz::detail {

/// The feed that reads a vector, which must outlive it.
template <Scalar S>
Feed<S> feed_from(const Vector<S>& measurements) {
  return [&measurements](std::span<const Index> n, std::span<S> b) {
    for (std::size_t i = 0; i < n.size(); ++i) b[i] = measurements[n[i]];
  };
}

/// Takes steps in the order, and with the schedule, average and quantile rule, that the options ask for.
template <Scalar S>
class Sweeper {
 public:
  Sweeper(const Pair<S>& pair, const SolverOptions& options);

  /// Takes `count` steps, or stops with false once the iterate has overflowed.
  bool advance(Index count, const Feed<S>& feed);

  /// Shows each later batch of steps, once they are taken.
  void watch(std::function<void(const StepList<S>&)> watcher) { watcher_ = std::move(watcher); }

  /// Multiplies the relaxation of each later step along pair n by shares[n]. They outlive this object.
  void weigh(std::span<const double> shares) { shares_ = shares; }

  /// The iterate, or the mean of the iterates. The reference holds until the next step.
  const Vector<S>& answer();
  /// The same, after which no step may follow.
  Vector<S> final_answer();

  Stepper<S>& stepper() { return *stepper_; }
  Index steps() const { return steps_; }

 private:
  Index next_batch(const Feed<S>& feed);
  bool take(std::span<const Index> n, std::span<const S> b, std::span<S> c);
  bool advance_greedily(Index count, const Feed<S>& feed);
  const Vector<S>& gram_column(Index n);

  const Pair<S>& pair_;
  std::unique_ptr<Stepper<S>> stepper_;
  Ordering ordering_;
  Rule rule_;
  Schedule schedule_;
  std::span<const double> shares_;
  std::optional<QuantileGate<S>> gate_;
  std::function<void(const StepList<S>&)> watcher_;
  Index steps_ = 0;
  std::vector<Index> n_;
  std::vector<S> b_;
  std::vector<S> c_;
  std::vector<double> factors_;
  std::vector<double> gates_;

  Index average_from_;
  std::optional<Average<S>> average_;
  Vector<S> plain_mean_;  // for steps that may not be linear, and for the plain recurrence

  bool greedy_;
  Vector<double> squared_weights_;
  std::vector<Vector<S>> gram_columns_;
};

}  // namespace kacz::detail
