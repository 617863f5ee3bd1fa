#include <algorithm>

#include <kacz/core/error.hpp>

#include "analysis/laws.hpp"
#include "analysis/refit.hpp"
#include "core/numbers.hpp"

namespace kacz {
namespace {

using detail::Foreknowledge;
using detail::not_a_number;
using detail::slope_of;
using detail::Stretch;
using RateKind = Rate::Kind;

constexpr double clearance = 30;  // how far above the floor an error must be to count

double value_of(RateKind kind, const Stretch& stretch) {
  if (kind == RateKind::geometric) return std::exp(slope_of(stretch.n, stretch.y));
  if (kind == RateKind::algebraic) return -slope_of(stretch.n.log(), stretch.y);
  if (kind != RateKind::stalled) return not_a_number;
  const Eigen::ArrayXd late = stretch.y.tail(stretch.size() / 2 + 1);
  const auto end = late.tail(std::min<Index>(late.size(), 6));
  const Index last = end.size() - 1;
  const bool monotone = std::ranges::is_sorted(end, std::greater()) || std::ranges::is_sorted(end);
  const bool settles = monotone && std::abs(end[last] - end[last - 1]) <= std::abs(end[1] - end[0]);
  return std::exp(settles ? late[late.size() - 1] : late.mean());
}

Rate rate_on(RateKind kind, const Stretch& stretch) {
  return {kind, value_of(kind, stretch), static_cast<Index>(stretch.n[0]), static_cast<Index>(stretch.last())};
}

Stretch stretch_of(std::span<const Index> steps, std::span<const double> errors) {
  return {Eigen::Map<const Eigen::Array<Index, Eigen::Dynamic, 1>>(steps.data(), std::ssize(steps)).cast<double>(),
          Eigen::Map<const Eigen::ArrayXd>(errors.data(), std::ssize(errors)).max(1e-300).log()};
}

// Whether the curve reaches the floor at step `at` by a jump that its trend comes nowhere near.
bool ends_at_once(const Stretch& curve, double at, double floor) {
  const Index last = curve.size() - 1;
  const double slope =
      last > 0 ? std::min((curve.y[last] - curve.y[last - 1]) / (curve.n[last] - curve.n[last - 1]), 0.0) : 0;
  const bool gap_is_short = at <= 1.5 * curve.last() + 1;
  return gap_is_short &&
         curve.y[last] + 2 * slope * (at - curve.last()) > std::log(std::max(floor, 1e-300)) + std::log(1e4);
}

// The last vectors of a finite list can end its curve in a cliff. That, and the bend before it, is no law of n.
Stretch before_cliff(const Stretch& curve) {
  const Index last = curve.size() - 1;
  if (last < 6 || curve.y[last - 1] - curve.y[last] <= std::max(1.0, 3 * (curve.y[last - 5] - curve.y[last - 1])))
    return curve;
  return curve.part(0, std::max<Index>((curve.n <= curve.last() / 4).count(), 1));
}

// The value comes from the later half on a logarithmic axis, as far as the law holds there. Nearly all of a geometric
// fall lies in its last steps, and none of its transient.
Rate fitted_rate(const Stretch& curve, const Foreknowledge& known) {
  const detail::Selection found = select_law(curve, known);
  if (found.kind == RateKind::unclear) return rate_on(found.kind, curve);
  const double ratio = found.kind == RateKind::geometric ? detail::least_span : std::max(std::sqrt(curve.span()), 10.0);
  return rate_on(found.kind, curve.since(found.from).ending(ratio));
}

// What follows an overflow, or the last error that is clear of the floor, says nothing.
std::size_t count_above(std::span<const double> errors, double floor) {
  const auto finite = std::ranges::find_if_not(errors, [](double e) { return std::isfinite(e); });
  return errors.rend() -
         std::find_if(std::reverse_iterator(finite), errors.rend(), [&](double e) { return e > clearance * floor; });
}

Rate as_unclear(const Rate& rate) { return {RateKind::unclear, not_a_number, rate.from, rate.to, rate.slope}; }

Rate rate_of(std::span<const Index> steps, std::span<const double> errors, double floor, const Foreknowledge& known) {
  if (steps.size() != errors.size() || std::ranges::adjacent_find(steps, std::greater_equal()) != steps.end()) {
    throw InputError("a rate needs one error a step, at ascending steps");
  }
  if (steps.empty()) return {};
  if (steps.front() <= 0) return rate_of(steps.subspan(1), errors.subspan(1), floor, known);

  const std::size_t count = count_above(errors, floor);
  const Stretch curve = stretch_of(steps.first(count), errors.first(count));
  Rate rate;
  if (!std::isfinite(errors.back())) {
    rate = {RateKind::diverging, not_a_number, steps.front(), steps.back()};
  } else if (count == 0) {
    if (steps.front() == 1 && errors.back() <= floor / 10) rate = {RateKind::exact, not_a_number, 1, 1};
  } else if (count < errors.size() && errors.back() <= floor &&
             ends_at_once(curve, static_cast<double>(steps[count]), floor)) {
    rate = {RateKind::exact, not_a_number, steps[count - 1], steps[count]};
  } else {
    rate = fitted_rate(before_cliff(curve), known);
    const bool falls = rate.kind != RateKind::stalled && rate.kind != RateKind::diverging;
    if (!falls && rate.to < steps.back()) rate = rate_on(RateKind::unclear, curve);
  }
  if (count > 0) rate.slope = slope_of(curve.ending(10).n.log(), curve.ending(10).y);
  return rate;
}

Foreknowledge foreknowledge_of(const Settings& options, bool proved_geometric, bool other_measure) {
  // Vectors, which have no period, and a repeated list work in a finite dimension.
  const bool finite = !options.has("period") || (options.has("sweeps") && options.integer("sweeps") > 1);
  const auto is_positive = [&](const char* name) { return options.has(name) && options.real(name) > 0; };
  // Steps that shrink, or are averaged, can make a fall as slow as they like, and can outlast noise.
  const bool steady = !options.has("schedule") && !options.has("average-from");
  // The classical method fails on bases that are not orthogonal. Under a singular measure it may succeed, at any slow
  // rate.
  const bool classical = options.is("method", "classical") && !other_measure;
  return {.geometric = finite || proved_geometric,
          .may_stall = steady && !proved_geometric && (finite || classical),
          .noisy = steady && (is_positive("noise") || is_positive("outliers"))};
}

// What the exact mean square ends in, above the floor.
std::optional<RateKind> leaning_of(std::span<const Index> steps, std::span<const double> mean, double floor) {
  if (mean.size() != steps.size()) return {};
  const auto first = std::ranges::count(steps, 0);
  const std::size_t count = count_above(mean.subspan(first), floor);
  if (count == 0) return RateKind::unclear;
  return select_law(stretch_of(steps.subspan(first, count), mean.subspan(first, count)), {}).leaning;
}

// One draw can pass for a kind that the exact mean square does not keep to. A supremum may stall while that falls, and
// a slow fall may be a power in one and a logarithm in the other.
bool mean_belies(RateKind kind, RateKind leaning, bool is_l2) {
  if (kind == RateKind::unclear || kind == RateKind::exact || kind == RateKind::diverging) return false;
  if (leaning == RateKind::diverging) return true;
  if (kind == RateKind::algebraic || kind == RateKind::logarithmic) return leaning == RateKind::stalled;
  return leaning != kind && (kind != RateKind::stalled || is_l2);
}

}  // namespace

std::string_view name(Rate::Kind kind) {
  constexpr std::array names{"geometric", "algebraic", "stalled",        "diverging",
                             "exact",     "unclear",   "supergeometric", "logarithmic"};
  return names.at(static_cast<std::size_t>(kind));
}

Rate estimate_rate(std::span<const Index> steps, std::span<const double> errors, double floor) {
  return rate_of(steps, errors, floor, {});
}

Rate detail::rate_of_run(const Settings& options, std::span<const Index> steps, std::span<const double> errors,
                         double floor, const Expected& known) {
  const bool proved_geometric = known.theory && known.theory->kind == RateKind::geometric;
  const Index from = options.has("average-from") ? options.integer("average-from") : 0;
  const std::size_t before = std::ranges::upper_bound(steps, from) - steps.begin();
  const std::size_t first = before + detail::fewest_errors <= steps.size() ? before : 0;
  const std::optional<RateKind> mean = leaning_of(steps, known.mean_l2, floor);
  Foreknowledge foreknown = foreknowledge_of(options, proved_geometric, known.other_measure);
  foreknown.still_falls = known.is_l2 && mean && mean != RateKind::stalled && mean != RateKind::diverging;
  const Rate rate = rate_of(steps.subspan(first), errors.subspan(first), floor, foreknown);
  const bool rises = rate.kind == RateKind::diverging;
  if (first < before && rate.from <= from && from < rate.to && !rises) return as_unclear(rate);
  if (mean && mean_belies(rate.kind, *mean, known.is_l2)) return as_unclear(rate);
  return proved_geometric && (rises || rate.kind == RateKind::stalled) ? as_unclear(rate) : rate;
}

double detail::refitted(const Rate& rate, std::span<const Index> steps, std::span<const double> errors) {
  const auto first = std::ranges::lower_bound(steps, rate.from) - steps.begin();
  const auto count = std::ranges::upper_bound(steps, rate.to) - steps.begin() - first;
  return value_of(rate.kind, stretch_of(steps, errors).part(first, count));
}

}  // namespace kacz
