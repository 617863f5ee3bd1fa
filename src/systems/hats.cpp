#include "systems/hats.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include <fmt/format.h>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "expression/affine.hpp"
#include "frames/pair_types.hpp"
#include "spaces/piecewise.hpp"

namespace kacz {
namespace detail {
namespace {

double hat_cells(Index n) { return static_cast<double>(std::bit_floor(static_cast<std::size_t>(n))); }
double hat_node(Index n) { return n == 0 ? 0 : (static_cast<double>(n) + 0.5) / hat_cells(n) - 1; }

// Pair 0 is the constant, at the node 0. Pairs 2^j, …, 2^(j+1) − 1 are the hats over the 2^j cells of [0, 1), from
// left to right, so the children of hat n are 2n and 2n + 1. An iterate holds the coefficients.
class Hats final : public Pair<double>, public LinearSteps {
 public:
  explicit Hats(Index size) : size_(size) {}

  Index size() const override { return size_; }
  Index dimension() const override { return size_; }
  void add(Index n, double c, Vector<double>& x) const override { x[n] += c; }

  // Only a node's own hat and that hat's ancestors reach it.
  double measure(Index n, const Vector<double>& x) const override {
    double value = x[0], place = 0.5;  // within the hat's cell
    for (Index hat = n; hat > 0; hat /= 2) {
      value += x[hat] * (1 - std::abs(2 * place - 1));
      place = (place + static_cast<double>(hat % 2)) / 2;
    }
    return value;
  }

 private:
  Index size_;
};

// The sides of the polygon of the first hats, by walking their tree from left to right.
struct HatWalk {
  const Vector<double>& x;
  Index count;
  std::vector<double> edges;
  Rows<double> sides;

  void walk(Index n, double from, double width, double left, double right) {
    if (n >= count) {
      sides.row(std::ssize(edges)) << left, (right - left) / width;
      return edges.push_back(from);
    }
    const double middle = (left + right) / 2 + x[n];
    walk(2 * n, from, width / 2, left, middle);
    walk(2 * n + 1, from + width / 2, width / 2, middle, right);
  }
};

// The right half of [0, 1) is the left half of the period.
PeriodicFunction<double> polygon(const Vector<double>& x, Index count) {
  HatWalk hats{x, count, {}, Rows<double>(std::max<Index>(count, 2), 2)};
  hats.edges.reserve(count + 2);
  const double opposite = x[0] + (count > 1 ? x[1] : 0);
  hats.walk(3, -0.5, 0.5, opposite, x[0]);
  hats.walk(2, 0, 0.5, x[0], opposite);
  hats.edges.push_back(0.5);
  return Representation<double>::wrap(
      std::make_shared<Piecewise<double>>(std::move(hats.edges), std::move(hats.sides)));
}

PeriodicFunction<double> hat(Index n) {
  if (n == 0) return PeriodicFunction<double>::constant(1);
  const double half = 0.5 / hat_cells(n);
  const std::map<double, double> corners{
      {fold(hat_node(n) - half), 0}, {fold(hat_node(n)), 1}, {fold(hat_node(n) + half), 0}};
  std::vector<double> t;
  Vector<double> values(std::ssize(corners));
  for (const auto& [point, value] : corners) {
    values[std::ssize(t)] = value;
    t.push_back(point);
  }
  return PeriodicFunction<double>::from_polygon(t, values);
}

// `blur` is how far rounding may have moved a corner.
bool is_hat(AffinePieces& formula, Index n, double blur) {
  formula.set_parameter(static_cast<double>(n));
  const double node = hat_node(n), slope = n == 0 ? 0 : 2 * hat_cells(n), half = 1 / std::max(slope, 2.0);
  // A formula may also switch where it wraps around: at 0, or opposite the node.
  std::array cuts{-0.5, 0.5, 0.0, fold(node - half), fold(node), fold(node + half), fold(node + 0.5)};
  std::ranges::sort(cuts);
  const auto agrees = [&](double value, double t) {
    return std::abs(value - std::max(0.0, 1 - slope * std::abs(fold(t - node)))) <= 4 * epsilon + slope * blur;
  };
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    if (cuts[i - 1] == cuts[i]) continue;
    const double left = cuts[i - 1] + blur, right = cuts[i] - blur;
    const auto [first, last] = formula.ends(left, right);
    if (!agrees(first, left) || !agrees(last, right)) return false;
  }
  return true;
}

}  // namespace

StructuredPair<double> hat_pair(Index count) {
  constexpr double bytes_a_hat = 100;  // its coefficient, its corner of the polygon, and the cell that is integrated
  require_memory(bytes_a_hat * static_cast<double>(count), fmt::format("a run of {} steps", count));
  return {std::make_shared<Hats>(count), polygon};
}

bool are_hats(const IndexedFunctions& formula, const Points& points) {
  if (!formula.tree() || !formula.is_real()) return false;
  // With the period 1, every corner is a double and every sum on the way to it is exact.
  const double blur = formula.period() == 1 ? 0 : 4 * epsilon;
  AffinePieces pieces(*formula.tree());
  for (Index n = 0; n < points.size(); ++n) {
    if (std::abs(fold(points[n] - hat_node(n))) > blur || !is_hat(pieces, n, blur)) return false;
  }
  return true;
}

}  // namespace detail

System<PeriodicC<double>> faber_schauder() {
  const PeriodicC<double> space;
  return System<PeriodicC<double>>(evaluations(space, detail::hat_node), {space, detail::hat})
      .with_pair(detail::hat_pair);
}

}  // namespace kacz
