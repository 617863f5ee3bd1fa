#include <algorithm>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "spaces/gauss.hpp"
#include "spaces/peaks.hpp"
#include "spaces/representation.hpp"
#include "spaces/sharp_points.hpp"

namespace kacz {
namespace {

using detail::PeakFinder;
using detail::Representation;

// Follows one function along ascending cells.
template <Scalar S>
class Walker {
 public:
  explicit Walker(const Representation<S>& f) : f_(f), edges_(f.smoothness.edges) {}

  // The end of the panel that starts at or before u.
  double panel_end(double u) {
    while (panel_ + 2 < edges_.size() && edges_[panel_ + 1] <= u) ++panel_;
    return edges_[panel_ + 1];
  }

  // By how many radians the function can turn over half of an interval within the present panel.
  double phase(double width) const {
    const bool resolved = f_.smoothness.degree == detail::resolved_degree;
    return width * (detail::pi * f_.smoothness.bandwidth + (resolved ? 10 / (edges_[panel_ + 1] - edges_[panel_]) : 0));
  }

  int exact_degree() const { return f_.smoothness.degree == detail::resolved_degree ? 0 : f_.smoothness.degree; }

  // The values at ascending points. Where many lie so close that the function hardly turns, eight values and their
  // interpolant give the rest to rounding.
  void sample(std::span<const double> u, Eigen::Array<S, Eigen::Dynamic, 1>& values) const {
    values.resize(std::ssize(u));
    const double width = u.back() - u.front();
    if (u.size() < 64 || exact_degree() > 0 || u.front() <= edges_[panel_] || !(width > 1e-9) || phase(width) > 0.05) {
      f_.sample(u, {values.data(), u.size()});
      return;
    }
    constexpr int count = 8;
    std::array<double, count> nodes{};
    std::array<S, count> differences{};
    for (int j = 0; j < count; ++j) {
      nodes[j] = u.front() + width * (1 + std::cos(detail::pi * ((3 * j) % count + 0.5) / count)) / 2;
      differences[j] = f_.at(nodes[j]);
      for (int i = 0; i < j; ++i) differences[j] = (differences[j] - differences[i]) / (nodes[j] - nodes[i]);
    }
    const Eigen::Map<const Eigen::ArrayXd> points(u.data(), std::ssize(u));
    values.setConstant(differences[count - 1]);
    for (int j = count - 2; j >= 0; --j) values = values * (points - nodes[j]) + differences[j];
  }

