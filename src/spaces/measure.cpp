#include <map>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "spaces/measure_data.hpp"

namespace kacz {
namespace {

// Where only moments are known, a function that no series resolves is cut at this degree.
constexpr Index cut_degree = 1 << 16;

template <Scalar S>
Vector<Complex> one_sided_sums(const Quadrature& rule, Vector<S> values, Index count) {
  values.array() *= Eigen::Map<const Eigen::ArrayXd>(rule.weights.data(), values.size());
  return fourier_sums(rule.nodes, values, count - 1).tail(count);
}

}  // namespace

Measure::Measure(detail::MeasureData data) : data_(std::make_shared<const detail::MeasureData>(std::move(data))) {}

Measure Measure::cantor() { return Measure({.moments = detail::cantor_moments, .rule = detail::cantor_rule}); }

Measure Measure::poisson(double r) {
  if (!(r >= 0 && r < 1)) throw InputError(fmt::format("the Poisson measure needs 0 <= r < 1, not {}", r));
  const auto moments = [r](Index count) {
    Vector<Complex> result = Vector<Complex>::Zero(count);
    for (Index n = 0; n < count && (n == 0 || result[n - 1].real() > 1e-30); ++n) result[n] = std::pow(r, n);
    return result;
  };
  const auto rule = [r](const std::vector<double>& edges, double frequency) {
    // The density has poles about (1 − r) / 2π from 0: grade the panels towards it.
    std::vector<double> graded;
    for (int level = 2; std::ldexp(32.0, -level) > 1 - r; ++level)
      graded.insert(graded.end(), {-std::ldexp(1.0, -level), std::ldexp(1.0, -level)});
    std::ranges::sort(graded);
    Quadrature result = gauss_panels(detail::merged(edges, graded), frequency);
    for (std::size_t i = 0; i < result.nodes.size(); ++i) {
      result.weights[i] *=
          (1 - r) * (1 + r) / ((1 - r) * (1 - r) + 4 * r * std::pow(std::sin(detail::pi * result.nodes[i]), 2));
    }
    return result;
  };
  return Measure({.moments = moments, .rule = rule});
}

Measure Measure::atoms(const std::vector<double>& points, const std::vector<double>& weights) {
  if (points.empty() || points.size() != weights.size())
    throw InputError("atoms need one weight a point, and at least one point");
  std::map<double, double> masses;
  double total = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    total += weights[i];
    if (!std::isfinite(points[i]) || !(weights[i] > 0) || !std::isfinite(total)) {
      throw InputError(fmt::format("atom {} needs a finite position and a positive weight, not {} and {}", i + 1,
                                   points[i], weights[i]));
    }
    masses[fold(points[i])] += weights[i];
  }
  Quadrature rule;
  for (const auto& [point, mass] : masses) {
    rule.nodes.push_back(point);
    rule.weights.push_back(mass / total);
  }
  const auto moments = [rule](Index count) {
    Vector<Complex> result = one_sided_sums<double>(rule, Vector<double>::Ones(std::ssize(rule.nodes)), count);
    result[0] = 1;
    return result;
  };
  return Measure({.moments = moments,
                  .rule = [rule](const std::vector<double>&, double) { return rule; },
                  .dimension = std::ssize(masses)});
}

Measure Measure::from_moments(std::function<Complex(Index)> moment) {
  if (!moment || !(std::abs(moment(0) - 1.0) <= 1e-14))
    throw InputError("a probability measure has the moment 1 at n = 0");
  return Measure({.moments = [moment = std::move(moment)](Index count) {
    Vector<Complex> result(count);
    for (Index n = 0; n < count; ++n) {
      result[n] = moment(n);
      if (!(std::abs(result[n]) <= 1 + 1e-14))
        throw InputError(fmt::format("moment {} exceeds 1 in size, as no measure's does", n));
    }
    return result;
  }});
}

Vector<Complex> Measure::moments(Index count) const {
  if (count < 1) throw InputError(fmt::format("expected at least one moment, not {}", count));
  require_memory(16.0 * static_cast<double>(count), fmt::format("a list of {} moments", count));
  return data_->moments(count);
}

template <Scalar S>
Vector<Complex> Measure::transform(const PeriodicFunction<S>& f, Index count) const {
  if (count < 1) throw InputError(fmt::format("expected at least one integral, not {}", count));
  if (data_->rule && (!f.degree() || data_->dimension)) {
    const detail::Smoothness& smoothness = detail::Representation<S>::of(f)->smoothness;
    const Quadrature rule = data_->rule(smoothness.edges, static_cast<double>(count) + smoothness.bandwidth);
    return one_sided_sums(rule, f.with_period(1)(rule.nodes), count);
  }
  // Σ_k f̂_k μ̂(n − k).
  const Index degree = f.degree().value_or(cut_degree);
  Vector<Complex> two_sided(count + 2 * degree);
  two_sided.tail(count + degree) = moments(count + degree);
  two_sided.head(degree) = two_sided.segment(degree + 1, degree).reverse().conjugate();
  two_sided = detail::convolve(two_sided, f.coefficients(degree));
  return two_sided.segment(2 * degree, count);
}

template <Scalar S>
double Measure::integration_error(const PeriodicFunction<S>& f) const {
  if (f.degree() || data_->rule) return 0;
  return distance(f, PeriodicFunction<S>::from_coefficients(f.coefficients(cut_degree), f.period())).sup;
}

std::optional<Index> Measure::dimension() const { return data_->dimension; }

#define KACZ_INSTANTIATE(S)                                                             \
  template Vector<Complex> Measure::transform(const PeriodicFunction<S>&, Index) const; \
  template double Measure::integration_error(const PeriodicFunction<S>&) const;
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
