#include "spaces/sharp_points.hpp"

#include <algorithm>

#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

constexpr double jump_reach = 0x1p-50;  // a jump is placed to this
constexpr double same_place = 2 * jump_reach;
constexpr double last_point = 0.5 - 0x1p-54;

std::span<const double> within(std::span<const double> ascending, double u, double reach) {
  return {std::ranges::lower_bound(ascending, u - reach), std::ranges::upper_bound(ascending, u + reach)};
}

// Where f takes its limit at u from that side. The two ends of the period are one point, with a side each.
double place_of_limit(const Smoothness& f, double u, int side) {
  const bool at_end = 0.5 - std::abs(u) <= same_place;
  const std::span<const double> cusps = within(f.cusps, at_end ? -0.5 * side : u, same_place),
                                jumps = within(f.jumps, at_end ? -0.5 : u, same_place);
  if (at_end) return side < 0 && cusps.size() + jumps.size() > 0 ? last_point : -0.5;
  // A cusp that also jumps is listed with a point on either side.
  if (!cusps.empty()) return side < 0 ? cusps.front() : cusps.back();
  return jumps.empty() ? u : jumps.front() + side * jump_reach;
}

}  // namespace

double snapped(std::span<const double> cusps, double u) {
  constexpr double rounding = 0x1p-53;
  const std::span<const double> near = within(cusps, u, rounding);
  return near.empty() || std::ranges::binary_search(near, u) ? u : std::min(near.front(), last_point);
}

template <Scalar S>
PeakFinder::Point largest_limit(const Representation<S>& f, const Representation<S>& g) {
  const Smoothness &a = f.smoothness, &b = g.smoothness;
  PeakFinder::Point largest;
  for (const double u : merged(merged(a.cusps, a.jumps), merged(b.cusps, b.jumps))) {
    for (const int side : {-1, 1}) {
      const double value = std::abs(f.at(place_of_limit(a, u, side)) - g.at(place_of_limit(b, u, side)));
      if (value > largest.value) largest = {fold(u), value};
    }
  }
  return largest;
}

template PeakFinder::Point largest_limit(const Representation<double>&, const Representation<double>&);
template PeakFinder::Point largest_limit(const Representation<Complex>&, const Representation<Complex>&);

double placement_doubt(const Representation<Complex>& f, const Representation<Complex>& g, PeakFinder::Point peak) {
  constexpr double clear = 0x1p-36;
  if (peak.u == 0) return 0;  // which nothing rounds
  const auto swing = [&](const Representation<Complex>& h) {
    const Complex middle = h.at(peak.u);
    return std::abs(h.at(fold(peak.u - same_place)) - middle) + std::abs(h.at(fold(peak.u + same_place)) - middle);
  };
  // As much of the peak as stands clear of the place is in no doubt.
  const auto apart = [&](double u) { return std::abs(f.at(fold(u)) - g.at(fold(u))); };
  const double excess = std::abs(peak.value - std::max(apart(peak.u - clear), apart(peak.u + clear)));
  return 2 * std::min({swing(f), swing(g), excess});
}

}  // namespace kacz::detail
