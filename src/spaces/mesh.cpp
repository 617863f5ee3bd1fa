#include "spaces/mesh.hpp"

#include <algorithm>
#include <bit>
#include <deque>
#include <numeric>

#include "core/interrupt.hpp"
#include "core/numbers.hpp"
#include "kernels/lapack.hpp"
#include "kernels/simd.hpp"
#include "spaces/poles.hpp"

namespace kacz::detail {
namespace {

constexpr double sliver = 0x1p-44;  // a jump that is misplaced by rounding spoils a panel this narrow, and no integral

// A panel resolves exp(iωs), |s| ≤ 1, up to ω = 8: this many periods.
constexpr double periods_a_panel = 8 / pi;

using Doubles = Eigen::Array<double, 2, panel_nodes>;
using Transform = Eigen::Matrix<double, panel_nodes, panel_nodes>;

Eigen::Map<const Doubles> as_doubles(const Complex* values) {
  return Eigen::Map<const Doubles>(reinterpret_cast<const double*>(values));
}

// Column j turns the values into coefficient j.
const Transform& to_chebyshev() {
  static const Transform matrix = [] {
    const std::vector<double>& nodes = gauss_rule(panel_nodes).nodes;
    const Lu<double> values(Matrix<double>::NullaryExpr(panel_nodes, panel_nodes, [&](Index j, Index i) {
      return static_cast<double>(std::cos(static_cast<long double>(j) * std::acos(2.0L * nodes[i])));
    }));
    return Transform(values.solve(Matrix<double>::Identity(panel_nodes, panel_nodes)));
  }();
  return matrix;
}

double least_gap(double u) { return std::abs(u) < 0x1p-36 ? std::abs(u) * 0x1p-10 : least_mesh_gap; }

}  // namespace

void place_nodes(const Bounds& span, double* nodes) {
  static const Eigen::Array<double, panel_nodes, 1> unit(gauss_rule(panel_nodes).nodes.data());
  Eigen::Map<Eigen::Array<double, panel_nodes, 1>> result(nodes);
  result = (span.lower + (span.upper - span.lower) * (0.5 + unit)).min(0.5 - 0x1p-54);
}

PanelValues chebyshev_coefficients(const PanelValues& values) {
  using Padded = Eigen::Matrix<double, panel_nodes, 32, Eigen::RowMajor>;
  static const Padded rows =
      (Padded() << to_chebyshev(), Matrix<double>::Zero(panel_nodes, 32 - panel_nodes)).finished();
  std::array<Complex, 32> coefficients;
  simd::combine_rows(rows.data(), reinterpret_cast<const double*>(values.data()), panel_nodes,
                     reinterpret_cast<double*>(coefficients.data()));
  return PanelValues(coefficients.data());
}

void sum_chebyshev(const PanelValues& coefficients, const Bounds& span, std::span<const double> u, Complex* values,
                   Index terms) {
  constexpr Index block = 32;
  const double middle = std::midpoint(span.lower, span.upper), factor = 2 / (span.upper - span.lower);
  std::array<double, block> s{};
  std::array<double, 2 * block> sums;
  for (Index first = 0; first < std::ssize(u); first += block) {
    const Index count = std::min(block, std::ssize(u) - first);
    for (Index i = 0; i < count; ++i) s[i] = factor * (u[first + i] - middle);
    simd::chebyshev_sums(reinterpret_cast<const double*>(coefficients.data()), terms, s.data(), simd::padded(count),
                         sums.data());
    std::copy_n(sums.data(), 2 * count, reinterpret_cast<double*>(values + first));
  }
}

PanelValues spread_weights(const Bounds& span, std::span<const double> u, const PanelValues& weights) {
  using Points = Eigen::Array<double, panel_nodes, 1>;
  const Points s = (Points(u.data()) - std::midpoint(span.lower, span.upper)) * 2 / (span.upper - span.lower);
  Points previous = s, current = Points::Ones();
  PanelValues moments;
  for (Complex& moment : moments) {
    moment = (weights.array() * current).sum();
    previous = std::exchange(current, Points(2 * s * current - previous));
  }
  return to_chebyshev().lazyProduct(moments);
}

// The nodes are symmetric, so one of the two takes sums of mirrored values and the other their differences.
double chebyshev_tail(const Complex* values) {
  const Transform& matrix = to_chebyshev();
  Eigen::Array2d even = Eigen::Array2d::Zero(), odd = even;
  for (int i = 0; i < panel_nodes / 2; ++i) {
    const Eigen::Array2d left = as_doubles(values).col(i), right = as_doubles(values).col(panel_nodes - 1 - i);
    even += matrix(i, panel_nodes - 2) * (left + right);
    odd += matrix(i, panel_nodes - 1) * (left - right);
  }
  return even.abs().max(odd.abs()).maxCoeff();
}

void Mesh::insert(std::span<const double> ascending) {
  std::vector<double> added;
  for (const double u : ascending) {
    if (!(std::abs(u) < 0.5)) continue;
    const auto next = std::ranges::lower_bound(edges_, u);
    const double before = added.empty() ? next[-1] : std::max(next[-1], added.back());
    if (std::min(*next - u, u - before) > least_gap(u)) added.push_back(u);
  }
  if (added.empty()) return;
  const auto middle = edges_.insert(edges_.end(), added.begin(), added.end());
  std::inplace_merge(edges_.begin(), middle, edges_.end());
}

void Mesh::include(const Smoothness& smoothness) {
  insert(smoothness.singularities);
  insert(pole_edges(smoothness.poles));
  insert(smoothness.edges);
  const auto count =
      static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(1 + smoothness.bandwidth / periods_a_panel)));
  const auto is_wide = [count](double a, double b) { return (b - a) * static_cast<double>(count) > 1; };
  if (count == 1 || std::ranges::adjacent_find(edges_, is_wide) == edges_.end()) return;
  const Vector<double> even = Vector<double>::LinSpaced(count + 1, -0.5, 0.5);
  insert({even.data(), static_cast<std::size_t>(even.size())});
}

