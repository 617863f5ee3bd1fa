#pragma once

#include <kacz/frames/gram_pair.hpp>
#include <kacz/frames/matrix_pair.hpp>

namespace kacz {

/// The augmented dual algorithm, as a pair on states (x, y). With e_n = φ_n / ‖φ_n‖ and the ψ_n of
/// pair_from_almost_effective(e),
///
///     c_n = ⟨signal − x_{n−1}, e_n⟩,   x_n = x_{n−1} + c_n e_n,   y_n = y_{n−1} + c_n ψ_n.
///
/// It takes the measurements ⟨signal, φ_n⟩. One cyclic sweep at ω = 1 leaves in y the projection of the signal on
/// the span of the φ_n; any further step spoils it.
template <Scalar S>
class AugmentedPair : public Pair<S> {
 public:
  /// For vectors φ_n, one a row.
  explicit AugmentedPair(const Rows<S>& phi);
  /// For vectors with gram(n, k) = ⟨φ_k, φ_n⟩. Both x and y are then coefficients of the φ_k.
  AugmentedPair(Index size, const typename GramPair<S>::Entry& gram);

  Index size() const override { return classical_->size(); }
  Index dimension() const override { return 2 * classical_->dimension(); }
  S measure(Index n, const Vector<S>& state) const override;
  void add(Index n, S c, Vector<S>& state) const override;

  /// The y of a state.
  Vector<S> answer(const Vector<S>& state) const { return state.tail(classical_->dimension()); }
  /// By how much rounding errors can grow on their way into y.
  double amplification() const { return amplification_; }
  /// The dimension of the span, as far as rounding resolves it. Any further direction is left out of y.
  Index rank() const { return rank_; }

 private:
  std::shared_ptr<const Pair<S>> classical_;
  Rows<S> synthesis_;  // ψ_n / ‖φ_n‖
  double amplification_ = 1;
  Index rank_ = 0;
};

}  // namespace kacz
