#pragma once

#include "solvers/balance.hpp"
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

  /// The length of an iterate. With Tikhonov's term it is (x, v): see RowPair.
  Index dimension() const { return rows_.columns() + ridge_.size(); }
  /// The x that such iterates stand for, in the columns `first`, `first` + 1, ….
  Matrix<S> unknowns(Index first, const Eigen::Ref<const Matrix<S>>& iterates) const;

  /// b − Ax in the solver's units, for the columns `first`, `first` + 1, ….
  Matrix<S> residuals(Index first, const Eigen::Ref<const Matrix<S>>& x) const;

  /// The residuals of the columns `first`, `first` + 1, … at those iterates.
  void measure(Index first, const Eigen::Ref<const Matrix<S>>& iterates, std::span<Residual> results) const;

  /// What there is to say of an x that has met the tolerance.
  std::optional<std::string> warning(Index column, const Vector<S>& x, const Residual& residual) const;

 private:
  // What the tolerance is relative to.
  struct Sizes {
    double plain = 0;
    double balanced = 0;
    double normal = 0;
  };

  void prepare_tests(const Matrix<S>& b);
  Vector<S> gradient(Index column, const Vector<S>& r, const Vector<S>& x) const;
  double plain_norm(Index column, const Vector<S>& r) const;
  double excess(Index column, const Vector<S>& r, double plain, const Vector<S>& x,
                const Eigen::Ref<const Vector<S>>& v) const;

  const SystemOptions<S>& options_;
  ScaledRows<S> rows_;

  int top_ = no_exponent;  // of the largest row
  std::vector<int> exponents_;
  Matrix<S> b_;
  Matrix<S> start_;
  Vector<double> unreachable_;  // the norm of b on the zero rows
  Vector<double> ridge_;
  std::vector<Sizes> sizes_;
  std::optional<Balance> balance_;
  Vector<double> curvatures_;  // for the extended method: the diagonal of A*A, with heavy rows cut down to light ones
};

}  // namespace kacz::detail
