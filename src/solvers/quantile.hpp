#pragma once

#include <span>

#include <kacz/core/random.hpp>
#include <kacz/solvers/solve.hpp>

namespace kacz::detail {

/// Writes the measurements of the pairs n.
template <Scalar S>
using Feed = std::function<void(std::span<const Index> n, std::span<S> b)>;

/// What turns each residual into the distance from its hyperplane: ‖φ_n‖ for the rows of a matrix. For other pairs
/// the list is empty, which stands for ones.
template <Scalar S>
Vector<double> functional_norms(const Pair<S>& pair);

/// The least distance |r_n| / norm_n that the share q of them does not exceed. Zero rows take no part.
template <Scalar S>
double distance_quantile(const Vector<S>& residuals, const Vector<double>& norms, double q);

/// 1 for the rows that are no further than that, and 0 for the others.
template <Scalar S>
Vector<double> nearest_rows(const Vector<S>& residuals, const Vector<double>& norms, double q);

/// The quantile rule of Haddock, Needell, Rebrova and Swartworth. To find the quantile at every step would cost a sweep
/// each, so it is found again whenever the steps have grown by a sixteenth, and at least once a sweep.
template <Scalar S>
class QuantileGate {
 public:
  QuantileGate(const Pair<S>& pair, const SolverOptions& options);

  /// The step at which the quantile must be found again.
  Index due() const { return due_; }
  void refresh(Index steps, const Vector<S>& x, const Feed<S>& feed);
  /// The largest residuals with which the steps along these pairs are taken.
  void fill(std::span<const Index> n, std::span<double> gates) const;

 private:
  Vector<S> measured(std::span<const Index> n, const Vector<S>& x) const;

  const Pair<S>& pair_;
  double share_;
  Random random_;
  Vector<double> norms_;  // empty, where all are 1
  Index draws_ = 0;
  Index due_ = 0;
  double distance_ = 0;
};

}  // namespace kacz::detail
