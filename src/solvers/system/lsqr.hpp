#pragma once

#include "solvers/system/column_sweeps.hpp"

namespace kacz::detail {

/// Paige and Saunders' LSQR for the least ‖r − B z‖, from z = 0. It keeps y = C⁻¹ z, for which B z = U y.
template <Scalar S>
class Lsqr {
 public:
  /// With `orthogonal`, each new direction is kept orthogonal to all before it, so that n iterations are enough.
  Lsqr(ColumnSweeps<S>& matrix, const Vector<S>& r, bool orthogonal);

  void iterate();

  const Vector<S>& y() const { return y_; }
  /// ‖r − B z‖, and ‖B*(r − B z)‖ over it. They are exact at the start, and follow recurrences after it.
  double residual() const { return phi_bar_; }
  double slope() const { return std::abs(rho_bar_); }
  /// A lower bound on ‖B⁺‖.
  double inverse_norm() const { return inverse_norm_; }

 private:
  void normalize_direction();

  ColumnSweeps<S>& matrix_;
  Vector<S> u_, v_, w_, y_, solved_;
  Vector<S> plain_w_;  // C w
  Matrix<S> basis_;
  Index kept_ = 0;
  bool orthogonal_;
  double beta_ = 1;  // ‖u‖, by which it is never divided, to save a pass
  double alpha_ = 0, rho_bar_ = 0, phi_bar_ = 0, turn_ = 0, inverse_norm_ = 0;
};

}  // namespace kacz::detail
