#pragma once

#include <kacz/frames/matrix_pair.hpp>
#include <kacz/solvers/system.hpp>

#include "frames/row_view.hpp"

namespace kacz::detail {

/// x · 2^exponent, exactly.
inline double scaled(double x, int exponent) { return std::ldexp(x, exponent); }
inline Complex scaled(Complex z, int exponent) {
  return {std::ldexp(z.real(), exponent), std::ldexp(z.imag(), exponent)};
}

/// The exponent of zero, far enough from the ends of int to add to.
inline constexpr int no_exponent = -100'000;

/// The exponent of the larger part.
inline int exponent_of(Complex z) {
  return z == 0.0 ? no_exponent : std::ilogb(std::max(std::abs(z.real()), std::abs(z.imag())));
}

template <Scalar S>
std::pair<Index, Index> shape(const SystemMatrix<S>& a);

/// A*, which for a matrix-free A needs its columns.
template <Scalar S>
SystemMatrix<S> adjoint(const SystemMatrix<S>& a);

/// The rows of a system as a pair: φ_i = conj(a_i) / 2^exponent(i), and ψ_i along conj(v_i) with ⟨ψ_i, φ_i⟩ = 1.
/// Scaling by powers of two changes no iterate, and keeps every norm from overflow and underflow.
template <Scalar S>
class ScaledRows {
 public:
  /// Takes over both matrices. A row is scaled as if it also had an entry of size `least`, and errors call it a `part`.
  ScaledRows(SystemMatrix<S>& a, std::optional<SystemMatrix<S>>& synthesis, double least = 0,
             std::string_view part = "row");

  Index rows() const { return std::ssize(exponents_); }
  Index columns() const { return columns_; }
  /// no_exponent for a zero row.
  int exponent(Index i) const { return exponents_[i]; }
  bool is_zero(Index i) const { return exponents_[i] == no_exponent; }
  /// log₂ |a_i · conj(v_i)|.
  double log_weight(Index i) const { return direction_exponents_[i] + exponents_[i] - std::log2(std::abs(scales_[i])); }

  /// Views of a matrix-free row hold until the next call.
  RowView<S> phi(Index i) const { return phi_(i); }
  RowView<S> direction(Index i) const { return direction_(i); }
  S scale(Index i) const { return scales_[i]; }

  /// ‖φ_i‖ for every i.
  Vector<double> norms() const {
    return Vector<double>::NullaryExpr(rows(), [this](Index i) { return phi(i).entries().norm(); });
  }

  /// The pair with a fast path; null for a matrix-free system.
  const Pair<S>* stored() const { return stored_.get(); }
  const DensePair<S>* dense() const { return dynamic_cast<const DensePair<S>*>(stored()); }

 private:
  template <class Storage>
  void adopt(Storage& a, Storage* synthesis, double least);
  void adopt(MatrixFree<S>& a, MatrixFree<S>* synthesis, double least);
  void find_scales();

  Index columns_;
  std::string_view part_;
  std::vector<int> exponents_;
  std::vector<int> direction_exponents_;
  Vector<S> scales_;
  std::unique_ptr<Pair<S>> stored_;
  std::function<RowView<S>(Index)> phi_;
  std::function<RowView<S>(Index)> direction_;
};

}  // namespace kacz::detail
