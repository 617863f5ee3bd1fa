#include "spaces/pole_search.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "core/search.hpp"
#include "spaces/poles.hpp"

namespace kacz::detail {
namespace {

// Where |f| is largest between two points.
double summit(const std::function<Complex(double)>& f, double lower, double upper) {
  if (lower <= 0 && upper >= 0) return 0;
  if (lower == -0.5 || upper == 0.5) return std::copysign(0.5, lower);
  return highest_point([&](double u) { return is_finite(f(u)) ? std::abs(f(u)) : infinity; }, lower, upper);
}

// Within its reach, a pole is taken to follow its power. This is the L^p norm of how f departs from that, as far in as
// doubles go. A pole that is cut off there departs by all of its mass.
double departure(const std::function<Complex(double)>& f, const Pole& pole, double p) {
  constexpr double ratio = 8;
  constexpr std::size_t blurred_by_underflow = 12;
  const double misplaced = pole.at == 0 ? 0 : 0x1p-51, nearest = std::max(4 * misplaced, 1e-300);
  const auto distance = [&](std::size_t j) { return pole.reach * std::pow(ratio, 1 - static_cast<double>(j)); };
  std::vector<Complex> values;
  while (distance(values.size()) >= nearest && (values.empty() || is_finite(values.back())))
    values.push_back(f(pole.point(distance(values.size()))));
  if (!is_finite(values.back())) values.resize(values.size() - std::min(values.size(), blurred_by_underflow));
  if (values.size() < 2) return 0;
  const double power = pole.powers.front();
  Complex expected = values[1], gain = values[1] - values[0];
  double total = 0;
  for (std::size_t j = 2; j < values.size(); ++j) {
    gain *= std::pow(ratio, -power);
    expected += gain;
    const double excess = std::abs(values[j] - expected) - (1e-9 + misplaced / distance(j)) * std::abs(expected);
    // The last value stands for all that is closer.
    const double length = distance(j - 1) + (j + 1 == values.size() ? distance(j) / (1 + p * power) : 0);
    if (excess > 0) total += std::pow(excess * std::pow(length, 1 / p), p);
  }
  return std::pow(total, 1 / p);
}

// Tabulates f without what is not finite, and looks for a pole wherever the panels have closed in on a point.
Probe discover_poles(Representation<Complex>& f, double period) {
  const auto finite = [](Complex z) { return is_finite(z) ? z : 0; };
  const Probe unowned(Probe(), &f);
  const Probe tamed = tabulate(*pointwise<Complex>(unowned, finite, f.smoothness), {.period = period});
  const std::vector<double>& edges = tamed->smoothness.edges;
  constexpr double close = 0x1p-30;
  for (auto first = edges.begin(), last = first; last + 1 != edges.end(); first = last = std::max(last, first + 1)) {
    while (last + 1 != edges.end() && last[1] - last[0] < close) ++last;
    if (last == first) continue;
    const double at = summit([&](double u) { return f.at(u); }, *first, *last);
    const std::size_t before = f.smoothness.poles.size();
    find_poles(f, at, 0, Growth::square_integrable, period, [&](double u) { return f.at(fold(u)); });
    if (f.smoothness.poles.size() > before && std::abs(at) < 0.5) f.smoothness.singularities.push_back(at);
  }
  return tamed;
}

}  // namespace

void find_poles(Representation<Complex>& f, double at, double blur, Growth growth, double period,
                const std::function<Complex(double)>& beside) {
  for (const int side : {-1, 1}) {
    const std::optional<MeasuredPole> found = side * at == 0.5 ? std::nullopt : measure_pole(beside, at, side, blur);
    if (!found) continue;
    if (growth == Growth::bounded) refuse_pole(at * period);
    const bool squared = growth == Growth::square_integrable;
    const double power = found->pole.powers.front(), margin = 1 + (squared ? 2 : 1) * power;
    // A logarithmic factor leaves the power some way to go, which the doubt only hints at.
    if (found->doubt > 1e-7 && margin > -32 * found->doubt && margin <= 8 * found->doubt) {
      throw InputError(
          fmt::format("it cannot be told whether the function is in {}: at t = {:.6g} it grows like the distance to a "
                      "power near {:.3g}, which has not settled as far as doubles reach",
                      squared ? "L2" : "L1", at * period, power));
    }
    if (!(margin > 8 * found->doubt + 1e-12)) {
      throw InputError(
          fmt::format("the function is not in {}: it is not finite at t = {:.6g}, and grows like the "
                      "distance to the power {:.3g}",
                      squared ? "L2" : "L1", at * period, power));
    }
    Pole root = found->pole;
    if (!squared) root.powers = {0};  // its own integral counts, not that of its square
    // A logarithm, or a power too faint to tell from one, counts as constant within the reach.
    const double unfollowed = found->pole.powers.size() == 1 ? 0.3 : 0;
    const double error = pole_error(f, root, (4 * found->doubt + epsilon) / margin + unfollowed);
    f.smoothness.error += std::max(squared ? error : error * std::sqrt(root.reach) / margin,
                                   departure(beside, found->pole, squared ? 2 : 1));
    f.smoothness.poles.push_back(found->pole);
  }
}

ComplexFunction square_integrable_function(std::function<Complex(double)> f, double period,
                                           const Batch<Complex>& batch) {
  const auto probe = std::make_shared<Formula<Complex>>(f, Smoothness{.bandwidth = 64, .singularities = {-0.5}},
                                                        Vector<Complex>(), batch);
  discover_poles(*probe, period);
  if (probe->smoothness.poles.empty())
    return Representation<Complex>::wrap(resolve_function<Complex>(std::move(f), period, {}, batch));
  return resolved(probe, period).with_period(1);
}

ComplexFunction tabulated_in_l2(const Batch<Complex>& f, double bandwidth) {
  const auto probe = batched(f, {.bandwidth = std::max(bandwidth, 64.0), .singularities = {-0.5}});
  const Probe bounded = discover_poles(*probe, 1);
  return Representation<Complex>::wrap(probe->smoothness.poles.empty() ? bounded : tabulate(*probe));
}

}  // namespace kacz::detail
