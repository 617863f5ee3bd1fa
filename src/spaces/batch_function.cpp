#include "spaces/batch_function.hpp"

#include <algorithm>
#include <numeric>

#include "core/numbers.hpp"
#include "core/search.hpp"
#include "spaces/pole_search.hpp"

namespace kacz::detail {
namespace {

constexpr Index watched_panels = 128;  // with their nodes, they see what is wider than about a 2000th of the period
constexpr std::size_t most_open = 1 << 14;  // beyond that many, what is left is oscillation
constexpr double finest_panel = 0x1p-50;
constexpr double break_width = 0x1p-34;  // bisection goes further only at a jump, a kink, a cusp or a pole

// Halves the panels that no polynomial serves, with one call for each level. Their ends are sampled too, since a break
// can hide between an end and the first node.
class BreakFinder {
 public:
  explicit BreakFinder(const Representation<Complex>& f) : f_(f), judge_(f, no_poles_, 1) {}

  // The narrowest panel at each break, ascending.
  std::vector<Bounds> find() {
    std::vector<Open> open;
    for (Index p = 0; p < watched_panels; ++p) {
      const auto edge = [](Index i) { return static_cast<double>(i) / watched_panels - 0.5; };
      open.push_back({{edge(p), edge(p + 1)}, infinity});
    }
    while (!open.empty() && open.size() <= most_open) open = halved(open);
    std::ranges::sort(narrow_, {}, [](const Open& panel) { return panel.span.lower; });
    std::vector<Bounds> breaks;
    for (auto first = narrow_.begin(), end = first; first != narrow_.end(); first = end) {
      for (++end; end != narrow_.end() && end->span.lower - end[-1].span.upper < break_width;) ++end;
      const auto rank = [](const Open& panel) { return std::pair(panel.span.upper - panel.span.lower, -panel.tail); };
      breaks.push_back(std::ranges::min_element(first, end, {}, rank)->span);
    }
    return breaks;
  }

 private:
  static constexpr Index stride = panel_nodes + 2;

  struct Open {
    Bounds span;
    double tail;  // of its parent, until it is sampled
  };

  Vector<Complex> sampled(const std::vector<Open>& open) {
    std::vector<double> u(open.size() * stride);
    for (std::size_t p = 0; p < open.size(); ++p) {
      place_nodes(open[p].span, &u[p * stride]);
      u[p * stride + panel_nodes] = open[p].span.lower;
      u[p * stride + panel_nodes + 1] = std::min(open[p].span.upper, 0.5 - 0x1p-54);
    }
    Vector<Complex> values = values_at(f_, u);
    for (Complex& value : values) value = std::norm(value) < 1e200 ? value : 0;
    if (judge_.scale == 0) judge_.scale = std::max(values.norm() / std::sqrt(values.size()), 1e-150);
    return values;
  }

  // The tail of a panel, or what the miss at its ends amounts to.
  static double roughness(const Complex* values) {
    constexpr double end_gain = 50;  // by which the ends magnify the noise in the values
    const PanelValues c = chebyshev_coefficients(PanelValues(values));
    const Complex even = c(Eigen::seq(0, panel_nodes - 1, 2)).sum(), odd = c.sum() - even;
    const double miss =
        std::max(std::norm(even - odd - values[panel_nodes]), std::norm(even + odd - values[panel_nodes + 1]));
    return std::max(chebyshev_tail(values), std::sqrt(miss) / end_gain);
  }

  std::vector<Open> halved(const std::vector<Open>& open) {
    const Vector<Complex> values = sampled(open);
    std::vector<double> tails(open.size());
    for (Index p = 0; p < std::ssize(open); ++p) tails[p] = roughness(&values[p * stride]);
    std::vector<Open> halves;
    for (Index p = 0; p < std::ssize(open); ++p) {
      const Bounds span = open[p].span;
      // A break spoils one half of a panel, and noise both.
      const bool noise = open[p].tail < 1e-7 * judge_.scale && std::min(tails[p], tails[p ^ 1]) > open[p].tail / 8;
      const double width = span.upper - span.lower, middle = std::midpoint(span.lower, span.upper);
      if (!noise && width > finest_panel && !judge_.is_resolved(span, &values[p * stride], tails[p])) {
        halves.insert(halves.end(), {{{span.lower, middle}, tails[p]}, {{middle, span.upper}, tails[p]}});
      } else if (width < break_width) {
        narrow_.push_back({span, tails[p]});
      }
    }
    return halves;
  }

