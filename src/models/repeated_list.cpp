#include <kacz/frames/auxiliary.hpp>

#include "analysis/margins.hpp"
#include "core/numbers.hpp"
#include "kernels/lapack.hpp"
#include "models/operator_norms.hpp"

// An error Σ c_k ψ_k stays in that span, and step n takes ω Σ f_n(ψ_k) c_k from c_n. So the coefficients follow a pair
// of matrices, which is known as well as the Gram matrices are.
namespace kacz::detail {
namespace {

DensePair<Complex> coefficient_pair(const Matrix<Complex>& products, double relax) {
  return {products.conjugate(), relax * Rows<Complex>::Identity(products.rows(), products.rows())};
}

double radius_of(const Matrix<Complex>& products, double relax) {
  const Matrix<Complex> sweep = sweep_matrix(coefficient_pair(products, relax));
  return sweep.allFinite() ? eigenvalues(sweep).cwiseAbs().maxCoeff() : infinity;
}

// The radius is found again with each row moved by more than its doubt. Where that changes its third digit, it may be
// all rounding, and only an upper bound is left.
Estimate estimated_radius(const Matrix<Complex>& products, const Vector<double>& doubts, double relax) {
  constexpr double margin = 4;
  const Index count = products.rows();
  const double radius = radius_of(products, relax);
  double reach = 16 * epsilon * (1 + radius);
  for (const std::uint64_t seed : {1, 2}) {
    const Matrix<Complex> moves = margin * doubts.asDiagonal() * Random(seed, "moves").matrix<Complex>(count, count);
    reach = std::max(reach, margin * std::abs(radius_of(products + moves, relax) - radius));
  }
  if (!std::isfinite(radius + reach)) return {};
  const Estimate found = estimate_within(radius, {radius - reach, radius + reach});
  return std::isnan(found.value) ? Estimate{.bounds = {0, radius + reach}} : found;
}

}  // namespace

std::optional<RepeatedList> repeated_list(const HilbertSections& sections,
                                          const std::optional<GramPair<Complex>::Entry>& products, double relax,
                                          bool with_best_relax) {
  if (!products) {
    const double radius = std::abs(1 - relax), rounding = relax == 1 ? 0 : epsilon * (1 + relax);
    return RepeatedList{{radius, {std::max(radius - rounding, 0.0), radius + rounding}},
                        Margins::Relaxation{1, {0, {0, 0}}}};
  }

  const Vector<double> sizes = sections.psi_gram().diagonal().real().cwiseSqrt(), scales = sizes.cwiseInverse();
  Matrix<Complex> unit_gram = scales.asDiagonal() * sections.psi_gram() * scales.asDiagonal();
  if (!unit_gram.allFinite()) return std::nullopt;
  // A combination that is 0 would pass for an error that stays.
  const Vector<double> spectrum = hermitian_eigenvalues(unit_gram);
  if (!(spectrum.minCoeff() > 100 * sections.doubt() * spectrum.maxCoeff())) return std::nullopt;

  const Matrix<Complex> balanced =
      sizes.asDiagonal() * Matrix<Complex>::NullaryExpr(sizes.size(), sizes.size(), *products) * scales.asDiagonal();
  const Vector<double> doubts =
      sections.doubt() * sizes.cwiseProduct(sections.phi_gram().diagonal().real().cwiseSqrt());
  RepeatedList found{estimated_radius(balanced, doubts, relax)};
  if (!with_best_relax) return found;
  const DensePair<Complex> pair = coefficient_pair(balanced, 1);
  found.best_relax = best_relaxation(pair, exact_pair(pair));
  if (found.best_relax) found.best_relax->spectral_radius = estimated_radius(balanced, doubts, found.best_relax->relax);
  return found;
}

}  // namespace kacz::detail
