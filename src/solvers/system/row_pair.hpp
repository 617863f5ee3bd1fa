#pragma once

#include "frames/pair_types.hpp"
#include "solvers/system/scaled_rows.hpp"

namespace kacz::detail {

/// √λ in the units of each row; empty without Tikhonov's term.
template <Scalar S>
Vector<double> ridge_of(const ScaledRows<S>& rows, double tikhonov) {
  return Vector<double>::NullaryExpr(tikhonov == 0 ? 0 : rows.rows(), [&](Index i) {
    return rows.is_zero(i) ? 1 : scaled(std::sqrt(tikhonov), -rows.exponent(i));
  });
}

/// The rows of a system with what the stored pairs lack: matrix-free rows, bounds, and Tikhonov's term.
///
/// With λ > 0 an iterate is (x, v) for the system [A, √λ I] (x, v) = b, whose solution of least norm has the x that
/// minimises ‖Ax − b‖² + λ‖x‖². With bounds too, the iterate is never clipped, and x is its clipped copy: the steps are
/// then coordinate ascent on the dual problem, and reach the minimiser within the bounds.
template <Scalar S>
class RowPair final : public Pair<S>, public LinearSteps {
 public:
  RowPair(const ScaledRows<S>& rows, double tikhonov, std::optional<Bounds> box)
      : rows_(rows), box_(box), ridge_(ridge_of(rows, tikhonov)), scales_(ridge_.size()) {
    for (Index i = 0; i < ridge_.size(); ++i)
      scales_[i] = 1 / (rows.phi(i).entries().squaredNorm() + ridge_[i] * ridge_[i]);
  }

  bool is_linear() const override { return !box_; }
  Vector<double> row_norms() const override { return rows_.norms(); }
  Index size() const override { return rows_.rows(); }
  Index dimension() const override { return rows_.columns() + ridge_.size(); }

  S measure(Index n, const Vector<S>& x) const override {
    const RowView<S> row = rows_.phi(n);
    if (ridge_.size() == 0) return row.measure(x.data());
    S sum = ridge_[n] * x[rows_.columns() + n];
    if (!box_) return sum + row.measure(x.data());
    for (Index j = 0; j < row.size; ++j)
      sum += row.values[j] * std::clamp(std::real(x[row.column(j)]), box_->lower, box_->upper);
    return sum;
  }

  void add(Index n, S c, Vector<S>& x) const override {
    const RowView<S> direction = rows_.direction(n);
    c *= ridge_.size() > 0 ? S(scales_[n]) : rows_.scale(n);
    direction.add(c, x.data());
    if (ridge_.size() > 0) x[rows_.columns() + n] += c * ridge_[n];
    for (Index j = 0; box_ && ridge_.size() == 0 && j < direction.size; ++j) {
      S& entry = x[direction.column(j)];
      entry = std::clamp(std::real(entry), box_->lower, box_->upper);
    }
  }

 private:
  const ScaledRows<S>& rows_;
  std::optional<Bounds> box_;
  Vector<double> ridge_;
  Vector<double> scales_;
};

}  // namespace kacz::detail
