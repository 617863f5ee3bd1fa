#include "spaces/mesh.hpp"

#include <algorithm>
#include <bit>
#include <deque>
#include <numeric>

#include "core/numbers.hpp"
#include "kernels/lapack.hpp"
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

// Closer than this, two edges are one. Only around 0 are doubles dense enough for more.
double least_gap(double u) { return std::abs(u) < 0x1p-36 ? std::abs(u) * 0x1p-10 : 0x1p-46; }

}  // namespace

void place_nodes(const Bounds& span, double* nodes) {
  static const Eigen::Array<double, panel_nodes, 1> unit(gauss_rule(panel_nodes).nodes.data());
  Eigen::Map<Eigen::Array<double, panel_nodes, 1>> result(nodes);
  result = (span.lower + (span.upper - span.lower) * (0.5 + unit)).min(0.5 - 0x1p-54);
}

PanelValues chebyshev_coefficients(const PanelValues& values) {
  PanelValues coefficients;
  Eigen::Map<Eigen::Matrix<double, 2, panel_nodes>>(reinterpret_cast<double*>(coefficients.data())) =
      as_doubles(values.data()).matrix().lazyProduct(to_chebyshev());
  return coefficients;
}

// Clenshaw's recurrence, on a few points at once so that its steps do not wait on one another.
void sum_chebyshev(const PanelValues& coefficients, const Bounds& span, std::span<const double> u, Complex* values) {
  constexpr std::size_t width = 4;
  using Points = Eigen::Array<double, 2, width>;
  const double middle = std::midpoint(span.lower, span.upper), factor = 4 / (span.upper - span.lower);
  for (std::size_t first = 0; first < u.size(); first += width) {
    const std::size_t count = std::min(width, u.size() - first);
    Points twice = Points::Zero(), later = Points::Zero(), sum = Points::Zero();
    for (std::size_t i = 0; i < count; ++i)
      twice.col(static_cast<Index>(i)).setConstant(factor * (u[first + i] - middle));
    for (int j = panel_nodes - 1; j >= 0; --j) {
      const Points next = ((j == 0 ? 0.5 : 1) * twice * sum - later).colwise() + as_doubles(coefficients.data()).col(j);
      later = sum;
      sum = next;
    }
    for (std::size_t i = 0; i < count; ++i)
      values[first + i] = {sum(0, static_cast<Index>(i)), sum(1, static_cast<Index>(i))};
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
  static const Eigen::Array<double, 1, panel_nodes> weights(gauss_rule(panel_nodes).weights.data());
  nodes_.resize(spans.size() * panel_nodes);
  for (std::size_t p = 0; p < spans.size(); ++p) place_nodes(spans[p], &nodes_[p * panel_nodes]);
  values.resize(std::ssize(nodes_));
  f_.sample(nodes_, {values.data(), nodes_.size()});
  double squared = 0;
  for (Index p = 0; p < std::ssize(spans); ++p) {
    const auto [lower, upper] = spans[p];
    if (is_within_reach(poles_, std::midpoint(lower, upper))) values.segment<panel_nodes>(p * panel_nodes).setZero();
    const double mean = (as_doubles(&values[p * panel_nodes]).square().rowwise() * weights).sum();
    for (Index i = p * panel_nodes; !(mean < 1e198) && i < (p + 1) * panel_nodes; ++i)
      require_moderate(values[i], nodes_[i] * period_);
    squared += mean * (upper - lower);
  }
  scale = std::max(scale, std::sqrt(squared));
}

// Rounding comes from the values, and from the arguments through the slope.
bool Refiner::is_resolved(const Bounds& span, const Complex* values, double tail) const {
  if (tail <= 8 * epsilon * scale && witnesses.empty()) return true;
  const auto all = as_doubles(values);
  const double change = (all.colwise() - all.col(0)).abs().maxCoeff();
  const double slope = 8 * change / (span.upper - span.lower);
  const double tolerance =
      epsilon * (8 * (scale + all.col(0).abs().maxCoeff() + change) + std::max(-span.lower, span.upper) * slope);
  return tail <= tolerance && agrees_with_witnesses(span, values, 100 * tolerance);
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
    if (const double width = span.upper - span.lower; width > sliver) squared_error_ += tail * tail * width;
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
    bool stays = is_last(panel) || ++count > most_halves;
    if (!stays) {
      sample(parts, halves);
      // A singularity spoils one half. A small tail that stays in both is noise in f, which no halving removes.
      const double least = std::min(chebyshev_tail(halves.data()), chebyshev_tail(&halves[panel_nodes]));
      const bool is_small = panel.tail < 1e-7 * (scale + as_doubles(panel.values.data()).abs().maxCoeff());
      stays = is_small && least > panel.tail / 16 &&
              agrees_with_witnesses(panel.span, panel.values.data(), 100 * panel.tail);
    }
    if (stays) {
      take(panel.span, panel.values.data(), panel.tail, whole);
    } else {
      for (Index half = 0; half < 2; ++half) judge(parts[half], &halves[half * panel_nodes], false);
    }
  }
}

}  // namespace kacz::detail