void Refiner::sample(std::span<const Bounds> spans, Vector<Complex>& values) {
  check_interrupt();
  nodes_.resize(spans.size() * panel_nodes);
  for (std::size_t p = 0; p < spans.size(); ++p) place_nodes(spans[p], &nodes_[p * panel_nodes]);
  values.resize(std::ssize(nodes_));
  f_.sample(nodes_, {values.data(), nodes_.size()});
  double squared = 0;
  for (Index p = 0; p < std::ssize(spans); ++p) {
    const auto [lower, upper] = spans[p];
    if (!poles_.empty() && is_within_reach(poles_, std::midpoint(lower, upper)))
      values.segment<panel_nodes>(p * panel_nodes).setZero();
    const double mean = as_doubles(&values[p * panel_nodes]).square().sum() / panel_nodes;
    for (Index i = p * panel_nodes; !(mean < 1e198) && i < (p + 1) * panel_nodes; ++i)
      require_moderate(values[i], nodes_[i] * period_);
    squared += mean * (upper - lower);
  }
  scale = std::max({scale, std::sqrt(squared), 1e-150});  // below that, squares underflow
}

// Rounding comes from the values, and from the arguments through the slope.
bool Refiner::is_resolved(const Bounds& span, const Complex* values, double tail) const {
  if (tail <= 8 * epsilon * scale && witnesses.empty()) return true;
  const auto all = as_doubles(values);
  // A sum such as t + 1/2 rounds t as if it were that large, except in panels that have closed in on 0 without noise.
  const double argument = std::max({-span.lower, span.upper, std::min(0x1p12 * (span.upper - span.lower), 0.5)});
  const auto tolerance = [&](double change) {
    const double slope = 8 * change / (span.upper - span.lower);
    return epsilon * (8 * (scale + all.col(0).abs().maxCoeff() + change) + argument * slope);
  };
  // Two values mostly show enough of the change.
  if (witnesses.empty() &&
      tail <= tolerance((all.col(9) - all.col(0)).abs().max((all.col(16) - all.col(0)).abs()).maxCoeff()))
    return true;
  const double allowed = tolerance((all.colwise() - all.col(0)).abs().maxCoeff());
  return tail <= allowed && agrees_with_witnesses(span, values, 100 * allowed);
}

