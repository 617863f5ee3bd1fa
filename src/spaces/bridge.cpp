#include "spaces/bridge.hpp"

#include <algorithm>

#include "core/numbers.hpp"
#include "expression/precise.hpp"

namespace kacz::detail {

Complex Bridge::operator()(double u) const {
  Complex value;
  sum_chebyshev(coefficients, {at - 2 * reach, at + 2 * reach}, {&u, 1}, &value);
  return value;
}

std::optional<Bridge> find_bridge(const CarefulValues& f, const Survey& found, std::size_t which, double tail_share) {
  const double at = found.breaks[which].at;
  double room = 1, least = tail_share;
  if (which > 0) room = at - found.breaks[which - 1].at;
  if (which + 1 < found.breaks.size()) room = std::min(room, found.breaks[which + 1].at - at);

  std::optional<Bridge> best;
  for (int level = 1; level < 30 && least > epsilon; ++level) {
    const double radius = std::ldexp(1.0, -level);
    const auto first = std::ranges::lower_bound(found.features, at - radius),
               last = std::ranges::upper_bound(found.features, at + radius);
    if (radius >= room ||
        std::adjacent_find(first, last, [&](double a, double b) { return b - a < radius / 8; }) != last)
      continue;
    std::array<double, panel_nodes> nodes{};
    for (int j = 0; j < panel_nodes; ++j) nodes[j] = at + 2 * radius * gauss_rule(panel_nodes).nodes[j];
    PanelValues values;
    f.expression().sample(nodes, {values.data(), nodes.size()});
    for (int j = 0; j < panel_nodes; ++j) {
      if (f.cancels_at(nodes[j])) values[j] = f(nodes[j]);
    }
    const double tail = values.allFinite() ? chebyshev_tail(values.data()) / values.cwiseAbs().maxCoeff() : infinity;
    if (tail < least / 4) {
      least = tail;
      const PanelValues coefficients = chebyshev_coefficients(values);
      best = Bridge{at, radius / 2, coefficients, tail * coefficients.norm() * std::sqrt(radius)};
    } else if (best) {
      break;  // further in there is only more noise
    }
  }
  if (!best) return best;
  // Where terms cancel to exactly 0, the values are smooth and wrong.
  const double u = at + 0.77 * best->reach;
  return std::abs(f(u) - precise_value(f.expression(), u)) > 1e-8 * best->coefficients.norm() ? std::nullopt : best;
}

}  // namespace kacz::detail
