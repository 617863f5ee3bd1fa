#include "spaces/breaks.hpp"

#include <algorithm>
#include <numeric>

#include "core/numbers.hpp"
#include "core/search.hpp"
#include "expression/enclosure.hpp"
#include "spaces/narrow_peak.hpp"

namespace kacz::detail {
namespace {

// Where a base touches 0, as 1 − cos does, doubles give 0 on a stretch about this wide.
constexpr double widest_touch = 1e-7;

void insert_once(std::vector<double>& points, double at) {
  const auto place = std::ranges::lower_bound(points, at);
  if (place == points.end() || *place != at) points.insert(place, at);
}

// Within a stretch that doubles blur, precise values place a break: where the height is largest. A multiple of half
// the period is meant to be it, if it does as well as the survey's guess.
double placed_precisely(const std::function<double(double)>& height, double guess, Bounds stretch) {
  const double round = std::round(2 * guess) / 2 + 0.0;
  if (stretch.lower <= round && round <= stretch.upper && height(round) >= height(guess) &&
      height(round) >= height(std::midpoint(stretch.lower, stretch.upper)))
    return round;
  return highest_point(height, std::max(stretch.lower, -0.5), std::min(stretch.upper, 0.5));
}

// The place of a cusp with that value. It is none for the far end of a stretch whose near end has been placed.
std::optional<double> cusp_place(const CarefulValues& f, const Survey& found, std::size_t which, Complex tip) {
  const Survey::Break& point = found.breaks[which];
  if (!f.cancels_at(point.at) || f(point.at) == tip) return point.at;
  const auto reaches = [&](double other) {
    return other != point.at && f.cancels_at(other) && f.expression()(std::midpoint(point.at, other)) == tip;
  };
  const double next = which + 1 < found.breaks.size() ? found.breaks[which + 1].at : 0.5;
  const double end = reaches(next) ? next : point.at + point.blur;
  if (end > point.at)
    return placed_precisely([&](double u) { return -std::abs(f(u) - tip); }, point.at, {point.at - point.blur, end});
  return reaches(which > 0 ? found.breaks[which - 1].at : -0.5) ? std::nullopt : std::optional(point.at);
}

// A tip stands for all values within its reach, and so changes their squared norm. It also adds its own square to that
// of an error, which is at least what the function varies closer to the tip than any run resolves.
void keep_tip(const CarefulValues& f, const Tip& tip, Breaks& breaks) {
  constexpr double unresolved = 1e-7;
  breaks.tips.push_back(tip);
  for (const auto& [side, limit] : {std::pair{-1, tip.left}, {1, tip.right}}) {
    const Complex rim = f(tip.at + side * tip_reach);
    const double change = std::abs(std::norm(limit) - std::norm(rim)) * tip_reach;
    if (std::isfinite(change)) breaks.misplaced += change;
    const double dent = std::abs(limit - rim) * std::sqrt(tip_reach),
                 least = std::abs(f(tip.at + 2 * side * unresolved) - f(tip.at + side * unresolved)) *
                         std::sqrt(unresolved);
    if (dent > 0 && std::isfinite(dent + least)) breaks.dents += dent * dent / std::max(dent, least);
  }
}

void add_tip(const CarefulValues& f, const Survey& found, std::size_t which, Breaks& breaks) {
  const Bounds around{found.breaks[which].at - tip_reach, found.breaks[which].at + tip_reach};
  const auto limit = [&](double from) { return value_at_cusp(f.expression(), around, from); };
  const Complex tip = limit(found.breaks[which].at), left = limit(around.lower), right = limit(around.upper);
  const bool jumps = (found.breaks[which].hazards & hazard::switches) != 0 && around.lower > -0.5 &&
                     around.upper < 0.5 && is_finite(left + right) &&
                     std::abs(left - right) > 1e-9 * (std::abs(left) + std::abs(right)) + 1e3 * tip_reach;
  if (jumps) {
    const double at = found.breaks[which].at;
    if (soars(f, at, -1, left) || soars(f, at, 1, right)) return;
    keep_tip(f, {at, left, right}, breaks);
    for (const double side : {-0.5, 0.5}) insert_once(breaks.cusps, at + side * tip_reach);
    return;
  }
  const std::optional<double> place = is_finite(tip) ? cusp_place(f, found, which, tip) : std::nullopt;
  if (!place) return;
  const double at = *place;
  // At an end of the period, the value is only ever approached from within.
  const double miss = std::abs(tip - f(std::abs(at) == 0.5 ? std::nextafter(at, 0.0) : at));
  if (!(miss <= 1e-14 * std::abs(tip))) {
    keep_tip(f, {at, tip, tip}, breaks);
    if (miss < 1e-11 * std::abs(tip))
      breaks.flattening = std::max(breaks.flattening, 2 * std::abs(tip - f(at - std::copysign(tip_reach, at))));
  }
  insert_once(breaks.places, at);
  insert_once(breaks.cusps, at);
}

// A double near a break at which f is further than `least` from its limit there. Halving follows the bounds on f.
std::optional<double> find_dot(const CarefulValues& f, double at, double reach, Complex limit, double least) {
  constexpr int most_halvings = 128;
  std::vector<Bounds> open{{at - reach, at + reach}};
  for (int halvings = 0; halvings < most_halvings && !open.empty();) {
    const Bounds span = open.back();
    open.pop_back();
    const double middle = std::midpoint(span.lower, span.upper);
    if (middle == span.lower || middle == span.upper) continue;
    if (enclose(f.expression(), span.lower, span.upper).width() <= least) continue;
    if (std::abs(f(middle) - limit) > least) return middle;
    open.insert(open.end(), {{span.lower, middle}, {middle, span.upper}});
    ++halvings;
  }
  return std::nullopt;
}

// A break whose sides meet is a kink. Breaks that are too close to be told apart count as one, and the values between
// them are then only known to about their spread.
void add_corner(const CarefulValues& f, const Survey::Break& point, Breaks& breaks) {
  constexpr double step = 0x1p-45, misplaced = 0x1p-51;
  const double at = point.at, reach = step + point.blur;
  if (std::abs(at) + 2 * reach >= 0.5) return;
  const Complex left = f(at - reach), right = f(at + reach);
  const double change = std::max(std::abs(f(at - 2 * reach) - left), std::abs(f(at + 2 * reach) - right));
  const double smooth = 4 * change + 16 * epsilon * std::abs(left);
  const auto excess_at = [&](double u) {
    const Complex value = f(u);
    return std::abs(value - left) + std::abs(value - right) - std::abs(right - left);
  };
  double excess = 0, highest = 0;
  for (const double share : {-0.5, -0.25, -0.0625, -0.015625, 0.015625, 0.0625, 0.25, 0.5})
    excess = std::max(excess, excess_at(at + share * reach));
  // The value at a single double is a convention, as that of sign at 0 is. So the second highest counts.
  for (const double u : points_around(at)) {
    const double own = excess_at(u);
    excess = std::max(excess, std::min(own, highest));
    highest = std::max(highest, own);
  }
  if (!std::isfinite(excess + smooth)) return;
  if (excess > 4 * smooth) breaks.hidden += excess;
  const bool is_exact = at == std::round(at * 0x1p30) * 0x1p-30;  // as a jump of Haar's functions is
  if (std::abs(right - left) > smooth && !is_exact)
    breaks.misplaced += std::abs(std::norm(right) - std::norm(left)) * merged_within;
  if (std::abs(right - left) > smooth) return;
  if (const auto dot = find_dot(f, at, reach, left, 1e3 * smooth)) insert_once(breaks.dots, *dot);
  if (excess > 4 * smooth) return;
  insert_once(breaks.kinks, at);
  const double miss = at == 0 ? 0 : change * (misplaced + point.blur) / reach;
  if (miss > 16 * epsilon * std::abs(left)) breaks.corners = std::max(breaks.corners, miss);
}

}  // namespace

std::optional<Survey::Break> Breaks::add(const CarefulValues& f, const Survey& found, std::size_t which) {
  const Survey::Break& point = found.breaks[which];
  const bool singular = (point.hazards & hazard::singular) != 0;
  const auto has_tip_near = [this](double at, double reach) {
    return !tips.empty() && std::abs(tips.back().at - at) <= reach;
  };
  insert_once(places, point.at);
  if (singular) {
    insert_once(cusps, point.at);
    add_tip(f, found, which, *this);
  } else {
    add_corner(f, point, *this);
  }
  const NarrowPeak peak = narrow_peak(f, point);
  if (peak.height && !has_tip_near(point.at, 1e-3)) hidden += *peak.height;
  towers += peak.mass;
  if (peak.height || !singular) return std::nullopt;
  if (!f.cancels_at(point.at)) return point;

  const auto size = [&](double u) { return std::abs(f(u)); };
  const double reach = std::max(point.blur, widest_touch);
  const double at = placed_precisely(size, point.at, {point.at - reach, point.at + reach});
  if (has_tip_near(at, reach) || !(size(at) > 1.1 * size(at - std::copysign(reach, at)))) return point;
  insert_once(places, at);
  return Survey::Break{at, point.hazards, 0};
}

}  // namespace kacz::detail
