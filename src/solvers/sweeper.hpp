#pragma once

#include "solvers/schedule.hpp"
#include "solvers/stepper.hpp"

namespace kacz::detail {

/// Writes the measurements of the pairs n.
template <Scalar S>
using Feed = std::function<void(std::span<const Index> n, std::span<S> b)>;

/// The feed that reads a vector, which must outlive it.
template <Scalar S>
Feed<S> feed_from(const Vector<S>& measurements) {
  return [&measurements](std::span<const Index> n, std::span<S> b) {
    for (std::size_t i = 0; i < n.size(); ++i) b[i] = measurements[n[i]];
  };
}

/// Takes steps in the order that the options ask for.
template <Scalar S>
class Sweeper {
 public:
  Sweeper(const Pair<S>& pair, const SolverOptions& options);

  /// Takes `count` steps, or stops with false once the iterate has overflowed.
  bool advance(Index count, const Feed<S>& feed);

  /// Shows each later batch of steps, as indices and coefficients.
  void watch(std::function<void(std::span<const Index>, std::span<const S>)> watcher) { watcher_ = std::move(watcher); }

  Stepper<S>& stepper() { return *stepper_; }
  Index steps() const { return steps_; }

 private:
  bool advance_greedily(Index count, const Feed<S>& feed);
  const Vector<S>& gram_column(Index n);

  const Pair<S>& pair_;
  std::unique_ptr<Stepper<S>> stepper_;
  Schedule schedule_;
  std::function<void(std::span<const Index>, std::span<const S>)> watcher_;
  Index steps_ = 0;
  std::vector<Index> n_;
  std::vector<S> b_;
  std::vector<S> c_;

  bool greedy_;
  Vector<double> squared_weights_;
  std::vector<Vector<S>> gram_columns_;
};

}  // namespace kacz::detail
