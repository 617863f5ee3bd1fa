#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/frames/auxiliary.hpp>

#include "core/text.hpp"
#include "kernels/lapack.hpp"
#include "models/operator_norms.hpp"
#include "systems/sampled_system.hpp"

namespace kacz::detail {
namespace {

// f_n(ψ_k), which no transform changes. Nothing, where it is the identity.
std::optional<GramPair<Complex>::Entry> products_of(SystemData system, const Context& context, Index count,
                                                    FamilyPointer phi) {
  if (system.transform) phi = nullptr;
  system.transform.reset();
  if (const std::optional<Learning> learning = learning_of(system, count))
    return [kernel = learning->kernel, t = learning->points](Index n, Index k) { return Complex(kernel(t[n] - t[k])); };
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

// What an analysis is asked for beyond the sections of φ.
struct Asked {
  double relax;
  bool norms;
  std::optional<double> sobolev{};
  bool repeats = false;
  bool best_relax = false;
};

std::vector<double> norms_at(const HilbertSections& sections, const std::vector<Index>& sizes) {
  std::vector<double> norms(sizes.size());
  std::ranges::transform(sizes, norms.begin(), [&](Index size) { return sections.norm(size); });
  return norms;
}

void add_worst_case(const Oriented& given, const HilbertSections& sections, const std::vector<double>& in_l2,
                    double sobolev, OperatorNorms& norms) {
  const WorstCase& worst = norms.worst.emplace(worst_case(given, sections, norms.sizes, in_l2, sobolev));
  if (!(worst.floors.back() <= worst.errors.back() / 50))
    given.context.warn(fmt::format("the worst error is known only to within {:.1e}", worst.floors.back()));
}

Findings hilbert_findings(const Oriented& given, const ModelSystem& model, const Asked& asked, bool swapped) {
  const auto& [system, context, count] = given;
  require_dense_gram(count);
  const FamilyPointer phi = any_family(context, system.spelt_out().functionals.densities, count);
  SequenceFindings found =
      analyze_sequence(count, [&](Index n, Index k) { return phi->gram(n, k); }, system.ambient.measure.dimension());
  std::optional<HilbertSections> sections;
  try {
    const auto products = products_of(system, context, count, phi);
    const auto norm = [&](Index n) { return std::sqrt(phi->gram(n, n).real()); };
    found.biorthogonal = !products || is_identity(*products, Vector<double>::NullaryExpr(count, norm));
    if (products && (!system.classical || system.transform)) found.dual_defect = defect_of_v(*products, count);
    if (asked.norms) {
      sections.emplace(given, asked.relax, phi, found.biorthogonal ? std::nullopt : products);
      if (asked.repeats) found.repeated_list = repeated_list(*sections, products, asked.relax, asked.best_relax);
    }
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
  if (!sections) return {found, model.theorems};
  OperatorNorms norms;
  std::ranges::transform(found.sections, std::back_inserter(norms.sizes), &Section::size);
  norms.partial_sums = norms_at(*sections, norms.sizes);
  if (std::isnan(norms.partial_sums.back()))
    context.warn("the vectors are too nearly dependent for the norm of x -> x_n to be computed in doubles");
  if (asked.sobolev) add_worst_case(given, *sections, norms.partial_sums, *asked.sobolev, norms);
  return {found, model.theorems, norms};
}

Findings uniform_findings(const Oriented& given, const ModelSystem& model, const Asked& asked, bool finite) {
  const auto& [system, context, count] = given;
  OperatorNorms norms{.sizes = {}, .searched = !model.partial_sum_norm || asked.relax != 1};
  // A symmetric range of modes stays one.
  for (Index size = count; size > 0; size = finite && size % 2 == 1 && size > 1 ? size / 4 * 2 + 1 : size / 2)
    norms.sizes.insert(norms.sizes.begin(), size);
  if (norms.searched) {
    norms.partial_sums = uniform_norms(given, asked.relax, norms.sizes);
  } else {
    std::ranges::transform(norms.sizes, std::back_inserter(norms.partial_sums), model.partial_sum_norm);
  }
  BasisFindings found{norms.sizes, norms.partial_sums, false, norms.searched};
  constexpr Index first_look = 8;  // at which most pairs already show that they are not
  for (const Index size : {std::min(count, system.functionals.masses ? first_look : count), count}) {
    const auto products = products_of(system, context, size, nullptr);
    found.biorthogonal = !products || is_identity(*products, Vector<double>::Ones(size));
    if (!found.biorthogonal || size == count) break;
  }
  if (asked.sobolev) {
    const Role& densities = system.functionals.densities;
    const FamilyPointer phi = densities.vectors ? any_family(context, densities, count) : nullptr;
    const HilbertSections sections(given, asked.relax, phi, products_of(system, context, count, phi));
    add_worst_case(given, sections, norms_at(sections, norms.sizes), *asked.sobolev, norms);
  }
  return {found, model.theorems, norms};
}

// A model states its theorems for its own pair, with plain steps.
void restate(std::string& theorem, const Request& request) {
  const bool swapped = request.run_settings().flag("swap");
  for (std::size_t at = 0; swapped && at + 3 <= theorem.size(); ++at) {
    const std::string word = theorem.substr(at, 3);
    if ((word == "phi" || word == "psi") && !is_letter_at(theorem, at - 1) && !is_letter_at(theorem, at + 3))
      theorem[at + 1] = word == "phi" ? 's' : 'h';
    // In UTF-8, the two letters differ in their second byte.
    if (word.starts_with("φ") || word.starts_with("ψ")) theorem[at + 1] = word.starts_with("φ") ? "ψ"[1] : "φ"[1];
  }
  if (request.relax() == 1 && request.method() == Method::dual) return;
  if (theorem.ends_with('.')) theorem.pop_back();
  theorem += request.method() == Method::dual ? " (stated for the relaxation 1)."
                                              : " (stated for the model's own pair, at the relaxation 1).";
}

}  // namespace

Findings system_findings(Request& request, const ModelSystem& model) {
  Oriented given = oriented(request, model.system);
  if (request.method() != Method::dual) given.system = classical_twin(given.system, request.method());
  const Settings& settings = request.run_settings();
  Asked asked{request.relax(), settings.has("sobolev") || !settings.is("extras", "none")};
  constexpr Index longest_repeated = 257;  // beyond it, the eigenvalues take longer than all the rest
  asked.best_relax = settings.is("extras", "all");
  asked.repeats =
      request.is_finite() && !settings.is("extras", "none") && (given.count <= longest_repeated || asked.best_relax);
  if (settings.has("sobolev")) asked.sobolev = settings.real("sobolev");
  if (asked.sobolev.value_or(1) <= 0.5 &&
      (given.system.functionals.masses || !given.system.ambient.data().is_lebesgue)) {
    throw OptionError("sobolev",
                      "up to 1/2 the ball holds unbounded signals, which a point evaluation or a measure other than "
                      "Lebesgue's may not bear");
  }
  Findings findings = given.system.ambient.uniform ? uniform_findings(given, model, asked, request.is_finite())
                                                   : hilbert_findings(given, model, asked, settings.flag("swap"));
  for (std::string& theorem : findings.theorems) restate(theorem, request);
  if (findings.norms && !model.psi_depends_on_length)
    findings.norms->growth = estimate_growth(findings.norms->sizes, findings.norms->partial_sums);
  return findings;
}

}  // namespace kacz::detail