  const Representation<Complex>& f_;
  std::vector<Pole> no_poles_;
  Refiner judge_;
  std::vector<Open> narrow_;
};

// A simple fraction beside the panel is meant to be the place. Otherwise it is where the values leave the chord most,
// as at a pole or a cusp, or just beyond a jump.
double break_place(const Representation<Complex>& f, const Bounds& span) {
  const double middle = std::midpoint(span.lower, span.upper), reach = 2 * (span.upper - span.lower);
  const double simple = std::round(middle * 0x1p24) * 0x1p-24 + 0.0;
  if (std::abs(simple - middle) <= reach) return simple;
  const std::array ends{std::max(middle - reach, -0.5), std::min(middle + reach, 0.5 - 0x1p-54)};
  const Vector<Complex> at_ends = values_at(f, ends);
  const auto miss = [&](double u) {
    const Complex chord = at_ends[0] + (at_ends[1] - at_ends[0]) * ((u - ends[0]) / (ends[1] - ends[0])),
                  value = f.at(u);
    return is_finite(value) ? std::abs(value - chord) : infinity;
  };
  return highest_point(miss, ends[0], ends[1]);
}

}  // namespace

ComplexFunction batch_function(const Batch<Complex>& f, bool real, double period) {
  const auto single = [probe = batched(f, {})](double u) { return probe->at(u); };
  ComplexFunction function = square_integrable_function(single, period, f);
  if (function.degree()) {
    const Representation<Complex>& form = *probe_of(function);
    function = Representation<Complex>::wrap(make_series<Complex>(form.series, form.smoothness.error));
  }
  return real ? function.real().to_complex() : function;
}

Probe batch_probe(const Batch<Complex>& f, double period) {
  constexpr double least_bandwidth = 2.5 * watched_panels;  // so that the caller's mesh is as fine
  const auto probe = batched(f, {.bandwidth = least_bandwidth, .singularities = {-0.5}});
  for (const Bounds& span : BreakFinder(*probe).find()) {
    const double at = break_place(*probe, span);
    if (std::abs(at) < 0.5) probe->smoothness.singularities.push_back(at);
    find_poles(*probe, at, 0, Growth::square_integrable, period, [&](double u) { return probe->at(fold(u)); });
  }
  return probe;
}

std::optional<SampledSeries> batch_series(const Batch<Complex>& f, Index n) {
  std::vector<double> grid(n);
  for (Index j = 0; j < n; ++j) grid[j] = static_cast<double>(2 * j < n ? j : j - n) / static_cast<double>(n);
  Vector<Complex> samples(n);
  f(grid, {samples.data(), grid.size()});
  Index largest = 0;
  if (const double squared = samples.squaredNorm(); !(squared > 1e-200 && squared < 1e200)) return std::nullopt;
  samples.cwiseAbs2().maxCoeff(&largest);
  std::optional<SampledSeries> series = settled_series(samples, n / 32);
  if (!series) return series;
  // A frequency beyond the grid looks like a low one on it, but not off it.
  const std::array between{fold(grid[largest] + 0.381966 / static_cast<double>(n)), -0.2763932023, 0.1458980338};
  std::array<Complex, between.size()> values;
  f(between, values);
  const auto sum = make_series<Complex>(series->coefficients);
  for (std::size_t i = 0; i < between.size(); ++i) {
    if (!(std::abs(sum->at(between[i]) - values[i]) <= 200 * series->noise)) return std::nullopt;
  }
  return series;
}

}  // namespace kacz::detail
