#pragma once

#include "solvers/stepper.hpp"

namespace kacz::detail {

/// The warning for a run that ends before its average begins.
inline constexpr const char* nothing_averaged = "the steps end before --average-from, so nothing is averaged";

/// The mean of the iterates after N + 1, …, n steps, for a pair whose steps are linear. With c_j ψ_j the move of step
/// j = 0, 1, …, it is x_n − Σ_{j>N} (j − N) c_j ψ_j / (n − N), so no iterate is ever looked at.
template <Scalar S>
class Average {
 public:
  /// Where the steps repeat the list, the terms of each pair are gathered before its vector is touched.
  Average(const Pair<S>& pair, Stepper<S>& stepper, Index from, bool repeats);

  /// Takes note of the steps from `first` on.
  void add(Index first, const StepList<S>& steps);
  /// The mean after that many steps, which are more than N. The reference holds until the next call.
  const Vector<S>& mean(Index steps) { return mean_into(mean_, steps); }
  /// The same at the end, without another vector.
  Vector<S> final_mean(Index steps) && {
    mean_into(sum_, steps);
    return std::move(sum_);
  }

 private:
  void flush();
  void complete();
  const Vector<S>& mean_into(Vector<S>& place, Index steps);

  Stepper<S>& stepper_;
  Index from_;
  Vector<S> gathered_;    // one a pair
  std::vector<Index> n_;  // the terms that have yet to go into the sum
  std::vector<S> c_;
  Vector<double> ramp_;  // 0, 1, 2, …
  Vector<S> terms_;
  Vector<S> sum_;
  Vector<S> mean_;
};

}  // namespace kacz::detail
