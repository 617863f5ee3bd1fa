#pragma once

#include <deque>

#include <kacz/solvers/solve.hpp>

namespace kacz::detail {

/// Decides when to look at the residual, and tells from those looks whether an iteration has stalled.
///
/// A slow iteration also has a flat residual, so a stall needs more: the iterate must stand still, or wander without
/// getting anywhere.
class Monitor {
 public:
  Monitor(const SolverOptions& options, Index most_sweeps);

  /// The sweeps until the next look. A look costs half a sweep, so the gaps grow to an eighth of the sweeps so far,
  /// unless the trend reaches the target sooner. `excess` is the present residual over its target.
  Index next_gap(Index sweeps, double excess) const;

  /// Records a look at the iterate, as a list of real numbers.
  bool has_stalled(Index sweeps, const Eigen::Ref<const Vector<double>>& x, double residual);

 private:
  struct Look {
    Index sweeps;
    double residual;
    double move;
  };

  bool wanders(Index sweeps, const Eigen::Ref<const Vector<double>>& x);

  bool every_sweep_;
  bool has_target_;
  bool visits_all_;
  Index patience_;

  std::deque<Look> looks_;
  Vector<double> previous_;
  Vector<double> anchor_;
  double best_ = std::numeric_limits<double>::infinity();
  int since_anchor_ = 0;
  int still_ = 0;
};

/// A vector or matrix as the list of real numbers that a Monitor takes.
template <class Dense>
Eigen::Map<const Vector<double>> flattened(const Dense& x) {
  return {reinterpret_cast<const double*>(x.data()),
          x.size() * (Eigen::NumTraits<typename Dense::Scalar>::IsComplex ? 2 : 1)};
}

}  // namespace kacz::detail
