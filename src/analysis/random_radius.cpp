#include <boost/math/tools/toms748_solve.hpp>

#include <kacz/core/random.hpp>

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
  double pole() const { return 2 * a_.diagonal().real().minCoeff(); }
  const Eigenpair& last() const { return last_; }
  double norm_at(double mu) const { return applied(Vector<Complex>::Ones(phi_.cols()), mu).cwiseAbs().maxCoeff(); }

  // Falls through 0 at the μ that is sought, nearly linearly.
  double excess(double mu) {
    last_ = largest_eigenpair([&](const Vector<Complex>& u) { return applied(u, mu); }, weights_, 1e-12);
    if (!std::isfinite(last_.value)) return -1;
    weights_ = (last_.vector.cwiseAbs().array() + 1e-3 / std::sqrt(count_)).matrix();
    return 1 / std::max(last_.value, 1e-30) - 1;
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
  Eigenpair last_;
};

// Bounds on μ, which is at least `least`, if that map is well conditioned.
Bounds gap_of(MeanStep& step, double least, double rounding) {
  Bounds gap{least - rounding, std::max(least, step.largest_gap()) - rounding};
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
  const double doubt =
      4 * rounding + 4 * step.last().residual / std::max(step.last().value, 1e-30) * std::abs(gap.lower);
  return {gap.lower - doubt, gap.upper + doubt};
}

// How far rounding can move μ. The map of the exchanged pair is the transpose, so its eigenvector is the left one, and
// the cosine between the two is the inverse of the eigenvalue's condition number.
double sensitivity(MeanStep& step, MeanStep& exchanged, double mu) {
  const double shift = 10 * std::abs(step.largest_gap() - exchanged.largest_gap());
  const double inside = std::min({mu, step.pole() - 1e-9 * step.size(), exchanged.pole() - 1e-9 * step.size()});
  step.excess(inside);
  exchanged.excess(inside);
  const Eigenpair &right = step.last(), &left = exchanged.last();
  if (!std::isfinite(right.value + left.value)) return infinity;
  const double cosine = std::abs(left.vector.conjugate().normalized().dot(right.vector.normalized()));
  const double error = (right.residual + left.residual + 16 * epsilon * step.norm_at(inside)) / cosine +
                       std::abs(right.value - left.value);
  if (right.value + 10 * error < 1) return shift;  // then A alone decides μ
  return shift + 10 * error / right.value * (step.pole() - inside);
}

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
  const double one_step = random_contraction(DensePair<S>(phi, psi));
  const Matrix<Complex> first = phi.transpose().template cast<Complex>(),
                        second = psi.transpose().template cast<Complex>();
  MeanStep step(first, second);
  const Bounds gap =
      gap_of(step, 1 - one_step, 16 * epsilon * (step.size() + psi.squaredNorm() / static_cast<double>(pair.size())));
  const double mu = (gap.lower + gap.upper) / 2;
  double doubt = (gap.upper - gap.lower) / 2;
  // For a classical pair the map is symmetric. For others it can be so far from normal that rounding moves its
  // spectrum.
  if (&pair.phi() != &pair.directions()) {
    const Matrix<Complex> noise = Random(0, "disturbance").matrix<Complex>(second.rows(), second.cols());
    MeanStep exchanged(second + 4 * epsilon * noise * second.colwise().norm().asDiagonal(), first);
    doubt += sensitivity(step, exchanged, mu);
  }
  if (!(doubt <= 1e-3 * std::abs(mu) + 1e-11)) return {not_a_number, {0, one_step * (1 + 1e-12)}};
  return 1 - mu <= doubt ? Estimate{0, {0, 2 * doubt}} : estimate_within(1 - mu, {1 - mu - doubt, 1 - mu + doubt});
}

template Estimate random_radius(const DensePair<double>&, double);
template Estimate random_radius(const DensePair<Complex>&, double);

}  // namespace kacz::detail
