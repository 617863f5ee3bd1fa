#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/frames/auxiliary.hpp>

#include "kernels/lapack.hpp"
#include "models/realization.hpp"
#include "systems/sampled_system.hpp"

namespace kacz::detail {
namespace {

// f_n(ψ_k), which no transform changes. Nothing, where it is the identity.
std::optional<GramPair<Complex>::Entry> products_of(SystemData system, const Context& context, Index count,
                                                    FamilyPointer phi) {
  if (system.transform) phi = nullptr;
  system.transform.reset();
  if (!system.functionals.masses) {
    if (!phi) phi = system.functionals.densities.vectors->family(context, count);
    if (const auto* own = dynamic_cast<const OwnFamily*>(phi.get());
        system.classical && own != nullptr && own->is_orthogonal())
      return std::nullopt;
    if (system.classical && phi) return [phi](Index n, Index k) { return phi->gram(n, k) / phi->gram(k, k); };
    const FamilyPointer psi = phi || system.biorthogonal ? system.psi.vectors->family(context, count) : nullptr;
    const ClosedProducts closed = closed_products(system, context, count, phi, psi);
    if (closed.biorthogonal) return std::nullopt;
    if (closed.entries) return closed.entries;
  }
  return [products = std::make_shared<const Matrix<Complex>>(SampledSystem(system, context, count).products())](
             Index n, Index k) { return (*products)(n, k); };
}

// Rescaling φ_n by a and ψ_n by 1/a changes nothing, so entry (n, k) is judged against ‖φ_n‖ / ‖φ_k‖.
bool is_identity(const GramPair<Complex>::Entry& entry, const Vector<double>& norms) {
  for (Index n = 0; n < norms.size(); ++n) {
    for (Index k = 0; k < norms.size(); ++k) {
      if (!(std::abs(entry(n, k) - (n == k ? 1.0 : 0.0)) <= closed_form_tolerance * norms[n] / norms[k])) return false;
    }
  }
  return true;
}

double defect_of_v(const GramPair<Complex>::Entry& entry, Index count) {
  const Matrix<Complex> lower =
      Matrix<Complex>::NullaryExpr(count, count, [&](Index n, Index k) { return k < n ? entry(n, k) : 0; });
  Matrix<Complex> v = -lower;
  solve_unit_lower<Complex>(lower, v);
  return v.allFinite() ? partial_isometry_defect(v) : std::numeric_limits<double>::infinity();
}

SequenceFindings hilbert_findings(const Oriented& given, const ModelSystem& model, bool swapped) {
  const auto& [system, context, count] = given;
  require_dense_gram(count);
  const FamilyPointer phi = any_family(context, system.spelt_out().functionals.densities, count);
  SequenceFindings found =
      analyze_sequence(count, [&](Index n, Index k) { return phi->gram(n, k); }, system.ambient.measure.dimension());
  try {
    const auto products = products_of(system, context, count, phi);
    const auto norm = [&](Index n) { return std::sqrt(phi->gram(n, n).real()); };
    found.biorthogonal = !products || is_identity(*products, Vector<double>::NullaryExpr(count, norm));
    if (products && (!system.classical || system.transform)) found.dual_defect = defect_of_v(*products, count);
  } catch (const InputError& error) {
    if (system.psi.vectors->size != count) throw;  // a formula's fault, not a list that has no dual
    found.dual_defect = std::numeric_limits<double>::quiet_NaN();
    context.warn(fmt::format("only phi is analysed, since there is no psi: {}", error.what()));
  }
  // The bounds of a dual basis are the reciprocals; of other vectors ψ, those of φ say nothing unless the two are one.
  bool unit = system.classical && !system.transform;
  for (Index n = 0; unit && n < count; ++n) unit = std::abs(phi->gram(n, n) - 1.0) <= closed_form_tolerance;
  if (const auto& bounds = model.riesz_bounds; bounds && (!swapped || unit || found.biorthogonal)) {
    found.riesz_bounds_theory = swapped && !unit ? Bounds{1 / bounds->upper, 1 / bounds->lower} : *bounds;
  }
  return found;
}

BasisFindings uniform_findings(const Oriented& given, const ModelSystem& model, bool finite) {
  const auto& [system, context, count] = given;
  BasisFindings found;
  // A symmetric range of modes stays one.
  for (Index size = count; size > 0; size = finite && size % 2 == 1 && size > 1 ? size / 4 * 2 + 1 : size / 2)
    found.sizes.insert(found.sizes.begin(), size);
  if (model.partial_sum_norm) {
    std::ranges::transform(found.sizes, std::back_inserter(found.partial_sum_norms), model.partial_sum_norm);
  } else {
    found.partial_sum_norms = partial_sum_norms(system, context, found.sizes);
    found.searched = true;
  }
  constexpr Index first_look = 8;  // at which most pairs already show that they are not
  for (const Index size : {std::min(count, system.functionals.masses ? first_look : count), count}) {
    const auto products = products_of(system, context, size, nullptr);
    found.biorthogonal = !products || is_identity(*products, Vector<double>::Ones(size));
    if (!found.biorthogonal || size == count) break;
  }
  return found;
}

}  // namespace

Findings system_findings(Request& request, const ModelSystem& model) {
  const Oriented given = oriented(request, model.system);
  if (given.system.ambient.uniform) return {uniform_findings(given, model, request.is_finite()), model.theorems};
  return {hilbert_findings(given, model, request.run_settings().flag("swap")), model.theorems};
}

}  // namespace kacz::detail
