#include "spaces/overlooked.hpp"

#include <algorithm>
#include <numeric>

#include <kacz/core/random.hpp>

#include "core/numbers.hpp"
#include "expression/enclosure.hpp"
#include "spaces/mesh.hpp"

namespace kacz::detail {
namespace {

// Searches times the nodes of the expression: about a tenth of a second.
constexpr std::size_t most_searched_nodes = 16384;
constexpr Index parts_of_a_series = 64;
constexpr double finest_search = 0x1p-48;

double length_of(const Bounds& span) { return span.upper - span.lower; }

// Follows the half with the wider bounds until it holds no hazard. A panel's own ends are left out, since breaks that
// have been found lie there.
std::array<double, 3> suspects(const Expression& expression, const Bounds& span, Index number) {
  const Random ties(number, "overlooked");
  Bounds cell{std::lerp(span.lower, span.upper, 0.001), std::lerp(span.lower, span.upper, 0.999)};
  for (Index level = 0; length_of(cell) > finest_search; ++level) {
    const double middle = std::midpoint(cell.lower, cell.upper);
    const Enclosure left = enclose(expression, cell.lower, middle), right = enclose(expression, middle, cell.upper);
    if (left.hazards() == 0 && right.hazards() == 0) break;
    const auto rank = [](const Enclosure& half) { return std::pair(half.width(), half.hazards() != 0); };
    const bool to_left = rank(left) == rank(right) ? ties.uniform(level) < 0.5 : rank(left) > rank(right);
    (to_left ? cell.upper : cell.lower) = middle;
  }
  return {cell.lower, std::midpoint(cell.lower, cell.upper), cell.upper};
}

// The panels, the widest first.
std::vector<Bounds> spans_of(const Representation<Complex>& f) {
  std::vector<Bounds> spans;
  if (f.series.size() > 0) {
    const auto edge = [](Index i) { return static_cast<double>(i) / parts_of_a_series - 0.5; };
    for (Index i = 0; i < parts_of_a_series; ++i) spans.push_back({edge(i), edge(i + 1)});
    return spans;
  }
  const std::vector<double>& edges = f.smoothness.edges;
  for (std::size_t e = 1; e < edges.size(); ++e) {
    if (edges[e] - edges[e - 1] > 1e-12) spans.push_back({edges[e - 1], edges[e]});
  }
  std::ranges::stable_sort(spans, std::greater(), length_of);
  return spans;
}

// By how much f differs at those points from its description, beyond what that admits to. `series` is null
// where f is described by panels.
double miss_at(const Representation<Complex>& f, const Probe& series, const Bounds& span, std::span<const double> u) {
  Vector<Complex> described(std::ssize(u));
  double admitted = f.smoothness.roughness;
  if (series) {
    described = values_at(*series, u);
  } else {
    std::array<double, panel_nodes> nodes{};
    place_nodes(span, nodes.data());
    const PanelValues values = values_at(f, nodes);
    sum_chebyshev(chebyshev_coefficients(values), span, u, described.data());
    admitted = chebyshev_tail(values.data());
  }
  const double miss = (values_at(f, u) - described).cwiseAbs().maxCoeff();
  return std::isfinite(miss) && miss > 200 * (admitted + epsilon * described.norm()) ? miss : 0;
}

}  // namespace

Overlooked overlooked(const Expression& expression, const Representation<Complex>& f) {
  const std::vector<Bounds> spans = spans_of(f);
  const std::size_t most = std::max<std::size_t>(16, most_searched_nodes / expression.nodes().size());
  const Probe series = f.series.size() > 0 ? make_series<Complex>(f.series) : nullptr;
  double height = 0, squared = 0, searched = 0, all = 0;
  for (std::size_t i = 0; i < spans.size(); ++i) {
    all += length_of(spans[i]);
    if (i >= most) continue;
    const double miss = miss_at(f, series, spans[i], suspects(expression, spans[i], static_cast<Index>(i)));
    height = std::max(height, miss);
    squared += miss * miss * length_of(spans[i]);
    searched += length_of(spans[i]);
  }
  // The other panels are taken to be like those that were searched.
  return {height, height == 0 ? 0 : std::sqrt(squared * all / searched)};
}

}  // namespace kacz::detail
