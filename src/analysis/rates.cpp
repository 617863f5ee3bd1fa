#include <algorithm>
#include <optional>

#include <kacz/core/error.hpp>

#include "analysis/refit.hpp"
#include "core/numbers.hpp"

namespace kacz {
namespace {

using Array = Eigen::ArrayXd;
using Kind = Rate::Kind;

constexpr double clearance = 30;  // how far above the floor an error must be to count

// Least squares for y ≈ slope · x + constant.
struct Line {
  Line(const Array& x, const Array& y) {
    const Array dx = x - x.mean(), dy = y - y.mean();
    slope = (dx * dy).sum() / dx.square().sum();
    scatter = std::sqrt((dy - slope * dx).square().sum() / std::max(static_cast<double>(x.size()) - 2, 1.0));
    slope_error = scatter / std::sqrt(dx.square().sum());
    drop = -slope * (x[x.size() - 1] - x[0]);
  }

  double slope;
  double scatter;
  double slope_error;
  double drop;
};

// A stretch of the curve: the steps, and the logarithms of the errors.
struct Stretch {
  Index size() const { return n.size(); }
  double last() const { return n[size() - 1]; }
  Stretch part(Index first, Index count) const { return {n.segment(first, count), y.segment(first, count)}; }
  Stretch early_half() const { return part(0, size() / 2 + 1); }
  Stretch late_half() const { return part((size() - 1) / 2, size() / 2 + 1); }
  // The part from the last step divided by `ratio` on, or a little before.
  Stretch ending(double ratio) const {
    const Index first = std::max<Index>((n <= last() / ratio).count() - 1, 0);
    return part(first, size() - first);
  }
  Line line(Kind kind) const { return {kind == Kind::geometric ? n : Array(n.log()), y}; }

  double value(Kind kind) const {
    if (kind == Kind::stalled) {
      return std::exp(late_half().line(kind).scatter < 1e-2 ? y[size() - 1] : late_half().y.mean());
    }
    return kind == Kind::geometric ? std::exp(line(kind).slope) : -line(kind).slope;
  }
  Rate rate(Kind kind) const {
    return {kind, kind == Kind::diverging ? detail::not_a_number : value(kind), static_cast<Index>(n[0]),
            static_cast<Index>(last())};
  }

