#include "analysis/rounded_sweep.hpp"

#include "core/numbers.hpp"
#include "kernels/blas.hpp"

// The bounds are the standard ones for products and triangular solves, in which a sum of n terms is off by at most
// n ε times the sum of their sizes.
namespace kacz::detail {
namespace {

double rounding(Index terms) { return static_cast<double>(terms + 8) * epsilon; }

template <Scalar S>
double norm_bound(const Matrix<S>& a) {
  const double frobenius = a.norm();
  if (std::min(a.rows(), a.cols()) < 3 || !(frobenius > 1e-100 && frobenius < 1e100))
    return a.stableNorm() * (1 + 1e-8);
  Matrix<S> gram = product<S>(a, a, Form::plain, Form::adjoint);
  return std::sqrt(hermitian_eigenvalues(gram).maxCoeff() + 1e-9 * frobenius * frobenius);
}

template <Scalar S>
RoundedSweep<S> rescaled(const Matrix<S>& matrix, double exponent, std::optional<double> error) {
  const double norm = matrix.allFinite() ? (error ? norm_bound(matrix) : matrix.norm()) : infinity;
  if (!(norm < 1e300)) return {Matrix<S>::Zero(matrix.rows(), matrix.cols()), 0, 0, infinity};
  const int shift = norm > 1e-300 ? std::ilogb(norm) : 0;
  const double factor = std::ldexp(1.0, -shift);
  return {factor * matrix, exponent + shift, factor * norm,
          std::isnan(error.value_or(0)) ? infinity : factor * error.value_or(0)};
}

// R = I − Ψᵀ C, where (I + L) C = conj(Φ). A residual T of that system changes R by Ψᵀ (I + L)⁻¹ T.
template <Scalar S>
RoundedSweep<S> block_sweep(const Matrix<S>& phi, const Matrix<S>& psi, std::optional<double> data_error) {
  const Index m = phi.rows(), d = phi.cols();
  const Matrix<S> l = product<S>(phi.conjugate(), psi, Form::plain, Form::transposed);
  Matrix<S> c = phi.conjugate(), inverse = Matrix<S>::Identity(m, m);
  solve_unit_lower<S>(l, c);
  const Matrix<S> sweep = Matrix<S>::Identity(d, d) - product<S>(psi, c, Form::transposed);
  if (!data_error) return rescaled<S>(sweep, 0, {});
  solve_unit_lower<S>(l, inverse);
  const double eta = rounding(m + d) + 2 * *data_error, size = 1 + phi.norm() * psi.norm();
  const double doubt = 2 * eta * size * inverse.norm();  // of the inverse, relative to it
  const double carried =
      norm_bound(product<S>(psi, inverse, Form::transposed)) + 2 * doubt * psi.norm() * inverse.norm();
  const double error = eta * (carried * (size * c.norm() + phi.norm()) + psi.norm() * c.norm() + 1);
  return rescaled<S>(sweep, 0, doubt < 0.5 ? error : infinity);
}

// A product of short sweeps keeps its relative accuracy, however small it becomes.
template <Scalar S>
RoundedSweep<S> sweep_of(const Rows<S>& phi, const Rows<S>& psi, Index first, Index count,
                         std::optional<double> data_error) {
  if (count <= std::max<Index>(phi.cols(), 8))
    return block_sweep<S>(phi.middleRows(first, count), psi.middleRows(first, count), data_error);
  const RoundedSweep<S> early = sweep_of(phi, psi, first, count / 2, data_error),
                        late = sweep_of(phi, psi, first + count / 2, count - count / 2, data_error);
  const double error = late.error * (early.norm + early.error) + late.norm * early.error +
                       rounding(phi.cols()) * late.matrix.norm() * early.matrix.norm();
  return rescaled<S>(product(late.matrix, early.matrix), early.exponent + late.exponent,
                     data_error || !std::isfinite(error) ? std::optional(error) : std::nullopt);
}

}  // namespace

template <Scalar S>
RoundedSweep<S> rounded_sweep(const DensePair<S>& pair, const ExactPair& exact, bool bounded) {
  Rows<S> phi = pair.phi(), psi = pair.psi();
  double obliqueness = 1;
  for (Index n = 0; n < pair.size(); ++n) {
    const double norm = phi.row(n).stableNorm(), scale = norm == 0 ? 0 : std::ldexp(1.0, std::ilogb(norm));
    if (scale > 0) phi.row(n) /= scale;
    psi.row(n) *= scale;
    obliqueness = std::max(obliqueness, phi.row(n).norm() * psi.row(n).stableNorm());
  }
  psi *= exact.relax;
  const double data_error = exact.normalized ? rounding(pair.dimension()) * obliqueness : 2 * epsilon;
  return sweep_of<S>(phi, psi, 0, pair.size(), bounded ? std::optional(data_error) : std::nullopt);
}

template <Scalar S>
double RoundedSweep<S>::log_radius() const {
  return error == infinity ? infinity : std::log2(eigenvalues(matrix).cwiseAbs().maxCoeff()) + exponent;
}

// With V the computed eigenvectors and w_i the rows of its inverse, V⁻¹ R V = Λ + V⁻¹ (R V − V Λ). So no eigenvalue can
// cross the circle |z| = r on the way from Λ to R if ‖R V − V Λ‖² Σ ‖w_i‖² / (r − |λ_i|)² < 1.
template <Scalar S>
LogRadius RoundedSweep<S>::radius(const Eigensystem& system) const {
  const auto scaled = [this](double r, double side) {
    return std::log2(r) + exponent + (r > 0 ? side * 4 * epsilon * (1 + std::abs(exponent)) : 0);
  };
  LogRadius bounds{.upper = scaled(norm + error, 1)};
  const Index d = matrix.rows();
  const Matrix<Complex>&v = system.right, identity = Matrix<Complex>::Identity(d, d);
  const Lu<Complex> factors(v);
  if (!(error < norm) || factors.reciprocal_condition() < epsilon) return bounds;
  const Matrix<Complex> w = factors.solve(identity);
  const Eigen::ArrayXd misses =
      (identity - product(w, v)).rowwise().norm() + rounding(d) * v.norm() * w.rowwise().norm();
  if (!(misses.matrix().norm() < 0.5)) return bounds;
  const Eigen::ArrayXd rows = w.rowwise().norm().array() + 2 * misses * w.norm(), sizes = system.values.cwiseAbs();
  const double residual =
      (product<Complex>(matrix.template cast<Complex>(), v) - v * system.values.asDiagonal()).norm() +
      (error + 2 * rounding(d) * matrix.norm()) * v.norm();
  const auto is_clear = [&](double r) { return residual * (rows / (r - sizes)).matrix().norm() < 0.99; };
  for (const int side : {-1, 1}) {
    double r = sizes.maxCoeff();
    for (int level = -96; level < 0 && (level == -96 || !is_clear(r)); ++level)
      r = sizes.maxCoeff() * (1 + side * std::exp2(level / 2.0));
    if (is_clear(r)) bounds.narrow_to(side < 0 ? LogRadius{.lower = scaled(r, -1)} : LogRadius{.upper = scaled(r, 1)});
  }
  return bounds;
}

#define KACZ_INSTANTIATE(S)        \
  template struct RoundedSweep<S>; \
  template RoundedSweep<S> rounded_sweep(const DensePair<S>&, const ExactPair&, bool);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
