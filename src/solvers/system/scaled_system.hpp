#pragma once

#include "solvers/system/scaled_rows.hpp"

namespace kacz::detail {

/// A system in the units that the solver works in: rows of size 1, and each column of b, with its x, brought to size
/// 1 by a power of two. It measures residuals in the user's units.
template <Scalar S>
class ScaledSystem {
 public:
  /// The residuals of one column.
  struct Residual {
    double plain = 0;     ///< ‖Ax − b‖
    double balanced = 0;  ///< the same in the solver's units, where all rows count alike
    double excess = 0;    ///< what the stopping rule looks at, over its target
  };

  /// Takes over A and the options' synthesis matrix.
  ScaledSystem(SystemMatrix<S>& a, const Matrix<S>& b, SystemOptions<S>& options);

  const ScaledRows<S>& rows() const { return rows_; }
  const Matrix<S>& b() const { return b_; }
  const Matrix<S>& start() const { return start_; }
  int exponent(Index column) const { return exponents_[column]; }
  std::optional<Bounds> box(Index column) const;

  /// b − Ax in the solver's units, for the columns `first`, `first` + 1, ….
  Matrix<S> residuals(Index first, const Eigen::Ref<const Matrix<S>>& x) const;

  /// The residuals of the columns `first`, `first` + 1, … at the iterates x.
  void measure(Index first, const Eigen::Ref<const Matrix<S>>& x, std::span<Residual> results) const;

 private:
  double normal_residual(const Vector<S>& r, const Eigen::Ref<const Vector<S>>& x) const;

  const SystemOptions<S>& options_;
  ScaledRows<S> rows_;
  bool normal_equations_;
  int top_ = no_exponent;  // of the largest row
  std::vector<int> exponents_;
  Matrix<S> b_;
  Matrix<S> start_;
  Vector<double> unreachable_;  // the norm of b on the zero rows
  Vector<double> targets_;
};

}  // namespace kacz::detail
