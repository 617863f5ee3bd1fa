#include "spaces/narrow_peak.hpp"

#include <algorithm>

#include "expression/enclosure.hpp"
#include "spaces/breaks.hpp"
#include "spaces/poles.hpp"

namespace kacz::detail {
namespace {

// A cusp's tip may stand this many times above the values beside it. Anything higher is a peak of its own.
constexpr double highest_tip = 1e3;

double size_beside(const CarefulValues& f, double at, double distance = 4 * tip_reach) {
  return std::max(std::abs(f(at - distance)), std::abs(f(at + distance)));
}

// By how much the function towers over its neighbours within the last few doubles, where it is known to be bounded.
std::optional<double> hidden_height(const CarefulValues& f, const Survey::Break& point) {
  if ((point.hazards & (hazard::steep | hazard::singular)) == 0 || point.blur > 0 || std::abs(point.at) == 0.5)
    return std::nullopt;
  const Enclosure values = enclose(f.expression(), point.at - tip_reach, point.at + tip_reach);
  const double peak =
      std::hypot(std::max(-values.re.lower, values.re.upper), std::max(-values.im.lower, values.im.upper));
  if (!std::isfinite(values.width()) || peak > 1e100) return std::nullopt;
  const double beside = size_beside(f, point.at);
  return peak > ((point.hazards & hazard::singular) != 0 ? highest_tip : 1.001) * beside ? peak - beside : 0;
}

// A pole that is clipped or rounded off closer to its place than panels go. Returns the squared L² norm of what they
// miss of it.
double tower_mass(const CarefulValues& f, double at) {
  constexpr double finest = 0x1p-43, afar = 0x1p-10, risen = 30, level = 0.15;
  double mass = 0;
  for (const double side : {-1.0, 1.0}) {
    const double foot = side * at < 0.5 - afar ? std::abs(f(at + side * finest)) : 0;
    if (!(foot > risen * std::abs(f(at + side * afar)))) continue;
    double part = 0, highest = 0;
    for (double distance = finest; at + side * distance / 2 != at && distance > 1e-300; distance /= 2) {
      const double value = std::abs(f(at + side * distance / 2));
      if (!std::isfinite(value * value)) break;
      part += value * value * distance / 2;
      highest = std::max(highest, value);
    }
    // Otherwise what is missed is a corner, within the narrowest panel.
    mass += highest > (1 + level) * foot ? part
                                         : std::pow(std::max(highest - foot, 0.0) * tip_reach / finest, 2) * tip_reach;
  }
  return mass;
}

// A bounded spike that is so narrow that the merging of close edges distorts it. Returns the square of what that can
// change of the L² norm.
double spike_mass(const CarefulValues& f, double at) {
  constexpr double widest = 0x1p-36, low = 1e-3;
  if (std::abs(at) > 0.5 - widest || !std::isfinite(enclose(f.expression(), at - widest, at + widest).width()))
    return 0;
  const auto beside = [&](double distance) { return size_beside(f, at, distance); };
  const double peak = std::max({std::abs(f(at)), beside(tip_reach), beside(merged_within)});
  double reach = widest;
  if (!(beside(reach) < low * peak) || peak > 1e100) return 0;
  while (reach > tip_reach && beside(reach / 2) < low * peak) reach /= 2;
  return 2 * reach * std::pow(peak * std::min(1.0, merged_within / reach), 2);
}

}  // namespace

bool soars(const CarefulValues& f, double at, int side, Complex limit) {
  return side * at < 0.5 &&
         (measure_pole(std::cref(f), at, side) || std::abs(limit) > highest_tip * std::max(size_beside(f, at), 1.0));
}

NarrowPeak narrow_peak(const CarefulValues& f, const Survey::Break& point) {
  const std::optional<double> height = hidden_height(f, point);
  const bool may_be_pole = !height && (point.hazards & hazard::singular) != 0;
  return {height, spike_mass(f, point.at) + (may_be_pole ? 0 : tower_mass(f, point.at))};
}

}  // namespace kacz::detail
