#pragma once

#include "frames/pair_types.hpp"
#include "solvers/system/scaled_rows.hpp"

namespace kacz::detail {

/// The rows of a system with what the stored pairs lack: matrix-free rows, bounds, and Tikhonov's term.
///
/// With λ > 0 an iterate is (x, v) for the system [A, √λ I] (x, v) = b, whose solution of least norm has the x that
/// minimises ‖Ax − b‖² + λ‖x‖².
template <Scalar S>
class RowPair final : public Pair<S>, public LinearSteps {
 public:
  RowPair(const ScaledRows<S>& rows, double tikhonov, std::optional<Bounds> box) : rows_(rows), box_(box) {
    if (tikhonov == 0) return;
    ridge_.resize(rows.rows());
    scales_.resize(rows.rows());
    for (Index i = 0; i < rows.rows(); ++i) {
      ridge_[i] = rows.is_zero(i) ? 1 : scaled(std::sqrt(tikhonov), -rows.exponent(i));
      scales_[i] = 1 / (rows.phi(i).entries().squaredNorm() + ridge_[i] * ridge_[i]);
    }
  }

  bool is_linear() const override { return !box_; }
  Vector<double> row_norms() const override { return rows_.norms(); }
  Index size() const override { return rows_.rows(); }
  Index dimension() const override { return rows_.columns() + ridge_.size(); }

  S measure(Index n, const Vector<S>& x) const override {
    return rows_.phi(n).measure(x.data()) + (ridge_.size() > 0 ? ridge_[n] * x[rows_.columns() + n] : S(0));
  }

  void add(Index n, S c, Vector<S>& x) const override {
    const RowView<S> direction = rows_.direction(n);
    c *= ridge_.size() > 0 ? S(scales_[n]) : rows_.scale(n);
    direction.add(c, x.data());
    if (ridge_.size() > 0) x[rows_.columns() + n] += c * ridge_[n];
    for (Index j = 0; box_ && j < direction.size; ++j) {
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
