#pragma once

#include "solvers/stepper.hpp"
#include "solvers/system/scaled_rows.hpp"

namespace kacz::detail {

/// The preconditioned matrix B = U C⁻¹ of Björck and Elfving. U is A with unit columns, above √λ I where there is a
/// Tikhonov term, and C is I plus ω times the strict upper triangle of U*U. A product with B or B* is one sweep over
/// the columns.
template <Scalar S>
class ColumnSweeps {
 public:
  /// Takes over A*.
  ColumnSweeps(SystemMatrix<S>& adjoint, double tikhonov, const StepOptions& options);

  Index rows() const { return pair_->dimension(); }
  Index columns() const { return norms_.size(); }
  Index entries() const { return entries_; }
  std::string engine() const { return std::string(stepper_->name()); }
  /// Column j of A has the norm norms()[j] · 2^exponent(j).
  const Vector<double>& norms() const { return norms_; }
  int exponent(Index j) const { return columns_.is_zero(j) ? 0 : columns_.exponent(j); }
  /// How much heavier the heaviest row is than a light one.
  double stiffness() const { return stiffness_; }
  bool is_zero_row(Index i) const { return zero_rows_[i]; }
  /// With Tikhonov's term, the singular value of U that dependent columns would leave, at the least; else 1.
  double least_singular_value() const { return least_singular_value_; }

  /// B p, which holds until the next product. Also writes C⁻¹ p.
  const Vector<S>& apply(const Vector<S>& p, Vector<S>& solved);
  /// B* r.
  Vector<S> apply_adjoint(const Vector<S>& r);
  /// r −= U y.
  void subtract(const Vector<S>& y, Vector<S>& r) const;

 private:
  void survey(const Vector<double>& ridge);
  void sweep(const std::vector<Index>& order, const Vector<S>& b, Vector<S>& c);

  std::optional<SystemMatrix<S>> no_synthesis_;
  ScaledRows<S> columns_;
  std::unique_ptr<Pair<S>> owned_;
  const Pair<S>* pair_;
  std::unique_ptr<Stepper<S>> stepper_;
  Vector<double> norms_, inverse_norms_;
  std::vector<Index> forward_, backward_;
  Vector<S> zero_;
  Index entries_ = 0;
  std::vector<bool> zero_rows_;
  double stiffness_ = 1, least_singular_value_ = 1;
  double relax_;
};

}  // namespace kacz::detail
