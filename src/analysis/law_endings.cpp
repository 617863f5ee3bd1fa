#include <algorithm>
#include <numeric>
#include <utility>

#include "analysis/laws.hpp"
#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

constexpr double end_ratio = 2.5;  // of the last step to the first of the curve's end
constexpr double leeway = 1.3;     // the factor by which a part of a curve may be flatter or steeper than its law
constexpr double steepest_stall = 0.1;

// What the line that fits y against x leaves of y.
Eigen::ArrayXd residuals(const Eigen::ArrayXd& x, const Eigen::ArrayXd& y) {
  return y - y.mean() - slope_of(x, y) * (x - x.mean());
}

double misfit_of(const Eigen::ArrayXd& x, const Eigen::ArrayXd& y) { return residuals(x, y).square().sum(); }

// What the logarithm of the error is linear in, under a falling law.
Eigen::ArrayXd axis_of(Rate::Kind kind, const Eigen::ArrayXd& n) {
  if (kind == Rate::Kind::logarithmic) return (n + 2).log().log();
  return kind == Rate::Kind::algebraic ? Eigen::ArrayXd(n.log()) : n;
}

// How steeply a stretch falls on logarithmic axes, give or take two standard errors.
Bounds steepness_of(const Stretch& part) {
  const Eigen::ArrayXd x = part.n.log() - part.n.log().mean();
  const double slope = slope_of(x, part.y), misfit = misfit_of(x, part.y);
  const double error = std::sqrt(misfit / static_cast<double>(part.size() - 2) / x.square().sum());
  return {-slope - 2 * error, -slope + 2 * error};
}

// Whether a stretch scatters about its law, as noise and stairs do. A bend or a cliff crosses it only a few times.
bool scatters_about(const Rate& law, const Stretch& part) {
  constexpr Index most_crossings = 4;
  const Eigen::ArrayXd x = axis_of(law.kind, part.n);
  const Eigen::ArrayXd misfit = residuals(x, part.y);
  const Index crossings = (misfit.head(x.size() - 1) * misfit.tail(x.size() - 1) < 0).count();
  return crossings > most_crossings || !std::ranges::is_sorted(part.y, std::greater());
}

enum class Departure { none, flatter, steeper };

// Scatter excuses a departure, and a bend does not.
Departure departure_from(const Rate& law, const Stretch& part, bool scatters) {
  const double steepness = law.kind == Rate::Kind::algebraic ? law.value : -std::log(law.value) * part.n.mean();
  const Bounds own = steepness_of(part);
  const double middle = std::midpoint(own.lower, own.upper);
  if ((scatters ? own.upper : middle) < steepness / leeway) return Departure::flatter;
  return !scatters && middle > steepness * leeway ? Departure::steeper : Departure::none;
}

// A curve whose end departs from its law has left that law behind, unless it is a staircase: then an earlier part has
// departed in the same way and come back, not long ago, and most parts keep to the law.
bool ends_off_its_law(const Rate& law, const Stretch& curve) {
  constexpr double widest_stair = 5;  // in the ratio of its steps; a sum of geometric falls has shoulders further apart
  const Index size = curve.ending(end_ratio).size(), start = curve.size() - size;
  if (size < 3) return false;
  const Index from = std::min((curve.n < static_cast<double>(law.from)).count(), start);
  const bool scatters = scatters_about(law, curve.part(from, curve.size() - from));
  const Departure last = departure_from(law, curve.part(start, size), scatters);
  Index alike = 0;
  double onset = 0, earlier_onset = 0;
  bool departed = true;
  for (Index first = from; first <= start; ++first) {
    const bool departs = departure_from(law, curve.part(first, size), scatters) == last;
    alike += departs ? 1 : 0;
    if (departs && !departed) earlier_onset = std::exchange(onset, curve.n[first]);
    departed = departs;
  }
  return last != Departure::none && (curve.n[start] > widest_stair * earlier_onset || 2 * alike > start - from);
}

// Whether the end falls faster than a power, by more than the curve has ever risen, and is geometric or far steeper.
// Stairs that only fall can be as steep as they like, but are not geometric.
bool outruns_its_power(const Rate& law, const Stretch& curve) {
  constexpr double better = 2;  // how many times smaller the squared misfit of the geometric law must be
  const Stretch end = curve.since(static_cast<Index>(curve.last() / end_ratio));
  if (end.size() < 4) return false;
  double lowest = infinity, rise = 0;
  for (const Stretch fitted = curve.since(law.from); const double y : fitted.y) {
    lowest = std::min(lowest, y);
    rise = std::max(rise, y - lowest);
  }
  const double excess = (-slope_of(end.n.log(), end.y) - rise / std::log(end.span())) / law.value;
  if (better * misfit_of(end.n, end.y) < misfit_of(end.n.log(), end.y)) return excess > leeway;
  return rise > 0 && excess > leeway * leeway;
}

