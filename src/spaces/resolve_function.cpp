#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/random.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "spaces/representation.hpp"

namespace kacz::detail {
namespace {

constexpr Index first_grid = 4096;
constexpr Index last_grid = 65536;

// The series of the samples, if it also gives the values between them.
template <Scalar S>
std::optional<SampledSeries> resolved_series(const std::function<S(double)>& f, const Vector<S>& samples,
                                             const Hints& hints) {
  std::optional<SampledSeries> found = settled_series(samples, samples.size() / 4, hints.noise);
  if (!found) return found;
  const std::vector<double>& edges = hints.edges;
  const double noise = found->noise;
  // A frequency beyond the grid looks like a low one on it, but not off it.
  const auto series = make_series<S>(found->coefficients);
  const Random random(0, "aliasing");
  const auto misses = [&](double u) { return std::abs(u) < 0.5 && std::abs(series->at(u) - f(u)) > 200 * noise; };
  for (Index i = 0; i < 16; ++i) {
    if (misses(random.uniform(i) - 0.5)) return std::nullopt;
  }
  for (std::size_t i = 1; i < edges.size(); ++i) {  // nor is a feature between two of its points
    if (misses(std::midpoint(edges[i - 1], edges[i]))) return std::nullopt;
  }
  // Nor is a spike that ends within the doubles around it, or the value at one point, on which an atom may lie.
  if (std::ranges::any_of(hints.cusps, misses) || std::ranges::any_of(hints.dots, misses)) return std::nullopt;
  return found;
}

}  // namespace

template <Scalar S>
std::optional<SampledSeries> settled_series(const Vector<S>& samples, Index spare, double least_noise, Index centre) {
  const Index n = samples.size();
  const double size = std::sqrt(samples.cwiseAbs2().maxCoeff());
  const double slope =
      std::sqrt((samples.tail(n - 1) - samples.head(n - 1)).cwiseAbs2().maxCoeff()) * static_cast<double>(n);
  const double noise = epsilon * (size + slope / 2 + pi * size * std::abs(static_cast<double>(centre))) + least_noise;
  Vector<Complex> c = interpolating_coefficients(samples);
  if (centre != 0) {  // on the grid, k and k + n are one mode
    c[0] *= 2;
    std::rotate(c.data(), c.data() + (centre % n + n) % n, c.data() + n);
    c[n] = c[0] /= 2;
  }
  const Vector<double> squares = c.cwiseAbs2();
  const double plateau = std::sqrt(std::max(squares.head(spare).maxCoeff(), squares.tail(spare).maxCoeff()));
  if (plateau > epsilon * size / 4 + 8 * noise / std::sqrt(n)) return std::nullopt;

  const double cut = std::pow(std::max(4 * plateau, epsilon * size / 4), 2);
  Index degree = n / 2;
  while (degree > 0 && std::max(squares[n / 2 - degree], squares[n / 2 + degree]) <= cut) --degree;
  const double dropped = std::sqrt(squares.head(n / 2 - degree).sum() + squares.tail(n / 2 - degree).sum());
  return SampledSeries{with_degree(c, degree), dropped, noise, centre};
}

template std::optional<SampledSeries> settled_series(const Vector<Complex>&, Index, double, Index);

void require_moderate(Complex value, double t) {
  if (std::norm(value) < 1e200) return;
  throw InputError(fmt::format("the function is {} at t = {:.6g}", is_finite(value) ? "above 1e100" : "not finite", t));
}

template <Scalar S>
typename Representation<S>::Pointer resolve_function(std::function<S(double)> f, double period, const Hints& hints,
                                                     Batch<S> batch) {
  const std::function<S(double)> finite = [f = std::move(f), period](double u) {
    const S value = f(u);
    require_moderate(value, u * period);
    return value;
  };
  const Formula<S> unresolved(finite, {}, {}, batch);
  Vector<S> samples;
  for (Index n = hints.suspect ? last_grid : first_grid; n <= last_grid; n *= 4) {
    std::vector<double> grid(n);
    for (Index j = 0; j < n; ++j) grid[j] = fold(static_cast<double>(j) / static_cast<double>(n));
    samples = values_at(unresolved, grid);
    for (Index j = 0; j < n; ++j) require_moderate(samples[j], grid[j] * period);
    const double size = samples.cwiseAbs().maxCoeff();
    const auto is_large = [&](double u) { return std::abs(finite(fold(u))) >= 1e-100; };
    if (size > 0 && size < 1e-100 && std::ranges::none_of(hints.edges, is_large))
      throw InputError("the function stays below 1e-100, where squares underflow");
    if (auto series = resolved_series(finite, samples, hints)) {
      const Index degree = series->coefficients.size() / 2;
      // At a narrow peak, the coefficients that were dropped add up to far more than their norm.
      const double miss = (grid_values<S>(series->coefficients, n) - samples).cwiseAbs().maxCoeff();
      const Smoothness smoothness{.bandwidth = static_cast<double>(degree),
                                  .error = std::max(series->dropped, series->noise),
                                  .roughness = miss + series->noise};
      return std::make_shared<Formula<S>>(finite, smoothness, std::move(series->coefficients), batch);
    }
  }
  Vector<double> sizes = samples.cwiseAbs();
  // A narrow peak leaves the typical value 0, against which its flanks would be followed down to underflow.
  double least_scale = sizes.mean();
  for (std::size_t i = 1; i < hints.edges.size(); ++i) {
    least_scale = std::max(least_scale, std::abs(finite(std::midpoint(hints.edges[i - 1], hints.edges[i]))) *
                                            (hints.edges[i] - hints.edges[i - 1]));
  }
  const auto typical = sizes.begin() + sizes.size() * 9 / 10;  // not the maximum, which a spike would set
  std::nth_element(sizes.begin(), typical, sizes.end());
  return std::make_shared<Formula<S>>(finite, find_panels(unresolved, std::max(*typical, least_scale), period, hints),
                                      Vector<Complex>(), std::move(batch));
}

template Representation<double>::Pointer resolve_function(std::function<double(double)>, double, const Hints&,
                                                          Batch<double>);
template Representation<Complex>::Pointer resolve_function(std::function<Complex(double)>, double, const Hints&,
                                                           Batch<Complex>);

}  // namespace kacz::detail
