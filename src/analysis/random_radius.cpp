#include <boost/math/tools/toms748_solve.hpp>

#include "analysis/margins.hpp"
#include "core/numbers.hpp"
#include "kernels/arnoldi.hpp"
#include "kernels/blas.hpp"
#include "kernels/lapack.hpp"

// The mean of P X P* is X − (A X + X A*) + Π X, where A is the mean of ψφ*, and Π X that of (φ* X φ) ψψ*. Its spectral
// radius is 1 − μ, where μ makes the spectral radius of (X ↦ A X + X A* − μ X)⁻¹ Π equal to 1. That map acts through
// the m numbers φ_n* X φ_n as a matrix without negative entries, whose largest eigenvalue stands well apart however
// close to 1 the radius is.
namespace kacz::detail {
namespace {

class MeanStep {
 public:
  // The vectors are columns, and end up in the basis that makes A triangular.
  MeanStep(const Matrix<Complex>& phi, const Matrix<Complex>& psi)
      : count_(static_cast<double>(phi.cols())), a_(product(psi, phi, Form::plain, Form::adjoint) / count_) {
    const Matrix<Complex> basis = triangularize(a_);
    phi_ = product(basis, phi, Form::adjoint);
    psi_ = product(basis, psi, Form::adjoint);
    weights_.setOnes(phi.cols());
  }

  // The mean error falls no more slowly than its root mean square, so μ ≤ 1 − |1 − λ|² for each eigenvalue λ of A.
  double largest_gap() const { return (2 * a_.diagonal().real() - a_.diagonal().cwiseAbs2()).minCoeff(); }
  double size() const { return a_.norm(); }
  double doubt() const { return doubt_; }

  // Falls through 0 at the μ that is sought, nearly linearly.
  double excess(double mu) {
    const Eigenpair found = largest_eigenpair([&](const Vector<Complex>& u) { return applied(u, mu); }, weights_, 1e-9);
    if (!std::isfinite(found.value)) return -1;
    weights_ = (found.vector.cwiseAbs().array() + 1e-3 / std::sqrt(count_)).matrix();
    doubt_ = found.residual / found.value;
    return 1 / std::max(found.value, 1e-30) - 1;
  }

 private:
  Vector<Complex> applied(const Vector<Complex>& u, double mu) const {
    Matrix<Complex> x = product<Complex>(psi_ * u.asDiagonal(), psi_, Form::plain, Form::adjoint), shifted = a_;
    // Lyapunov's equation, from the last column to the first (Bartels and Stewart).
    for (Index d = a_.rows(), j = d - 1; j >= 0; --j) {
      const Vector<Complex> row = -a_.row(j).tail(d - 1 - j).adjoint();
      if (row.size() > 0) multiply_add_vector<Complex>(x.rightCols(row.size()), Form::plain, row.data(), 1, &x(0, j));
      shifted.diagonal() = a_.diagonal().array() + (std::conj(a_(j, j)) - mu);
      solve_upper(shifted, &x(0, j));
    }
    return phi_.conjugate().cwiseProduct(product(x, phi_)).colwise().sum().transpose() / count_;
  }

  double count_;
  Matrix<Complex> a_, phi_, psi_;
  Vector<Complex> weights_;
  double doubt_ = 0;
};

}  // namespace

template <Scalar S>
Estimate random_radius(const DensePair<S>& pair, double relax) {
  Rows<S> phi = pair.phi(), psi = relax * pair.psi();
  for (Index n = 0; n < pair.size(); ++n) {
    const double norm = phi.row(n).stableNorm();
    if (norm > 0) phi.row(n) /= norm;
    psi.row(n) *= norm;
  }
  if (!(psi.norm() < 1e60)) return {};
  MeanStep step(phi.transpose().template cast<Complex>(), psi.transpose().template cast<Complex>());
  const double rounding = 16 * epsilon * (step.size() + psi.squaredNorm() / static_cast<double>(pair.size()));
  const double least = 1 - random_contraction(DensePair<S>(phi, psi)) - rounding;
  Bounds gap{least, std::max(least, step.largest_gap() - rounding)};
  if (gap.upper - gap.lower > 4 * rounding) {
    const double first = step.excess(gap.lower), last = step.excess(gap.upper);
    if (first <= 0 || last >= 0) {
      gap.lower = gap.upper = first <= 0 ? gap.lower : gap.upper;
    } else {
      boost::uintmax_t iterations = 60;
      const auto is_close = [&](double a, double b) { return std::abs(b - a) <= 1e-8 * std::abs(a) + rounding; };
      std::tie(gap.lower, gap.upper) = boost::math::tools::toms748_solve(
          [&](double mu) { return step.excess(mu); }, gap.lower, gap.upper, first, last, is_close, iterations);
    }
  }
  const double mu = (gap.lower + gap.upper) / 2, doubt = 4 * rounding + 4 * step.doubt() * std::abs(mu);
  if (1 - mu <= doubt) return {0, {0, 2 * doubt}};
  return estimate_within(std::max(1 - mu, 0.0), {1 - gap.upper - doubt, 1 - gap.lower + doubt});
}

template Estimate random_radius(const DensePair<double>&, double);
template Estimate random_radius(const DensePair<Complex>&, double);

}  // namespace kacz::detail
