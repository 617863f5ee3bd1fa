#include <algorithm>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "kernels/lapack.hpp"
#include "spaces/gauss.hpp"
#include "spaces/measure_data.hpp"

// The Cantor measure is the law of T = Σ_{k≥1} ±3^−k: half of it is a copy of the whole under t ↦ (t ± 1) / 3.
namespace kacz::detail {
namespace {

// E T^j / j! for j < count, from T = (T ± 1) / 3.
std::vector<double> scaled_power_moments(int count) {
  std::vector<double> moments(count, 0.0);
  moments[0] = 1;
  for (int j = 2; j < count; j += 2) {
    for (int i = 0; i < j; i += 2) moments[j] += moments[i] / std::tgamma(j - i + 1);
    moments[j] /= std::pow(3.0, j) - 1;
  }
  return moments;
}

// The Gauss rule with the same low moments as a discrete symmetric measure (Stieltjes, then Golub and Welsch).
Quadrature compressed(const Eigen::ArrayXd& nodes, const Eigen::ArrayXd& weights) {
  Matrix<double> jacobi = Matrix<double>::Zero(panel_nodes, panel_nodes);
  Eigen::ArrayXd previous = Eigen::ArrayXd::Zero(nodes.size());
  Eigen::ArrayXd current = weights.sqrt();
  double beta = 0;
  for (int j = 1; j < panel_nodes; ++j) {
    previous = nodes * current - beta * previous;
    beta = jacobi(j, j - 1) = previous.matrix().norm();
    previous /= beta;
    previous.swap(current);
  }
  const Vector<double> roots = hermitian_eigenvalues(jacobi, true);
  const Vector<double> masses = jacobi.row(0).cwiseAbs2() / jacobi.row(0).squaredNorm();
  return {{roots.begin(), roots.end()}, {masses.begin(), masses.end()}};
}

// Each level of self-similarity divides the error in the moments by 9.
Quadrature cantor_gauss_rule() {
  Quadrature rule{{0}, {1}};
  for (int round = 0; round < 3; ++round) {
    Eigen::ArrayXd nodes = Eigen::Map<Eigen::ArrayXd>(rule.nodes.data(), std::ssize(rule.nodes));
    Eigen::ArrayXd weights = Eigen::Map<Eigen::ArrayXd>(rule.weights.data(), nodes.size());
    for (int level = 0; level < 8; ++level) {
      nodes = (Eigen::ArrayXd(2 * nodes.size()) << (nodes - 1) / 3, (nodes + 1) / 3).finished();
      weights = (weights / 2).replicate(2, 1).eval();
    }
    rule = compressed(nodes, weights);
  }
  return rule;
}

}  // namespace

Vector<Complex> cantor_moments(Index count) {
  // The factors with 3^k below 3 count are periodic in n, and built up level by level.
  Vector<double> factors = long_copy(Vector<double>::Ones(count));
  Index period = 1;
  while (period < count) {
    const Index previous = std::exchange(period, 3 * period), length = std::min(period, count);
    for (Index n = previous; n < length; ++n) factors[n] = factors[n - previous];
    for (Index n = 1; n < length; ++n) {
      factors[n] = 2 * n > period
                       ? factors[period - n]
                       : factors[n] * std::cos(2 * pi * static_cast<double>(n) / static_cast<double>(period));
    }
  }
  // The remaining ones are E cos(2πyT) at y = n / period < 1, a rapidly converging series.
  static const std::vector<double> series = scaled_power_moments(31);
  using Chunk = Eigen::Array<double, 16, 1>;
  Vector<Complex> moments = long_vector<Complex>(count);
  for (Index first = 0; first < count; first += Chunk::SizeAtCompileTime) {
    const Chunk squares =
        ((Chunk::LinSpaced(0, 15) + static_cast<double>(first)) * (2 * pi / static_cast<double>(period))).square();
    Chunk rest = Chunk::Zero();
    for (int j = 30; j >= 0; j -= 2) rest = series[j] - rest * squares;
    const Index length = std::min<Index>(rest.size(), count - first);
    moments.segment(first, length) = factors.segment(first, length).array() * rest.head(length);
  }
  return moments;
}

void cantor_rule(const std::vector<double>& edges, double frequency, const RuleSink& sink) {
  static const Quadrature unit = cantor_gauss_rule();
  Quadrature rule;
  const std::function<void(long double, long double, double)> cover = [&](long double centre, long double width,
                                                                          double mass) {
    const auto left = static_cast<double>(centre - width / 2), right = static_cast<double>(centre + width / 2);
    const auto edge = std::ranges::upper_bound(edges, left);
    const bool straddles = edge != edges.end() && *edge < right && width > 1e-15;
    if (straddles || panel_count(right - left, frequency) > 1) {
      cover(centre - width / 3, width / 3, mass / 2);
      cover(centre + width / 3, width / 3, mass / 2);
      return;
    }
    for (int j = 0; j < panel_nodes; ++j) {
      rule.nodes.push_back(std::min(static_cast<double>(centre + width * unit.nodes[j]), 0.5 - 0x1p-54));
      rule.weights.push_back(mass * unit.weights[j]);
    }
  };
  cover(0, 1, 1);
  sink(rule);
}

}  // namespace kacz::detail