 private:
  const Representation<S>& f_;
  const std::vector<double>& edges_;
  std::size_t panel_ = 0;
};

// Cells far narrower than any oscillation hold a difference of low degree, and need few nodes.
int nodes_needed(double phase, int degree) {
  if (phase < 0.003 && degree <= 2) return 3;
  if (phase < 0.1 && degree <= 4) return 5;
  return phase < 1 && degree <= 8 ? 9 : detail::panel_nodes;
}

// Integrates |f − g|² over the cells between the edges of both, and shows every sample to the peak finder.
template <Scalar S>
double integrate_cells(const Representation<S>& f, const Representation<S>& g, PeakFinder* peaks) {
  Walker<S> first(f), second(g);
  const double frequency = 2 * std::max(f.smoothness.bandwidth, g.smoothness.bandwidth);
  const int degree = std::max(first.exact_degree(), second.exact_degree());
  constexpr std::size_t batch = 512;
  std::array<double, batch + detail::panel_nodes + 2> u, weights;
  std::size_t held = 0;
  Eigen::Array<S, Eigen::Dynamic, 1> f_values, g_values;
  long double total = 0;
  const auto flush = [&] {
    first.sample({u.data(), held}, f_values);
    second.sample({u.data(), held}, g_values);
    f_values -= g_values;
    total += (f_values.abs2() * Eigen::Map<const Eigen::ArrayXd>(weights.data(), f_values.size())).sum();
    if (peaks != nullptr) peaks->add({u.data(), held}, f_values.abs());
    held = 0;
  };
  const auto add = [&](double point, double weight) {
    u[held] = point;
    weights[held++] = weight;
  };
  constexpr double last = 0.5 - 0x1p-54;
  const Quadrature* rule = &detail::gauss_rule(detail::panel_nodes);
  for (double left = -0.5; left < 0.5;) {
    const double right = std::min(first.panel_end(left), second.panel_end(left));
    const Index count = detail::panel_count(right - left, frequency);
    const double width = count == 1 ? right - left : (right - left) / static_cast<double>(count);
    const int nodes = nodes_needed(std::max(first.phase(width), second.phase(width)), degree);
    if (nodes != std::ssize(rule->nodes)) rule = &detail::gauss_rule(nodes);
    if (peaks != nullptr) add(left, 0);
    for (Index cell = 0; cell < count; ++cell) {
      if (held >= batch) flush();
      for (int j = 0; j < nodes; ++j)
        add(std::min(last, left + width * (static_cast<double>(cell) + 0.5 + rule->nodes[j])),
            width * rule->weights[j]);
    }
    left = right;
  }
  add(last, 0);
  flush();
  return static_cast<double>(total);
}

// In doubles, the many tiny terms would vanish beside the large ones.
double long_sum(const Eigen::ArrayXd& terms) { return static_cast<double>(terms.cast<long double>().sum()); }

double series_norm(const Vector<Complex>& coefficients) { return std::sqrt(long_sum(coefficients.cwiseAbs2())); }

template <Scalar S>
double unbounded_l2_distance(const PeriodicFunction<S>& f, const PeriodicFunction<S>& g) {
  const PeriodicFunction<S> difference = f - g;
  const Quadrature rule = difference.quadrature(0);
  const Eigen::Map<const Vector<double>> weights(rule.weights.data(), std::ssize(rule.weights));
  return std::sqrt(std::max(long_sum(difference(rule.nodes).cwiseAbs2().cwiseProduct(weights)), 0.0));
}

template <Scalar S>
std::optional<Vector<Complex>> series_difference(const PeriodicFunction<S>& f, const PeriodicFunction<S>& g) {
  detail::require_same_period(f.period(), g.period());
  if (!f.degree() || !g.degree()) return std::nullopt;
  const Index degree = std::max(*f.degree(), *g.degree());
  return Vector<Complex>(f.coefficients(degree) - g.coefficients(degree));
}

template <Scalar S>
PeakFinder::Point series_peak(const Vector<Complex>& coefficients) {
  const Index n = detail::fft_size(4 * coefficients.size() + 60);
  require_memory(2.0 * sizeof(S) * static_cast<double>(n), "the grid for a supremum");
  const Vector<S> values = detail::grid_values<S>(coefficients, n);
  PeakFinder peaks;
  for (Index j = -1; j <= n; ++j) {
    peaks.add(static_cast<double>(j) / static_cast<double>(n), std::abs(values[(j + n) & (n - 1)]));
  }
  const auto series = detail::make_series<S>(coefficients);
  return peaks.refine([&](double u) { return std::abs(series->at(fold(u))); });
}

}  // namespace

template <Scalar S>
Distance distance(const PeriodicFunction<S>& f, const PeriodicFunction<S>& g) {
  const Distance overflow{detail::infinity, detail::infinity, 0};
  for (const auto* h : {&f, &g}) {
    if (!h->is_bounded())
      return {l2_distance(f, g), detail::infinity, Representation<S>::of(*h)->smoothness.poles[0].at * f.period()};
  }
  if (const auto difference = series_difference(f, g)) {
    const double l2 = series_norm(*difference);
    if (!std::isfinite(l2)) return overflow;
    const PeakFinder::Point peak = series_peak<S>(*difference);
    return {l2, peak.value, fold(peak.u) * f.period()};
  }
  const Representation<S>&a = *Representation<S>::of(f), &b = *Representation<S>::of(g);
  PeakFinder peaks;
  const double l2 = std::sqrt(integrate_cells(a, b, &peaks));
  if (!std::isfinite(l2)) return overflow;
  const PeakFinder::Point peak = std::ranges::max(peaks.refine([&](double u) { return std::abs(a.at(u) - b.at(u)); }),
                                                  detail::largest_limit(a, b), {}, &PeakFinder::Point::value);
  return {l2, peak.value, peak.u * f.period()};
}

template <Scalar S>
double l2_distance(const PeriodicFunction<S>& f, const PeriodicFunction<S>& g) {
  if (const auto difference = series_difference(f, g)) return series_norm(*difference);
  if (!f.is_bounded() || !g.is_bounded()) return unbounded_l2_distance(f, g);
  return std::sqrt(integrate_cells(*Representation<S>::of(f), *Representation<S>::of(g), nullptr));
}

#define KACZ_INSTANTIATE(S)                                                           \
  template Distance distance(const PeriodicFunction<S>&, const PeriodicFunction<S>&); \
  template double l2_distance(const PeriodicFunction<S>&, const PeriodicFunction<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
