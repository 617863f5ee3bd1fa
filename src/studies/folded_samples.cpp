#include "studies/folded_samples.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

namespace kacz::detail {
namespace {

// 1/σ², as a share of the largest. The few smallest errors count as the next one, or they would hold all others back.
std::vector<double> weights_of(const std::vector<double>& errors) {
  for (std::size_t n = 0; n < errors.size(); ++n) {
    if (!(errors[n] > 0) || !std::isfinite(errors[n]))
      throw InputError(fmt::format("the error of sample {} is not a positive number", n + 1));
  }
  std::vector<double> weights = errors;
  const auto small = weights.begin() + std::min<Index>(10, std::ssize(errors) / 10);
  std::ranges::nth_element(weights, small);
  std::ranges::transform(errors, weights.begin(), [least = *small](double error) {
    return std::pow(std::clamp(least / error, 1e-100, 1.0), 2);
  });
  return weights;
}

}  // namespace

FoldedSamples::FoldedSamples(const Samples& samples, const LearnOptions& options)
    : values(std::ssize(samples.values)), centred_(options.center) {
  if (!(options.period > 0) || !std::isfinite(options.period)) {
    throw OptionError("period", fmt::format("expected a positive number, got {}", options.period));
  }
  if (samples.times.empty() || samples.times.size() != samples.values.size()) {
    throw InputError("samples need one value a time, and at least one");
  }
  if (!samples.errors.empty() && samples.errors.size() != samples.times.size())
    throw InputError("samples need one error a time, or none");
  for (Index n = 0; n < size(); ++n) {
    if (!std::isfinite(samples.times[n]) || !(std::abs(samples.values[n]) < 1e140)) {
      throw InputError(fmt::format("sample {} is not finite, or above 1e140", n + 1));
    }
    t.push_back(fold(samples.times[n], options.period));
    values[n] = samples.values[n];
  }
  if (!samples.errors.empty()) weights = weights_of(samples.errors);
  measured = values;
  subtract_mean();
}

FoldedSamples::FoldedSamples(const FoldedSamples& all, std::span<const Index> chosen)
    : measured(std::ssize(chosen)), centred_(all.centred_) {
  t.reserve(chosen.size());
  for (const Index n : chosen) {
    measured[std::ssize(t)] = all.measured[n];
    t.push_back(all.t[n]);
    if (!all.weights.empty()) weights.push_back(all.weights[n]);
  }
  subtract_mean();
}

void FoldedSamples::subtract_mean() {
  if (centred_)
    mean = weights.empty() ? measured.mean()
                           : measured.dot(Eigen::Map<const Vector<double>>(weights.data(), measured.size())) / weight();
  values = measured.array() - mean;
}

FoldedSamples FoldedSamples::without(std::span<const Index> positions) const {
  if (positions.empty()) return *this;
  std::vector<Index> kept;
  for (Index n = 0; n < size(); ++n) {
    if (!std::ranges::binary_search(positions, n)) kept.push_back(n);
  }
  return {*this, kept};
}

double FoldedSamples::weight() const {
  return weights.empty() ? static_cast<double>(t.size()) : std::reduce(weights.begin(), weights.end());
}

double FoldedSamples::rms(const Vector<double>& misses) const {
  if (weights.empty()) return misses.stableNorm() / std::sqrt(weight());
  const Vector<double> weighted =
      misses.cwiseProduct(Eigen::Map<const Vector<double>>(weights.data(), size()).cwiseSqrt());
  return weighted.stableNorm() / std::sqrt(weight());
}

SolverOptions with_odds(SolverOptions options, const Points& points) {
  if (options.order == Order::weighted && options.weights.empty()) options.weights = points.cell_widths();
  return options;
}

}  // namespace kacz::detail
