#include <algorithm>

#include "core/memory.hpp"
#include "core/numbers.hpp"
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

}  // namespace kacz::detail