  Array n;
  Array y;
};

Stretch stretch_of(std::span<const Index> steps, std::span<const double> errors) {
  return {Eigen::Map<const Eigen::Array<Index, Eigen::Dynamic, 1>>(steps.data(), std::ssize(steps)).cast<double>(),
          Eigen::Map<const Array>(errors.data(), std::ssize(errors)).max(1e-300).log()};
}

// A law holds if the curve falls well, follows it closely, at one slope throughout, and fits the other law worse.
bool follows(const Stretch& stretch, Kind kind) {
  const bool geometric = kind == Kind::geometric;
  if (stretch.size() < 5 || stretch.last() < (geometric ? 2.5 : 10) * stretch.n[0]) return false;
  const Line line = stretch.line(kind), early = stretch.early_half().line(kind), late = stretch.late_half().line(kind);
  const double other = stretch.line(geometric ? Kind::algebraic : Kind::geometric).scatter;
  const double allowed = std::clamp(2 * std::hypot(early.slope_error, late.slope_error) / -line.slope, 0.12, 0.25);
  // Scatter excuses unequal slopes, unless it comes from a bend, which few points cannot rule out.
  const bool bends = line.scatter > 1.6 * std::max(early.scatter, late.scatter);
  return line.drop > (geometric ? 1 : 0.3) && line.scatter < (stretch.size() < 8 ? 0.015 : 0.06) * line.drop &&
         line.scatter < 0.6 * other &&
         std::abs(early.slope - late.slope) < (bends || stretch.size() < 10 ? 0.12 : allowed) * -line.slope;
}

std::optional<Rate> stall(const Stretch& curve) {
  // Settling: the curve has all but stopped, and moves ever less.
  if (const Stretch end = curve.ending(4); end.size() >= 4 && end.last() >= 3 * end.n[0]) {
    const auto range = [](const Stretch& s) { return s.y.maxCoeff() - s.y.minCoeff(); };
    if (range(end) < 1e-12 || (range(end) < 0.02 && range(end.late_half()) < 0.8 * range(end.early_half()))) {
      return end.rate(Kind::stalled);
    }
  }
  // Hovering: it scatters about one level, with no trend beyond the scatter.
  for (const double ratio : {100.0, 20.0, 10.0}) {
    const Stretch end = curve.ending(ratio);
    if (end.size() < 10 || end.last() < ratio * end.n[0]) continue;
    const Line line = end.line(Kind::algebraic);
    const Array changes = end.y.tail(end.size() - 1) - end.y.head(end.size() - 1);
    const bool rough = std::sqrt(changes.square().mean()) > 0.8 * line.scatter;
    // Wide scatter about the starting level is what a run that has hardly begun looks like.
    const bool begun = line.scatter < 0.15 || end.y.mean() < curve.y[0] - 1;
    if (rough && begun && std::abs(line.drop) < std::min(2 * line.scatter, 0.5) &&
        line.scatter < (ratio > 10 ? 0.7 : 0.03)) {
      return end.rate(Kind::stalled);
    }
  }
  return std::nullopt;
}

bool diverges(const Stretch& curve) {
  const Stretch end = curve.ending(4);
  if (end.size() < 3) return false;
  const double rise = -end.line(Kind::algebraic).drop, above_start = curve.y[curve.size() - 1] - curve.y[0];
  const bool falls_again = end.y[end.size() - 1] < end.y.maxCoeff() - 0.7;
  return !falls_again && rise > 0.3 && rise > 4 * end.line(Kind::geometric).scatter &&
         -end.late_half().line(Kind::algebraic).drop > 0.35 * rise && above_start > std::log(3);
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

}  // namespace

std::string_view name(Rate::Kind kind) {
  constexpr std::array names{"geometric", "algebraic", "stalled", "diverging", "exact", "unclear"};
  return names.at(static_cast<std::size_t>(kind));
}

Rate estimate_rate(std::span<const Index> steps, std::span<const double> errors, double floor) {
  if (steps.size() != errors.size() || std::ranges::adjacent_find(steps, std::greater_equal()) != steps.end()) {
    throw InputError("a rate needs one error a step, at ascending steps");
  }
  if (!steps.empty() && steps.front() == 0) return estimate_rate(steps.subspan(1), errors.subspan(1), floor);
  if (steps.empty()) return {};
  if (!std::isfinite(errors.back())) return {Kind::diverging, detail::not_a_number, steps.front(), steps.back()};

  // What follows the last error that is clear of the floor says nothing.
  const std::size_t count =
      errors.rend() - std::find_if(errors.rbegin(), errors.rend(), [&](double e) { return e > clearance * floor; });
  const bool reaches_floor = count < errors.size();
  if (count == 0) {
    return steps.front() == 1 && errors.back() <= floor / 10 ? Rate{Kind::exact, detail::not_a_number, 1, 1} : Rate{};
  }
  const Stretch curve = stretch_of(steps.first(count), errors.first(count));
  if (errors.back() <= floor && ends_at_once(curve, static_cast<double>(steps[count]), floor)) {
    return {Kind::exact, detail::not_a_number, steps[count - 1], steps[count]};
  }

  if (!reaches_floor) {
    if (diverges(curve)) return curve.ending(4).rate(Kind::diverging);
    if (const auto stalled = stall(curve)) return *stalled;
  }
  // The later half on a logarithmic scale comes first. Longer stretches average out steps and noise; shorter ones
  // shed more of the transient.
  const double span = curve.last() / curve.n[0];
  for (const double ratio : {std::max(std::sqrt(span), 10.0), std::pow(span, 0.7), 10.0}) {
    if (follows(curve.ending(ratio), Kind::algebraic)) return curve.ending(ratio).rate(Kind::algebraic);
  }
  for (const double ratio : {6.0, 3.0, 20.0}) {
    if (follows(curve.ending(ratio), Kind::geometric)) return curve.ending(ratio).rate(Kind::geometric);
  }
  return {Kind::unclear, detail::not_a_number, steps.front(), steps[count - 1]};
}

Rate detail::reconciled(const Rate& fitted, const std::optional<Rate>& theory) {
  const bool is_transient =
      theory && theory->kind == Kind::geometric && fitted.kind != Kind::geometric && fitted.kind != Kind::exact;
  return is_transient ? Rate{Kind::unclear, not_a_number, fitted.from, fitted.to} : fitted;
}

double detail::refitted(const Rate& rate, std::span<const Index> steps, std::span<const double> errors) {
  const auto first = std::ranges::lower_bound(steps, rate.from) - steps.begin();
  const auto count = std::ranges::upper_bound(steps, rate.to) - steps.begin() - first;
  return stretch_of(steps, errors).part(first, count).value(rate.kind);
}

}  // namespace kacz
