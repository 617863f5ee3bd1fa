#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "kernels/lapack.hpp"
#include "spaces/measure_data.hpp"
#include "spaces/poles.hpp"

// A self-similar measure is the law of T = Σ_{l≥0} ρ^l D_l, for independent offsets D_l.
namespace kacz::detail {
namespace {

constexpr double finest_cell = 1e-15;
constexpr double lightest_cell = 1e-17;
constexpr Index most_cells = 1 << 24;

// The Gauss rule with the same low moments as a discrete measure (Lanczos, then Golub and Welsch).
Quadrature compressed(const Eigen::ArrayXd& nodes, const Eigen::ArrayXd& weights) {
  Matrix<double> jacobi = Matrix<double>::Zero(panel_nodes, panel_nodes), basis(nodes.size(), panel_nodes);
  Vector<double> next = weights.sqrt();
  Index size = 0;
  for (; size < panel_nodes && next.norm() > 1e-12; ++size) {
    if (size > 0) jacobi(size, size - 1) = jacobi(size - 1, size) = next.norm();
    basis.col(size) = next.normalized();
    next = nodes * basis.col(size).array();
    jacobi(size, size) = basis.col(size).dot(next);
    for (int pass = 0; pass < 2; ++pass) {
      for (Index j = 0; j <= size; ++j) next -= basis.col(j).dot(next) * basis.col(j);
    }
  }
  jacobi.conservativeResize(size, size);
  const Vector<double> roots = hermitian_eigenvalues(jacobi, true);
  const Vector<double> masses = jacobi.row(0).cwiseAbs2() / jacobi.row(0).squaredNorm();
  return {{roots.begin(), roots.end()}, {masses.begin(), masses.end()}};
}

class SelfSimilar {
 public:
  // The copy start + scale · T, and its mass.
  struct Cell {
    long double start = 0;
    long double scale = 1;
    double mass = 1;
  };

  SelfSimilar(long double ratio, std::vector<long double> offsets, std::vector<double> probabilities)
      : ratio_(ratio),
        offsets_(std::move(offsets)),
        probabilities_(std::move(probabilities)),
        hull_{offsets_.front() / (1 - ratio), offsets_.back() / (1 - ratio)} {}

  Bounds span(const Cell& cell) const {
    return {static_cast<double>(cell.start + cell.scale * hull_.lower),
            static_cast<double>(cell.start + cell.scale * hull_.upper)};
  }

  // Shows `visit` the cells in turn, and the parts of each for which it returns true.
  void descend(const std::function<bool(const Cell&, const Bounds&)>& visit) const {
    std::vector<Cell> open{{}};
    for (Index count = 0; !open.empty(); ++count) {
      if (count > most_cells)
        throw InputError("the measure's pieces crowd too much to integrate this function against it");
      const Cell cell = open.back();
      open.pop_back();
      if (!visit(cell, span(cell))) continue;
      for (std::size_t j = offsets_.size(); j-- > 0;) {
        open.push_back({cell.start + cell.scale * offsets_[j], cell.scale * ratio_, cell.mass * probabilities_[j]});
      }
    }
  }

  // Each level of self-similarity multiplies the error in the moments by ρ², or less.
  Quadrature gauss_rule() const {
    const double mean =
        std::inner_product(offsets_.begin(), offsets_.end(), probabilities_.begin(), 0.0L) / (1 - ratio_);
    const double width = hull_.upper - hull_.lower;
    Quadrature rule{{0}, {1}};  // of (T − mean) / width
    for (int level = 0; level < 8 + std::log(epsilon) / std::log(ratio_) / 2; ++level) {
      const Index size = std::ssize(rule.nodes), count = size * std::ssize(offsets_);
      rule = compressed(
          Eigen::ArrayXd::NullaryExpr(count,
                                      [&](Index i) {
                                        return static_cast<double>(ratio_ * rule.nodes[i % size] +
                                                                   (offsets_[i / size] - (1 - ratio_) * mean) / width);
                                      }),
          Eigen::ArrayXd::NullaryExpr(count,
                                      [&](Index i) { return rule.weights[i % size] * probabilities_[i / size]; }));
    }
    for (double& node : rule.nodes) node = mean + width * node;
    return rule;
  }

  // μ̂(n) = Π_l Σ_j p_j exp(−2πin ρ^l d_j). The factors whose phases stay below 1 make a rapidly converging series.
  Vector<Complex> moments(Index count) const {
    const double radius = std::max(-hull_.lower, hull_.upper);
    Vector<Complex> result = long_copy(Vector<Complex>::Ones(count));
    long double scale = 1;
    for (; 2 * pi * radius * scale * count > 1; scale *= ratio_) multiply_by_level(result, scale);
    const std::vector<double> series = scaled_power_moments(20);
    for (Index n = 1; n < count; ++n) {
      const auto angle = static_cast<double>(-2 * pi * scale * n);
      Complex rest = 0;
      for (std::size_t j = series.size(); j-- > 0;)
        rest = Complex(series[j] - angle * rest.imag(), angle * rest.real());
      result[n] = times(result[n], rest);
    }
    result[0] = 1;
    if (is_even()) result.imag().setZero();
    return result;
  }

 private:
  void multiply_by_level(Vector<Complex>& moments, long double scale) const {
    constexpr Index block = 256;
    const auto wave = [&](std::size_t j, Index n) {
      return std::polar(1.0, -2 * pi * static_cast<double>(std::remainder(scale * offsets_[j] * n, 1.0L)));
    };
    const Index width = std::min(block, moments.size());
    const Matrix<Complex> within =
        Matrix<Complex>::NullaryExpr(width, std::ssize(offsets_), [&](Index i, Index j) { return wave(j, i); });
    Vector<Complex> sum(width);
    for (Index first = 0; first < moments.size(); first += width) {
      sum.setZero();
      for (Index j = 0; j < within.cols(); ++j) sum += probabilities_[j] * wave(j, first) * within.col(j);
      const Index length = std::min(width, moments.size() - first);
      moments.segment(first, length).array() *= sum.head(length).array();
    }
  }

