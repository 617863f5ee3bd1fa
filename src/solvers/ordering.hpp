#pragma once

#include <kacz/core/random.hpp>
#include <kacz/solvers/solve.hpp>

namespace kacz::detail {

/// The indices of an order that does not look at the iterate. They depend on the seed and the step alone.
class Ordering {
 public:
  Ordering(Index size, const SolverOptions& options);

  /// The next indices.
  void fill(std::span<Index> indices);

 private:
  Index draw(Index step);

  Index size_;
  Order order_;
  Random random_;
  std::vector<double> cumulative_;
  std::vector<Index> permutation_;
  Index step_ = 0;
};

/// Throws unless there is one weight a pair, none negative and not all zero.
void check_weights(const std::vector<double>& weights, Index size);

/// The most steps that the options allow on a list of this size.
Index step_limit(const SolverOptions& options, Index size);

/// The steps after which iterates are averaged: more than any run takes, where the options ask for no average.
Index averaging_start(const SolverOptions& options);

/// The first of "schedule", "average-from" and "quantile" that the options ask for.
std::optional<std::string> refinement_in(const SolverOptions& options);

/// The names of the orders, and the order of a name.
std::vector<std::string> order_names();
Order order_named(const std::string& text);

}  // namespace kacz::detail
