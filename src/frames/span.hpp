#pragma once

#include <kacz/core/error.hpp>

#include "kernels/blas.hpp"
#include "kernels/lapack.hpp"

namespace kacz::detail {

/// Whether a Gram matrix can be decomposed as a real one, at a quarter of the cost.
template <Scalar S>
bool is_real_to_rounding(const Matrix<S>& gram) {
  return gram.imag().cwiseAbs().maxCoeff() <= 2e-15 * gram.real().maxCoeff();
}

/// Σ a_n b_n*, for vectors in rows.
template <Scalar S>
Matrix<S> outer_sum(const Matrix<S>& a, const Matrix<S>& b) {
  return product<S>(a, b, Form::adjoint).conjugate();
}

/// Vectors f_n, one a row, in the orthonormal basis of their span that makes their frame operator S diagonal.
template <Scalar S>
struct Span {
  explicit Span(const Matrix<S>& f) {
    if (f.size() == 0) throw InputError("there are no vectors");
    const Svd<S> factors = svd<S>(f);
    const Index rank = factors.rank();
    parseval = factors.u.leftCols(rank);
    roots = factors.values.head(rank);
    basis = factors.v.leftCols(rank).adjoint();
  }

  Index rank() const { return roots.size(); }

  /// S^(power/2) applied to rows of coordinates, as rows in the whole space.
  Matrix<S> embed(const Matrix<S>& rows, double power) const {
    return product<S>(rows * roots.array().pow(power).matrix().eval().asDiagonal(), basis);
  }

  Matrix<S> parseval;    ///< the coordinates of S^(−1/2) f_n
  Vector<double> roots;  ///< the diagonal of S^(1/2), descending
  Matrix<S> basis;       ///< one vector a row
};

/// The Szwarc sequence for the Parseval frame of a span, in its coordinates.
template <Scalar S>
Matrix<S> szwarc_sequence(const Matrix<S>& parseval);

}  // namespace kacz::detail
