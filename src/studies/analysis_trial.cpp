#include <algorithm>

#include "core/numbers.hpp"
#include "studies/trial.hpp"

namespace kacz::detail {
namespace {

using Quantities = std::map<std::string, double>;

void add_section(Quantities& all, const Section& section, const std::string& kind) {
  all.insert({{kind + "_lower", section.bounds.lower},
              {kind + "_upper", section.bounds.upper},
              {"almost_effective_bound", section.almost_effective_bound},
              {"auxiliary_frame_lower", section.auxiliary_frame_bounds.lower},
              {"auxiliary_frame_upper", section.auxiliary_frame_bounds.upper},
              {"classical_partial_isometry_defect", section.classical_defect}});
}

// A search for where a figure vanishes must be able to come close to that place.
double value_or_zero(const Estimate& estimate) {
  return std::isnan(estimate.value) && estimate.bounds.upper < 1e-9 ? 0 : estimate.value;
}

void add_best_relax(Quantities& all, const std::optional<Margins::Relaxation>& best) {
  if (best) all.insert({{"best_relax", best->relax}, {"best_relax_spectral_radius", best->spectral_radius.value}});
}

template <Scalar S>
void add_quantities(Quantities& all, const PairFindings<S>& found) {
  for (const auto& [prefix, verdict] :
       {std::pair<std::string, const Verdict<S>*>{"", &found.verdict}, {"swapped_", &found.swapped}}) {
    all.insert({{prefix + "effective", verdict->effective},
                {prefix + "certified", verdict->certified},
                {prefix + "marginal", verdict->marginal},
                {prefix + "spectral_radius", verdict->spectral_radius},
                {prefix + "spectral_radius_lower", verdict->radius_bounds.lower},
                {prefix + "spectral_radius_upper", verdict->radius_bounds.upper},
                {prefix + "rate", verdict->rate}});
  }
  all.insert({{"symmetric", found.verdict.effective && found.swapped.effective},
              {"dimension", static_cast<double>(found.dimension)},
              {"rank", static_cast<double>(found.rank)},
              {"gramian_positive", found.tests_reliable ? found.gramian_positive : not_a_number},
              {"random_contraction", found.random_contraction},
              {"partial_isometry_defect", found.partial_isometry_defect}});
  add_section(all, found.sections.back(), "frame");
  if (!found.margins) return;
  add_best_relax(all, found.margins->best_relax);
  all.insert({{"stability_radius", value_or_zero(found.margins->stability_radius)},
              {"transient_growth", found.margins->transient_growth.value},
              {"random_radius", found.margins->random_radius.value}});
}

void add_quantities(Quantities& all, const SequenceFindings& found) {
  add_section(all, found.sections.back(), "riesz");
  all["biorthogonal"] = found.biorthogonal;
  all["partial_isometry_defect"] = found.defect();
  if (const auto& theory = found.riesz_bounds_theory)
    all.insert({{"riesz_lower_theory", theory->lower}, {"riesz_upper_theory", theory->upper}});
  if (!found.repeated_list) return;
  all["spectral_radius"] = value_or_zero(found.repeated_list->spectral_radius);
  add_best_relax(all, found.repeated_list->best_relax);
}

void add_quantities(Quantities& all, const BasisFindings& found) {
  all["biorthogonal"] = found.biorthogonal;
  if (!found.partial_sum_norms.empty()) all["partial_sum_norm"] = found.partial_sum_norms.back();
}

void add_quantities(Quantities& all, const KernelAnalysis& found) {
  all["mean_square_gain"] = found.mean_square_gain;
  if (found.complete || !found.positive_definite) all["positive_definite"] = found.positive_definite;
  if (found.complete || !found.mean_square_stable) all["mean_square_stable"] = found.mean_square_stable;
}

}  // namespace

Trial to_trial(Index task, const Analysis& analysis) {
  Trial trial{.task = task, .warnings = analysis.warnings, .seconds = analysis.seconds};
  Quantities& all = trial.quantities;
  std::visit([&](const auto& found) { add_quantities(all, found); }, analysis.findings.measured);
  if (const auto& norms = analysis.findings.norms) {
    all["partial_sum_norm"] = norms->partial_sums.back();
    if (norms->worst)
      all.insert({{"worst_error", norms->worst->errors.back()}, {"worst_error_floor", norms->worst->floors.back()}});
  }
  if (all.contains("certified") && all["certified"] == 0)
    trial.warnings.emplace_back("no verdict was proved, and the pair counts as not effective");
  std::erase_if(all, [](const auto& quantity) { return std::isnan(quantity.second); });
  return trial;
}

std::string extras_for(const std::string& quantity, const Model& model) {
  if (quantity == "spectral_radius" && model.space != Model::Space::vectors) return "auto";
  const bool is_extra = std::ranges::any_of(std::array{"stability_radius", "transient_growth", "random_radius",
                                                       "best_relax", "partial_sum_norm", "worst_error"},
                                            [&](const char* name) { return quantity.starts_with(name); });
  return is_extra ? "all" : "none";
}

}  // namespace kacz::detail
