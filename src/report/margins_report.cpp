#include <fmt/format.h>

#include "analysis/margins.hpp"
#include "core/text.hpp"
#include "report/analysis_parts.hpp"

namespace kacz::detail {
namespace {

std::string estimate_text(const Estimate& estimate) {
  const Bounds& bounds = estimate.bounds;
  return enclosed_text(std::isnan(estimate.value) ? bounds.lower : estimate.value, bounds);
}

std::string_view outcome_text(const Estimate& radius) {
  if (radius.bounds.upper < 1) return "converges for every x";
  return radius.bounds.lower > 1 ? "diverges for some x" : "is within rounding of standing still for some x";
}

std::string random_text(const Estimate& radius) {
  if (std::isnan(radius.value)) return "its factor in the long run is too sensitive to rounding to be computed";
  return fmt::format("changes by a factor of {} a step in the long run, so it {}", estimate_text(radius),
                     outcome_text(radius));
}

Json best_relax_json(const std::optional<Margins::Relaxation>& best) {
  if (!best) return {};
  return {{"relax", best->relax},
          {"spectral_radius", to_json(best->spectral_radius.value)},
          {"spectral_radius_bounds", to_json(best->spectral_radius.bounds)}};
}

std::string best_relax_text(const std::optional<Margins::Relaxation>& best) {
  if (!best) return "none was found that is effective, as far as doubles show";
  return fmt::format("{:.{}g}, with a factor of {} a sweep", best->relax, std::abs(best->relax - 2) < 0.01 ? 8 : 4,
                     estimate_text(best->spectral_radius));
}

std::string sweeps_text(const Estimate& radius) {
  if (std::isnan(radius.value) && radius.bounds.upper >= 1)
    return "its factor a sweep is too sensitive to rounding to be computed";
  return fmt::format("{} in the span of ψ; the spectral radius, its factor a sweep in the long run, is {}",
                     outcome_text(radius), estimate_text(radius));
}

Figure pseudospectrum_figure(const Matrix<Complex>& sweep, Figure figure) {
  figure.series.resize(2);  // the circle, and the eigenvalues of the pair as given
  figure.series[0].colour = 1;
  figure.series[1].label = "eigenvalues";
  double reach = 1;
  for (std::size_t i = 0; i < figure.series[1].x.size(); ++i)
    reach = std::max(reach, std::hypot(figure.series[1].x[i], figure.series[1].y[i]));
  reach *= 1.2;
  figure.name = "pseudospectrum";
  figure.title = "How far a perturbation can move those eigenvalues";
  figure.heat_map = {
      .values = pseudospectrum(sweep, reach, sweep.rows() > 64 ? 80 : 160), .label = "the least |E|", .reach = reach};
  figure.caption =
      "The shade at z is the norm of the least E that makes z an eigenvalue of R + E, where R maps x to its error "
      "after "
      "one sweep. For an effective pair, its least value on the circle is the stability radius.";
  return figure;
}

}  // namespace

void add_repeated_list(Document& document, const std::optional<RepeatedList>& list) {
  document.json["repeated_list"] = list ? Json{{"spectral_radius", to_json(list->spectral_radius.value)},
                                               {"spectral_radius_bounds", to_json(list->spectral_radius.bounds)},
                                               {"best_relax", best_relax_json(list->best_relax)}}
                                        : Json();
  if (!list) return;
  const bool searched = list->best_relax || document.options.is("extras", "all");
  document.facts.emplace_back("the list, repeated", sweeps_text(list->spectral_radius));
  document.facts.emplace_back("  its best relaxation",
                              searched ? best_relax_text(list->best_relax) : "left out; --extras all finds it");
}

void add_margins(Document& document, const std::optional<Margins>& margins) {
  const Margins found = margins.value_or(Margins());
  for (const auto& [key, estimate] : {std::pair{"stability_radius", found.stability_radius},
                                      {"transient_growth", found.transient_growth},
                                      {"random_radius", found.random_radius}}) {
    document.json[key] = to_json(estimate.value);
    document.json[fmt::format("{}_bounds", key)] = margins ? to_json(estimate.bounds) : Json();
  }
  document.json["best_relax"] = best_relax_json(found.best_relax);
  if (!margins) return void(document.facts.emplace_back("margins", "left out; --extras all finds them"));
  document.facts.insert(
      document.facts.end(),
      {{"  its mean square", random_text(found.random_radius)},
       {"stability radius", found.stability_radius.value == 0
                                ? "0: the sweep does not converge as it is"
                                : estimate_text(found.stability_radius) +
                                      ": the least change of the sweep, in the 2-norm, that ends convergence"},
       {"transient growth",
        std::isinf(found.transient_growth.value)
            ? "unbounded"
            : estimate_text(found.transient_growth) + ": the most that whole sweeps magnify an error"},
       {"best relaxation", best_relax_text(found.best_relax)}});
  if (found.sweep.size() > 0 && found.sweep.norm() < 1e100)
    document.costly_figures.emplace_back(
        [sweep = found.sweep, spectrum = document.figures.front()] { return pseudospectrum_figure(sweep, spectrum); });
}

}  // namespace kacz::detail
