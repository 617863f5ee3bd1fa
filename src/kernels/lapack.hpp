#pragma once

#include <kacz/core/types.hpp>

// Dense decompositions. They go to LAPACK, which picks its SIMD kernels at run time where Eigen's, in a portable
// binary, cannot.
namespace kacz::detail {

/// a = u · diag(values) · v*, thin, with the values descending.
template <Scalar S>
struct Svd {
  Vector<double> values;
  Matrix<S> u;
  Matrix<S> v;

  /// How many values stand clear of rounding.
  Index rank() const;
};

template <Scalar S>
Svd<S> svd(Matrix<S> a);
template <Scalar S>
Vector<double> singular_values(Matrix<S> a);

/// ‖a‖₂.
template <Scalar S>
double spectral_norm(Matrix<S> a) {
  return a.size() == 0 ? 0 : singular_values<S>(std::move(a))[0];
}

/// The eigenvalues of a Hermitian matrix, ascending. With `vectors`, the columns of `a` become the eigenvectors.
template <Scalar S>
Vector<double> hermitian_eigenvalues(Matrix<S>& a, bool vectors = false);

/// The eigenvalues of a square matrix, with left and right eigenvectors of unit length in columns.
struct Eigensystem {
  Vector<Complex> values;
  Matrix<Complex> left;
  Matrix<Complex> right;
};

template <Scalar S>
Eigensystem eigensystem(Matrix<S> a);

/// The eigenvalues alone.
template <Scalar S>
Vector<Complex> eigenvalues(Matrix<S> a);

/// Schur's form: returns the unitary Q, and leaves in `a` the upper triangular Q* a Q.
Matrix<Complex> triangularize(Matrix<Complex>& a);

/// An R with R* R = gram to rounding, and as many rows as the rank, by Cholesky's method with pivots.
template <Scalar S>
Matrix<S> semidefinite_root(Matrix<S> gram);

/// The LU factors of a square matrix.
template <Scalar S>
class Lu {
 public:
  explicit Lu(Matrix<S> a);

  /// An estimate of 1 / (‖a‖₁ ‖a⁻¹‖₁); 0 for a singular matrix.
  double reciprocal_condition() const { return reciprocal_condition_; }
  /// a⁻¹ b.
  Matrix<S> solve(Matrix<S> b) const;

 private:
  Matrix<S> factors_;
  std::vector<int> pivots_;
  double reciprocal_condition_ = 0;
};

/// b ← (I + the strict lower triangle of l)⁻¹ b, or the same with that matrix transposed. Of a larger l, the leading
/// block counts.
template <Scalar S>
void solve_unit_lower(const Matrix<S>& l, Eigen::Ref<Matrix<S>> b, bool transposed = false);

}  // namespace kacz::detail
