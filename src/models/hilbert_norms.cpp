#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "frames/span.hpp"
#include "kernels/lanczos.hpp"
#include "models/operator_norms.hpp"
#include "systems/sampler.hpp"

namespace kacz::detail {
namespace {

Matrix<Complex> gram_matrix(const Family& family) {
  Matrix<Complex> gram(family.size(), family.size());
  for (Index k = 0; k < gram.cols(); ++k) {
    for (Index n = k; n < gram.rows(); ++n) gram(k, n) = std::conj(gram(n, k) = family.gram(n, k));
  }
  return gram;
}

double relative_doubt_of(const Family& family, const Matrix<Complex>& gram) {
  const auto* own = dynamic_cast<const OwnFamily*>(&family);
  return (own != nullptr ? own->relative_error() : 0) +
         2 * family.resolution_error() / std::sqrt(gram.diagonal().real().minCoeff());
}

// ‖S_n‖² is the largest eigenvalue of M G_φ M* G_ψ, and so of R M G_φ (R M)* for G_ψ = R* R.
template <Scalar S>
double squared_norm(const Matrix<S>& inverse, const Matrix<S>& phi_gram, const Matrix<S>& psi_gram) {
  const Matrix<S> synthesis = product(semidefinite_root(psi_gram), inverse);
  Matrix<S> square = product(product(synthesis, phi_gram), synthesis, Form::plain, Form::adjoint);
  return hermitian_eigenvalues(square).maxCoeff();
}

}  // namespace

HilbertSections::HilbertSections(const Oriented& given, double relax, const FamilyPointer& phi,
                                 const std::optional<GramPair<Complex>::Entry>& products) {
  const auto& [system, context, count] = given;
  constexpr double matrices = 9;  // the Gram matrices, their factors, and the products of those
  require_memory(matrices * sizeof(Complex) * std::pow(count, 2), "the partial sums of that many functions");
  const bool classical = system.classical && !system.transform;
  psi_ = classical ? phi : any_family(context, system.spelt_out().psi, count);
  if (phi) phi_gram_ = gram_matrix(*phi);
  psi_gram_ = classical ? phi_gram_ : gram_matrix(*psi_);
  doubt_ = 64 * epsilon + relative_doubt_of(*psi_, psi_gram_) + (phi ? relative_doubt_of(*phi, phi_gram_) : 0);
  psi_scales_ = classical ? Vector<double>(psi_gram_.diagonal().real().cwiseInverse()) : Vector<double>::Ones(count);
  psi_gram_ = psi_scales_.asDiagonal() * psi_gram_ * psi_scales_.asDiagonal();

  inverse_ = relax * Matrix<Complex>::Identity(count, count);
  const auto entry = [&](Index n, Index k) { return k < n ? relax * (*products)(n, k) : 0; };
  if (products) solve_unit_lower<Complex>(Matrix<Complex>::NullaryExpr(count, count, entry), inverse_);
}

ComplexFunction HilbertSections::sum(const Vector<Complex>& c) const {
  return synthesize(*psi_, c.cwiseProduct(psi_scales_));
}

double HilbertSections::norm(Index size) const {
  if (phi_gram_.size() == 0) return 0;
  // With unit vectors on both sides, the rounding of the Gram matrices can be weighed.
  const Vector<double> a = phi_gram_.diagonal().head(size).real().cwiseSqrt(),
                       b = psi_gram_.diagonal().head(size).real().cwiseSqrt();
  const auto unit = [size](const Matrix<Complex>& gram, const Vector<double>& norms) -> Matrix<Complex> {
    return norms.cwiseInverse().asDiagonal() * gram.topLeftCorner(size, size) * norms.cwiseInverse().asDiagonal();
  };
  const Matrix<Complex> m = b.asDiagonal() * inverse_.topLeftCorner(size, size) * a.asDiagonal();
  if (!(m.norm() < 1e100)) return infinity;
  const Matrix<Complex> phi = unit(phi_gram_, a), psi = unit(psi_gram_, b);
  const bool real = is_real_to_rounding(phi) && is_real_to_rounding(psi) && is_real_to_rounding(m);
  const double squared = real ? squared_norm<double>(m.real(), phi.real(), psi.real()) : squared_norm(m, phi, psi);

  const auto times = [&](Form form) {
    return [&, form](const Vector<Complex>& v) -> Vector<Complex> { return product<Complex>(m, v, form); };
  };
  const auto largest_row = [](const Matrix<Complex>& gram) {
    return gram.cwiseAbs2().cwiseSqrt().colwise().sum().maxCoeff();
  };
  const auto holds = [&](double norm_of_m) {
    return doubt_ * largest_row(phi) * largest_row(psi) * norm_of_m * norm_of_m <= 2e-3 * squared;
  };
  return holds(m.norm()) || holds(lanczos_norm<Complex>(times(Form::plain), times(Form::adjoint), size))
             ? std::sqrt(squared)
             : not_a_number;
}

}  // namespace kacz::detail
