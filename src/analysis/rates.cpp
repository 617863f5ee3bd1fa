#include <algorithm>

#include <kacz/core/error.hpp>

#include "analysis/laws.hpp"
#include "analysis/refit.hpp"
#include "core/numbers.hpp"

namespace kacz {
namespace {

using detail::clearance;
using detail::Likeliest;
using detail::not_a_number;
using detail::slope_of;
using detail::Stretch;
using RateKind = Rate::Kind;

constexpr double sure = 0.85, very_sure = 0.95;

double value_of(RateKind kind, const Stretch& stretch) {
  if (kind == RateKind::geometric) return std::exp(slope_of(stretch.n, stretch.y));
  if (kind == RateKind::algebraic) return -slope_of(stretch.n.log(), stretch.y);
  if (kind != RateKind::stalled) return not_a_number;
  const Eigen::ArrayXd late = stretch.y.tail(stretch.size() / 2 + 1);
  const auto end = late.tail(std::min<Index>(late.size(), 6));
  const bool monotone = std::ranges::is_sorted(end, std::greater()) || std::ranges::is_sorted(end);
  return std::exp(monotone ? late[late.size() - 1] : late.mean());
}

Rate rate_on(RateKind kind, const Stretch& window) {
  // Nearly all of a geometric fall lies in its last steps, and none of its transient.
  const Stretch stretch = kind == RateKind::geometric ? window.ending(6) : window;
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

// The later half on a logarithmic axis decides. If it only leans one way, a longer stretch must lean the same way; if
// it follows no law, a shorter one may, since it holds less of the transient.
Rate fitted_rate(const Stretch& curve) {
  const double half = std::max(std::sqrt(curve.span()), 10.0);
  const auto look = [&](double ratio) { return likeliest_kind(curve.ending(ratio), curve.y[0]); };
  const Likeliest first = look(half);
  if (first.kind != RateKind::unclear) {
    const bool settled =
        first.probability > sure ||
        (first.probability > 0.5 && look(half * std::max(std::pow(curve.span(), 0.2), 2.0)).kind == first.kind);
    return settled ? rate_on(first.kind, curve.ending(half)) : rate_on(RateKind::unclear, curve);
  }
  for (const double ratio : {10.0, 4.0}) {
    const Likeliest later = look(ratio);
    if (later.kind != RateKind::unclear && later.probability > very_sure)
      return rate_on(later.kind, curve.ending(ratio));
  }
  return rate_on(RateKind::unclear, curve);
}

Rate as_unclear(const Rate& rate) { return {RateKind::unclear, not_a_number, rate.from, rate.to, rate.slope}; }

// `may_be_power` is false where it is known that the error does not end up falling like a power.
Rate rate_of(std::span<const Index> steps, std::span<const double> errors, double floor, bool may_be_power) {
  if (steps.size() != errors.size() || std::ranges::adjacent_find(steps, std::greater_equal()) != steps.end()) {
    throw InputError("a rate needs one error a step, at ascending steps");
  }
  if (!steps.empty() && steps.front() == 0) return rate_of(steps.subspan(1), errors.subspan(1), floor, may_be_power);
  if (steps.empty()) return {};

  // What follows an overflow, or the last error that is clear of the floor, says nothing.
  const auto finite = std::ranges::find_if_not(errors, [](double e) { return std::isfinite(e); });
  const std::size_t count = errors.rend() - std::find_if(std::reverse_iterator(finite), errors.rend(),
                                                         [&](double e) { return e > clearance * floor; });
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
    rate = fitted_rate(before_cliff(curve));
    const bool falls = rate.kind != RateKind::stalled && rate.kind != RateKind::diverging;
    if (!falls && rate.to < steps.back()) rate = rate_on(RateKind::unclear, curve);
  }
  if (count == 0) return rate;
  rate.slope = slope_of(curve.ending(10).n.log(), curve.ending(10).y);
  if (!std::isfinite(errors.back())) return rate;
  const Stretch fitted = before_cliff(curve);
  const bool ambiguous = may_be_power && rate.kind == RateKind::geometric && could_be_a_power(fitted);
  return ambiguous || !holds_to_the_end(rate, fitted, floor) ? as_unclear(rate) : rate;
}

// Noise ends every fall, unless the steps shrink or are averaged.
bool ends_in_noise(const Settings& options) {
  const auto is_positive = [&](const char* name) { return options.has(name) && options.real(name) > 0; };
  return (is_positive("noise") || is_positive("outliers")) && !options.has("schedule") && !options.has("average-from");
}

// One draw can pass for a kind that the exact mean square does not keep to. A supremum may stall while that falls.
bool mean_belies(const Rate& rate, const Stretch& mean, double floor, bool is_l2) {
  const bool falls = detail::is_steady_fall(rate.kind);
  if (!falls && !(rate.kind == RateKind::stalled && is_l2)) return false;
  Rate own = rate;
  own.value = value_of(rate.kind, mean.since(rate.from));
  return (falls && has_settled(mean, floor)) || !holds_to_the_end(own, mean, floor);
}

// Where noise makes a plateau likely, that gets the benefit of the doubt, and a logarithm none.
bool noise_belies(const Rate& rate, const Stretch& drawn) {
  return detail::is_steady_fall(rate.kind) &&
         could_end_on_a_plateau(rate, drawn, rate.kind == RateKind::logarithmic ? 0 : 1);
}

}  // namespace

std::string_view name(Rate::Kind kind) {
  constexpr std::array names{"geometric", "algebraic", "stalled",        "diverging",
                             "exact",     "unclear",   "supergeometric", "logarithmic"};
  return names.at(static_cast<std::size_t>(kind));
}

Rate estimate_rate(std::span<const Index> steps, std::span<const double> errors, double floor) {
  return rate_of(steps, errors, floor, true);
}

Rate detail::rate_of_run(const Settings& options, std::span<const Index> steps, std::span<const double> errors,
                         double floor, const Expected& known) {
  const bool proved_geometric = known.theory && known.theory->kind == RateKind::geometric;
  // Vectors, which have no period, and a repeated list work in a finite dimension.
  const bool finite = !options.has("period") || (options.has("sweeps") && options.integer("sweeps") > 1);
  const Index from = options.has("average-from") ? options.integer("average-from") : 0;
  const std::size_t before = std::ranges::upper_bound(steps, from) - steps.begin();
  constexpr std::size_t fewest = 6;  // errors that can name a law
  const std::size_t first = before + fewest <= steps.size() ? before : 0;
  const Rate rate = rate_of(steps.subspan(first), errors.subspan(first), floor, !proved_geometric && !finite);
  const bool rises = rate.kind == RateKind::diverging;
  if (first < before && rate.from <= from && from < rate.to && !rises) return as_unclear(rate);
  const auto fitted = [&](std::span<const double> values) {
    return stretch_of(steps, values).part(0, std::ranges::upper_bound(steps, rate.to) - steps.begin());
  };
  if (known.mean_l2.size() == steps.size() ? mean_belies(rate, fitted(known.mean_l2), floor, known.is_l2)
                                           : ends_in_noise(options) && noise_belies(rate, fitted(errors)))
    return as_unclear(rate);
  return proved_geometric && (rises || rate.kind == RateKind::stalled) ? as_unclear(rate) : rate;
}

double detail::refitted(const Rate& rate, std::span<const Index> steps, std::span<const double> errors) {
  const auto first = std::ranges::lower_bound(steps, rate.from) - steps.begin();
  const auto count = std::ranges::upper_bound(steps, rate.to) - steps.begin() - first;
  return value_of(rate.kind, stretch_of(steps, errors).part(first, count));
}

}  // namespace kacz
