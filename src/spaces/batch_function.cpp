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

using Witnesses = Eigen::Array4d;

// By Horner's rule, at all the points side by side.
Eigen::Array4cd series_values(const SampledSeries& series, const Witnesses& u) {
  const auto waves = [&](double k) -> Eigen::Array4cd {
    return u.unaryExpr([k](double at) { return std::polar(1.0, 2 * pi * fold(k * at)); });
  };
  const Eigen::Array4cd z = waves(1);
  const Witnesses cosine = z.real(), sine = z.imag();
  Witnesses re = Witnesses::Zero(), im = re;
  for (const Complex c : series.coefficients.reverse()) {
    const Witnesses next = re * cosine - im * sine + c.real();
    im = re * sine + im * cosine + c.imag();
    re = next;
  }
  return (re + Complex(0, 1) * im) * waves(static_cast<double>(series.lowest()));
}

// The middle of the spectrum, given a frequency within it. The samples show it only up to multiples of their number.
double spectral_centre(const Vector<Complex>& samples, double within) {
  const Index n = samples.size();
  const auto count = static_cast<double>(n);
  if (!(std::abs(within) >= count / 8)) return 0;
  const double turns = std::arg(samples.head(n - 1).dot(samples.tail(n - 1))) / (2 * pi);
  return count * (turns + std::round(within / count - turns));
}

}  // namespace

ComplexFunction batch_function(const Batch<Complex>& f, bool real, double period) {
  const auto single = [probe = batched(f, {})](double u) { return probe->at(u); };
  ComplexFunction function = square_integrable_function(single, period, f);
  if (!real) return function;
  const Probe& form = probe_of(function);
  return Representation<double>::wrap(pointwise<double>(form, narrow<double>, form->smoothness, form->series))
      .to_complex();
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

std::optional<SampledSeries> batch_series(const Batch<Complex>& f, Index n, double centring) {
  constexpr double nudge = 0x1p-21;  // over which the phase shows the local frequency
  // A frequency that the grid mistakes for another does not look like it off the grid.
  Witnesses between{-0.4370160244, -0.2763932023, 0.1458980338, 0.3541019662};
  Vector<double> u(n + 2 * between.size());
  u.head(n).setLinSpaced(n, 0, static_cast<double>(n - 1));
  u.segment(n / 2, n - n / 2).array() -= static_cast<double>(n);
  u.head(n) /= static_cast<double>(n);
  u.tail<8>() << between, between + nudge;
  Vector<Complex> samples(u.size());
  f({u.data(), static_cast<std::size_t>(u.size())}, {samples.data(), static_cast<std::size_t>(u.size())});
  Eigen::Array4cd values = samples.segment<4>(n);
  const double local = std::arg(samples.segment<4>(n).dot(samples.tail<4>())) / (2 * pi * nudge);
  samples.conservativeResize(n);
  const double squared = samples.squaredNorm() / static_cast<double>(n);
  if (!(squared > 1e-200 && squared < 1e200)) return std::nullopt;
  std::optional<SampledSeries> series =
      settled_series(samples, n / 32, 0, std::llround(centring * spectral_centre(samples, local)));
  if (!series) return series;
  if (values.abs2().maxCoeff() < squared / 100) {  // those points missed where the function lives
    Index largest = 0;
    samples.cwiseAbs2().maxCoeff(&largest);
    between[0] = fold(u[largest] + 0.381966 / static_cast<double>(n));
    f({between.data(), 1}, {values.data(), 1});
  }
  const bool agrees = ((series_values(*series, between) - values).abs() <= 200 * series->noise).all();
  return agrees ? std::move(series) : std::nullopt;
}

}  // namespace kacz::detail
