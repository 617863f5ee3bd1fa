#pragma once

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <rapidcheck.h>

#include "support/support.hpp"

// Random inputs for the paper's general statements, and its recurrences written out literally.
namespace kacz::test {

/// Small sizes and a seed, which RapidCheck draws and shrinks.
template <Scalar S>
struct Draw {
  Index d = *rc::gen::inRange<Index>(2, 6);
  Index m = d + *rc::gen::inRange<Index>(0, 5);
  std::uint64_t seed = *rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint32_t>());

  Matrix<S> matrix(Index rows, Index columns) { return gaussian<S>(rows, columns, ++seed); }
  Vector<S> vector() { return matrix(d, 1); }
  /// m unit vectors that span with room to spare.
  Rows<S> units() {
    while (true) {
      Rows<S> e = unit_vectors<S>(matrix(m, d));
      if (frame_bounds(e).lower > 0.02) return e;
    }
  }
  /// A matrix with singular values between 1 and 5.
  Matrix<S> invertible() {
    const Matrix<S> g = matrix(d, d);
    return parseval_frame<S>(matrix(d, d)) * (3 * Matrix<S>::Identity(d, d) + 2 * g / g.norm());
  }
  /// (Ae, A⁻*e), for which T = (AA*)⁻¹ maps φ to ψ.
  DensePair<S> related() {
    const Rows<S> e = units();
    return transformed(DensePair<S>(e, e), dense_operator(invertible()));
  }
  /// A pair with ⟨ψ_n, φ_n⟩ = 1 and nothing more: effective or not.
  DensePair<S> unrelated() {
    const Rows<S> e = units(), g = unit_vectors<S>(matrix(m, d));
    const Vector<S> along = DensePair<S>(e, g).diagonal();
    return {e, e + 2 * (g - along.asDiagonal() * e)};
  }
};

/// Checks a property over real and over complex inputs.
template <class Property>
void for_both_fields(const Property& property) {
  EXPECT_TRUE(rc::check("real", [&] { property(Draw<double>()); }));
  EXPECT_TRUE(rc::check("complex", [&] { property(Draw<Complex>()); }));
}

/// The vectors A v_n.
template <class Square, class Vectors>
Vectors mapped(const Square& a, const Vectors& vectors) {
  return vectors * a.transpose();
}

/// x_n after that many steps of x ← x + ⟨signal − x, φ_n⟩ ψ_n.
template <Scalar S>
Vector<S> literal_iterate(const DensePair<S>& pair, const Vector<S>& signal, Index steps) {
  const Rows<S> psi = pair.psi();
  Vector<S> x = Vector<S>::Zero(signal.size());
  for (Index n = 0; n < steps; ++n) {
    x += pair.phi().row(n % pair.size()).dot(signal - x) * psi.row(n % pair.size()).transpose();
  }
  return x;
}

template <Scalar S>
Rows<S> literal_auxiliary(const Rows<S>& phi, const Rows<S>& psi) {
  Rows<S> g = phi;
  for (Index n = 0; n < g.rows(); ++n) {
    for (Index k = 0; k < n; ++k) g.row(n) -= psi.row(k).dot(phi.row(n)) * g.row(k);
  }
  return g;
}

/// T^power for a positive T, by Eigen rather than by the library's LAPACK.
template <Scalar S>
Matrix<S> power_of(const Matrix<S>& t, double power) {
  const Eigen::SelfAdjointEigenSolver<Matrix<S>> eigen(t);
  return eigen.eigenvectors() * eigen.eigenvalues().array().pow(power).matrix().asDiagonal() *
         eigen.eigenvectors().adjoint();
}

}  // namespace kacz::test