// Noise is as rough on a tiny part of the panel as on the whole, which a small oscillation or a singularity is not.
bool Refiner::is_noise(const MeshPanel& panel) {
  if (!(panel.tail < 1e-7 * (scale + as_doubles(panel.values.data()).abs().maxCoeff()))) return false;
  const double width = panel.span.upper - panel.span.lower,
               part = std::max(width * 0x1p-14, std::min(width / 4, sliver));
  const double first = panel.span.lower + 0.2360679775 * width, second = panel.span.lower + 0.6180339887 * width;
  Vector<Complex> values;
  sample(std::array<Bounds, 2>{{{first, first + part}, {second, second + part}}}, values);
  return std::min(chebyshev_tail(values.data()), chebyshev_tail(&values[panel_nodes])) > panel.tail / 64 &&
         agrees_with_witnesses(panel.span, panel.values.data(), 100 * panel.tail);
}

bool Refiner::agrees_with_witnesses(const Bounds& span, const Complex* values, double tolerance) const {
  const auto first = std::ranges::upper_bound(witnesses, span.lower + sliver),
             last = std::ranges::lower_bound(witnesses, span.upper - sliver);
  if (first >= last) return true;
  const std::span<const double> points(first, last);
  Vector<Complex> interpolated(std::ssize(points));
  sum_chebyshev(chebyshev_coefficients(PanelValues(values)), span, points, interpolated.data());
  return (interpolated - values_at(f_, points)).cwiseAbs().maxCoeff() <= tolerance;
}

bool Refiner::is_last(const MeshPanel& panel) const {
  const double width = panel.span.upper - panel.span.lower;
  return width <= std::max(4 * least_gap(panel.span.lower + width / 2), 0x1p-110) ||
         (width < sliver && panel.tail * std::sqrt(width) < epsilon * scale / 100);
}

// Breadth first, so that running out of panels leaves the error spread evenly.
void Refiner::refine(std::span<const Bounds> spans, const Vector<Complex>& values,
                     const std::function<void(const Bounds&, const Complex*, bool)>& accept) {
  const auto take = [&](const Bounds& span, const Complex* at_nodes, double tail, bool whole) {
    if (const double width = span.upper - span.lower; width > sliver) {
      squared_error_ += tail * tail * width;
    } else {
      mass_in_doubt_ += 16 * tail * as_doubles(at_nodes).abs().maxCoeff() * width;
    }
    accept(span, at_nodes, whole);
  };
  std::deque<std::pair<MeshPanel, bool>> open;
  const auto judge = [&](const Bounds& span, const Complex* at_nodes, bool whole) {
    const double tail = chebyshev_tail(at_nodes);
    if (is_resolved(span, at_nodes, tail)) return take(span, at_nodes, tail, whole);
    open.emplace_back(MeshPanel{span, PanelValues(at_nodes), tail}, whole);
  };
  for (Index p = 0; p < std::ssize(spans); ++p) judge(spans[p], &values[p * panel_nodes], true);

  Vector<Complex> halves;
  for (std::size_t count = 0; !open.empty(); open.pop_front()) {
    const auto& [panel, whole] = open.front();
    const double middle = std::midpoint(panel.span.lower, panel.span.upper);
    const std::array<Bounds, 2> parts{{{panel.span.lower, middle}, {middle, panel.span.upper}}};
    if (is_last(panel) || ++count > most_halves || is_noise(panel)) {
      take(panel.span, panel.values.data(), panel.tail, whole);
    } else {
      sample(parts, halves);
      for (Index half = 0; half < 2; ++half) judge(parts[half], &halves[half * panel_nodes], false);
    }
  }
}

}  // namespace kacz::detail