// Whether the last decade is flatter than a power, surely so or by far, or the end is steeper.
bool has_left_its_power(const Rate& law, const Stretch& curve) {
  constexpr double far_flatter = 1.7;
  return outruns_its_power(law, curve) || departure_from(law, curve.ending(10), true) == Departure::flatter ||
         -slope_of(curve.ending(10).n.log(), curve.ending(10).y) < law.value / far_flatter;
}

// However faint a steady fall is, it has not ended while its later part is as steep as the one before.
bool falls_steadily(const Stretch& late, double floor) {
  const Index last = late.size() - 1, middle = last / 2;
  if (middle < 2 || !std::ranges::is_sorted(late.y, std::greater())) return false;
  const auto steepness = [&](Index from, Index to) {
    return (late.y[from] - late.y[to]) / std::log(late.n[to] / late.n[from]);
  };
  return steepness(middle, last) >= 0.9 * steepness(0, middle) && late.y[0] > late.y[middle] &&
         std::exp(late.y[middle]) - std::exp(late.y[last]) > clearance * std::max(floor, epsilon * std::exp(late.y[0]));
}

// A fit can take a cliff, and whatever follows it, for a curve that settles. Its end alone shows whether it does.
bool keeps_falling(const Stretch& curve, double floor) {
  const Stretch end = curve.ending(end_ratio);
  return (end.size() > 2 && steepness_of(end).lower > steepest_stall) || falls_steadily(curve.ending(10), floor) ||
         falls_steadily(curve.ending(4), floor) || falls_steadily(end, floor);
}

// Whether the factor a step has stopped falling: the second half of the end is flatter in n than the first.
bool slows_down(const Stretch& curve) {
  const Stretch end = curve.ending(end_ratio);
  const Index half = end.size() / 2 + 1;
  return half > 1 &&
         -slope_of(end.n.tail(half), end.y.tail(half)) < -slope_of(end.n.head(half), end.y.head(half)) / leeway;
}

// Over a few decades, a logarithm that still falls steeply cannot be told from a power with a transient. Nor is a
// steady fall one that does not flatten as a logarithm does.
bool is_doubtful_logarithm(const Rate& law, const Stretch& curve) {
  constexpr double steepest = 0.19, flattest = 0.01;
  const Stretch part = curve.since(law.from);
  const bool falls = std::ranges::adjacent_find(part.y, std::less_equal()) == part.y.end();
  if (falls && misfit_of(part.n.log(), part.y) < misfit_of(axis_of(law.kind, part.n), part.y)) return true;
  return -law.slope < flattest || (-law.slope > steepest && law.to < 100'000);
}

}  // namespace

bool could_end_on_a_plateau(const Rate& law, const Stretch& curve, double better) {
  const Stretch part = curve.since(law.from);
  if (std::ranges::is_sorted(part.y, std::greater())) return false;
  const double misfit = misfit_of(axis_of(law.kind, part.n), part.y);
  return std::ranges::any_of(part.n.tail(part.size() - 1), [&](double knee) {
    const Eigen::ArrayXd n = part.n.min(knee);
    return knee <= part.last() / 2 && better * std::min(misfit_of(n, part.y), misfit_of(n.log(), part.y)) < misfit;
  });
}

bool holds_to_the_end(const Rate& law, const Stretch& curve, double floor) {
  constexpr double clearly_better = 1.5;
  if (law.kind == Rate::Kind::stalled) return !keeps_falling(curve, floor);
  if (law.kind == Rate::Kind::supergeometric) return !slows_down(curve);
  if (!is_steady_fall(law.kind)) return true;
  if (could_end_on_a_plateau(law, curve, clearly_better)) return false;
  if (law.kind == Rate::Kind::logarithmic) return !is_doubtful_logarithm(law, curve);
  return !ends_off_its_law(law, curve) && (law.kind == Rate::Kind::geometric || !has_left_its_power(law, curve));
}

bool has_settled(const Stretch& curve, double floor) {
  return !keeps_falling(curve, floor) &&
         -slope_of(curve.ending(end_ratio).n.log(), curve.ending(end_ratio).y) > -steepest_stall;
}

bool could_be_a_power(const Stretch& curve) {
  constexpr double better = 5;  // how many times smaller the squared misfit of the geometric law must be
  const Stretch late = curve.ending(4);
  return late.size() > 3 && better * misfit_of(late.n, late.y) > misfit_of(late.n.log(), late.y);
}

}  // namespace kacz::detail
