#pragma once

#include <bit>

#include <kacz/models/model.hpp>

#include "solvers/sweeper.hpp"

namespace kacz::detail {

/// Two more runs on the same problem that round differently. Steps that are no orthogonal projections can magnify
/// rounding without bound, and how far the runs drift apart shows whether they have.
template <Scalar S>
class TwinRuns {
 public:
  /// The problem outlives this object.
  TwinRuns(const Problem<S>& problem, Measurements<S> measurements, const SolverOptions& options);

  /// Whether single steps can magnify an error so much that the twins should follow the run from its start.
  bool can_magnify() const { return obliqueness_ > 1.25; }

  /// The longest step that a measurement as large as its terms would make, in a pair of matrices; else 0. The rounding
  /// of a step goes with it.
  double largest_move() const { return largest_move_; }

  /// Whether the iterate may have stuck on the signal, where rounding hides an error that later steps would magnify.
  /// `rests` says that the error is under the floor, and exactly what it was when last measured.
  bool may_hide(const Vector<S>& x, bool rests) const;

  /// How much of `error`, which the run has with the iterate x after that many steps, may be due to rounding. The
  /// steps ascend from call to call.
  double drift(Index step, const Vector<S>& x, double error);

 private:
  // It runs on the signal times `scale`. Any factor but a power of two changes every rounding.
  struct Twin {
    double scale;
    Random random{std::bit_cast<std::uint64_t>(scale), "twin"};
    SolverOptions options{};
    std::optional<Sweeper<S>> sweeper{};
    double largest = 0;     // of the natural size and the measurements so far
    std::vector<S> kept{};  // the measurements of a list that is repeated
  };

  double terms_of(Index n) const { return dense_->phi().row(n).cwiseAbs().dot(signal_->cwiseAbs()); }
  void start();
  S measurement(Twin& twin, Index n) const;
  double natural_size() const;
  double drift_of(Twin& twin, Index step, const Vector<S>& x, double error) const;

  const Problem<S>& problem_;
  Measurements<S> measurements_;
  const DensePair<S>* dense_ = nullptr;  // where the pair is one, and the signal a vector
  const Vector<S>* signal_ = nullptr;
  double obliqueness_ = 1;  // the largest ‖φ_n‖ ‖ψ_n‖ of such a pair
  double largest_move_ = 0;
  std::array<Twin, 2> twins_{Twin{0.7}, Twin{0.9}};
};

}  // namespace kacz::detail
