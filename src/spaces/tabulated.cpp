#include "spaces/tabulated.hpp"

#include <algorithm>
#include <numeric>

#include "core/numbers.hpp"
#include "spaces/poles.hpp"

namespace kacz::detail {
namespace {

std::vector<double> witnesses_of(const Smoothness& smoothness) {
  std::vector<double> points;
  for (std::size_t e = 1; e < smoothness.edges.size(); ++e) {
    const double lower = smoothness.edges[e - 1], width = smoothness.edges[e] - lower;
    const auto count = static_cast<Index>(1 + width * smoothness.bandwidth);
    for (Index j = 0; j < count; ++j) {
      const double u = lower + width * (static_cast<double>(j) + 0.382) / static_cast<double>(count);
      if (!is_within_reach(smoothness.poles, u)) points.push_back(u);
    }
  }
  return points;
}

ComplexFunction redescribed(const Probe& f, Smoothness smoothness, double period) {
  auto same = std::make_shared<Formula<Complex>>(
      [f](double u) { return f->at(u); }, std::move(smoothness), f->series,
      [f](std::span<const double> u, std::span<Complex> values) { f->sample(u, values); });
  same->support = f->support;
  return Representation<Complex>::wrap(std::move(same), period);
}

}  // namespace

Tabulated::Tabulated(std::vector<MeshPanel> panels, Smoothness known, double scale) {
  std::ranges::sort(panels, {}, [](const MeshPanel& panel) { return panel.span.lower; });
  known.edges = {-0.5};
  coefficients_.reserve(panels.size());
  double size = 0;
  for (const MeshPanel& panel : panels) {
    known.edges.push_back(panel.span.upper);
    coefficients_.push_back(chebyshev_coefficients(panel.values));
    const PanelValues& c = coefficients_.back();
    const double negligible = std::pow(epsilon, 2) * (scale * scale + std::norm(c[0]));
    int terms = panel_nodes;
    while (terms > 1 && std::norm(c[terms - 1]) <= negligible) --terms;
    terms_.push_back(terms);
    size += std::sqrt(std::norm(panel.values[panel_nodes / 2])) * (panel.span.upper - panel.span.lower);
  }
  known.degree = resolved_degree;
  known.bandwidth = 0;
  smoothness = std::move(known);
  smoothness.jumps.clear();
  const std::function<Complex(double)> value = [this](double u) { return Tabulated::at(u); };
  std::ranges::copy_if(smoothness.singularities, std::back_inserter(smoothness.jumps),
                       [&](double u) { return jumps_at(value, u, size); });
}

Complex Tabulated::at(double u) const {
  Complex value;
  Tabulated::sample({&u, 1}, {&value, 1});
  return value;
}

void Tabulated::sample(std::span<const double> u, std::span<Complex> values) const {
  const std::vector<double>& edges = smoothness.edges;
  for (std::size_t first = 0, end = 0; first < u.size(); first = end) {
    const auto upper = std::upper_bound(edges.begin() + 1, edges.end() - 1, u[first]);
    const Bounds span{upper[-1], *upper};
    for (++end; end < u.size() && u[end] >= span.lower && u[end] < span.upper;) ++end;
    sum_chebyshev(coefficients_[upper - edges.begin() - 1], span, u.subspan(first, end - first), &values[first],
                  terms_[upper - edges.begin() - 1]);
  }
}

std::shared_ptr<Tabulated> tabulate(const Representation<Complex>& f, const Tabulation& how) {
  Smoothness known = f.smoothness;
  Mesh mesh;
  mesh.include(how.afresh ? Smoothness{.singularities = known.singularities, .poles = known.poles} : known);
  std::vector<Bounds> spans;
  for (Index p = 0; p < mesh.size(); ++p) spans.push_back(mesh[p]);
  Refiner refiner(f, f.smoothness.poles, how.period);
  refiner.scale = how.scale;
  if (how.afresh) refiner.witnesses = witnesses_of(known);
  Vector<Complex> values;
  refiner.sample(spans, values);
  std::vector<MeshPanel> panels;
  refiner.refine(spans, values, [&](const Bounds& span, const Complex* at_nodes, bool) {
    panels.push_back({span, PanelValues(at_nodes)});
  });

  Mesh distinct;
  distinct.insert(known.singularities);
  const bool at_ends = std::ranges::any_of(known.singularities, [](double u) { return std::abs(u) > 0.5 - 0x1p-44; });
  known.singularities.assign(distinct.edges().begin() + (at_ends ? 0 : 1), distinct.edges().end() - 1);
  known.error = (how.afresh ? 0 : known.error) + refiner.error();
  return std::make_shared<Tabulated>(std::move(panels), std::move(known), refiner.scale);
}

ComplexFunction resolved(const Probe& f, double period) {
  return redescribed(f, tabulate(*f, {.period = period})->smoothness, period);
}

ComplexFunction flattened(const ComplexFunction& f, double scale) {
  const Representation<Complex>& form = *probe_of(f);
  if (!f.degree()) return Representation<Complex>::wrap(tabulate(form, {f.period(), scale, true}), f.period());
  const Vector<Complex>& c = form.series;
  const double negligible = std::pow(epsilon * std::max(scale, c.norm()), 2);
  double dropped = 0;
  Index cut = 0;
  for (; cut < *f.degree() && std::norm(c[cut]) + std::norm(c[c.size() - 1 - cut]) <= negligible; ++cut) {
    dropped += std::norm(c[cut]) + std::norm(c[c.size() - 1 - cut]);
  }
  return Representation<Complex>::wrap(make_series<Complex>(with_degree(c, *f.degree() - cut), std::sqrt(dropped)),
                                       f.period());
}

ComplexFunction with_error(const ComplexFunction& f, double error) {
  Smoothness smoothness = probe_of(f)->smoothness;
  smoothness.error = error;
  return redescribed(probe_of(f), std::move(smoothness), f.period());
}

}  // namespace kacz::detail