  // E T^j / j! for j < count, from T = ρT + D.
  std::vector<double> scaled_power_moments(int count) const {
    std::vector<double> moments(count, 0.0);
    moments[0] = 1;
    for (int j = 1; j < count; ++j) {
      for (int r = 0; r < j; ++r) {
        for (std::size_t i = 0; i < offsets_.size(); ++i) {
          moments[j] += probabilities_[i] * std::pow(ratio_, r) * moments[r] * std::pow(offsets_[i], j - r) /
                        std::tgamma(j - r + 1);
        }
      }
      moments[j] /= 1 - std::pow(ratio_, j);
    }
    return moments;
  }

  bool is_even() const {
    return std::equal(offsets_.begin(), offsets_.end(), offsets_.rbegin(),
                      [](long double a, long double b) { return a == -b; }) &&
           std::equal(probabilities_.begin(), probabilities_.end(), probabilities_.rbegin());
  }

  long double ratio_;                 // so that thirds stay thirds at high frequencies
  std::vector<long double> offsets_;  // ascending
  std::vector<double> probabilities_;
  struct {
    long double lower;
    long double upper;
  } hull_;
};

bool is_divisible(const SelfSimilar::Cell& cell, const Bounds& span) {
  return span.upper - span.lower > finest_cell && cell.mass > lightest_cell;
}

// The mass of the finest cells that come within a margin of a point on the circle.
double mass_at(const SelfSimilar& measure, double point, double margin) {
  double mass = 0;
  measure.descend([&](const SelfSimilar::Cell& cell, const Bounds& span) {
    const auto holds = [&](double u) { return span.lower - margin < u && u < span.upper + margin; };
    if (!holds(point) && !holds(point + 1)) return false;
    mass += is_divisible(cell, span) ? 0 : cell.mass;
    return is_divisible(cell, span);
  });
  return mass;
}

void cover(const SelfSimilar& measure, const Quadrature& unit, const Smoothness& integrand, double frequency,
           const RuleSink& sink) {
  for (const Pole& pole : integrand.poles) {
    if (mass_at(measure, pole.at, std::max(pole.reach, finest_cell)) == 0) continue;
    throw InputError(fmt::format(
        "a function is unbounded at {:.6g} of the period, on the measure's support, where it cannot be integrated",
        pole.at));
  }
  const std::vector<double> edges = merged(integrand.edges, pole_edges(integrand.poles));
  Quadrature piece;
  measure.descend([&](const SelfSimilar::Cell& cell, const Bounds& span) {
    const auto edge = std::ranges::upper_bound(edges, span.lower);
    const bool straddles =
        edge != edges.end() && *edge < span.upper && *edge > -0.5 && *edge < 0.5 && is_divisible(cell, span);
    if (straddles || panel_count(span.upper - span.lower, frequency) > 1) return true;
    if (piece.nodes.size() > 4000) {
      sink(piece);
      piece = {};
    }
    // A node that rounds to the end of its cell could take its value from beyond a jump.
    const double lowest = std::nextafter(std::max(span.lower, -0.5), 1),
                 highest = std::nextafter(std::min(span.upper, 0.5), -1);
    for (std::size_t j = 0; j < unit.nodes.size(); ++j) {
      piece.nodes.push_back(
          std::min(std::max(static_cast<double>(cell.start + cell.scale * unit.nodes[j]), lowest), highest));
      piece.weights.push_back(cell.mass * unit.weights[j]);
    }
    return false;
  });
  sink(piece);
}

// One point in each of about 500 cells.
std::vector<double> drawn_support(const SelfSimilar& measure, double ratio, std::size_t maps) {
  const double scale = std::pow(ratio, std::floor(std::log(1000) / std::log(maps)) - 0.5);
  std::vector<double> points;
  measure.descend([&](const SelfSimilar::Cell& cell, const Bounds& span) {
    if (cell.scale > scale) return true;
    points.push_back(span.lower);
    return false;
  });
  std::ranges::sort(points);
  return points;
}

}  // namespace

MeasureData self_similar_data(long double ratio, const std::vector<long double>& offsets,
                              const std::vector<double>& probabilities) {
  const auto measure = std::make_shared<const SelfSimilar>(ratio, offsets, probabilities);
  const auto moments = [measure](Index count) { return measure->moments(count); };
  // Where the pieces cannot fit side by side, the cells around any point multiply too fast to follow.
  if (ratio * static_cast<double>(offsets.size()) > 1 + 1e-12) return smoothed_data(moments);

  const auto touches = [measure](const Bounds& panel) {
    bool found = false;
    measure->descend([&](const SelfSimilar::Cell& cell, const Bounds& span) {
      if (found || span.upper < panel.lower || span.lower > panel.upper) return false;
      found = span.upper - span.lower < panel.upper - panel.lower || !is_divisible(cell, span);
      return !found;
    });
    return found;
  };
  return {
      .moments = moments,
      .rule = [measure, unit = measure->gauss_rule()](
                  const Smoothness& integrand, double frequency,
                  const RuleSink& sink) { cover(*measure, unit, integrand, frequency, sink); },
      .touches = touches,
      .blur = finest_cell,
      .mass_near =
          [measure](double point) { return std::abs(point) == 0.5 ? 0 : mass_at(*measure, point, finest_cell / 2); },
      .support = drawn_support(*measure, ratio, offsets.size())};
}

}  // namespace kacz::detail
