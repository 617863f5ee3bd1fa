#include <map>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "spaces/measure_data.hpp"

namespace kacz {
namespace {

// Where only moments are known, a function that no series resolves is cut at this degree.
constexpr Index cut_degree = 1 << 16;

}  // namespace

Measure::Measure(detail::MeasureData data) : data_(std::make_shared<const detail::MeasureData>(std::move(data))) {}

Measure Measure::cantor() { return Measure({.moments = detail::cantor_moments, .rule = detail::cantor_rule}); }

Measure Measure::poisson(double r) {
  if (!(r >= 0 && r < 1)) throw InputError(fmt::format("the Poisson measure needs 0 <= r < 1, not {}", r));
  const auto moments = [r](Index count) {
    Vector<Complex> result = detail::long_copy(Vector<Complex>::Zero(count));
    for (Index n = 0; n < count && (n == 0 || result[n - 1].real() > 1e-30); ++n) result[n] = std::pow(r, n);
    return result;
  };
  const auto rule = [r](const std::vector<double>& edges, double frequency, const detail::RuleSink& sink) {
    // The density has poles about (1 − r) / 2π from 0: grade the panels towards it.
    std::vector<double> graded;
    for (int level = 2; std::ldexp(32.0, -level) > 1 - r; ++level) {
      graded.insert(graded.end(), {-std::ldexp(1.0, -level), std::ldexp(1.0, -level)});
    }
    std::ranges::sort(graded);
    detail::stream_panels(detail::merged(edges, graded), frequency, [&](Quadrature& piece) {
      for (std::size_t i = 0; i < piece.nodes.size(); ++i) {
        piece.weights[i] *=
            (1 - r) * (1 + r) / ((1 - r) * (1 - r) + 4 * r * std::pow(std::sin(detail::pi * piece.nodes[i]), 2));
      }
      sink(piece);
    });
  };
  return Measure({.moments = moments, .rule = rule});
}

Measure Measure::atoms(const std::vector<double>& points, const std::vector<double>& weights) {
  if (points.empty() || points.size() != weights.size()) {
    throw InputError("atoms need one weight a point, and at least one point");
  }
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
  const auto stream = [rule](const detail::RuleSink& sink) {
    Quadrature piece = rule;
    sink(piece);
  };
  const auto moments = [stream](Index count) {
    Vector<Complex> result =
        detail::streamed_sums(stream, *detail::make_series<double>(Vector<Complex>::Ones(1)), count - 1, false);
    result[0] = 1;
    return result;
  };
  return Measure({.moments = moments,
                  .rule = [stream](const std::vector<double>&, double, const detail::RuleSink& sink) { stream(sink); },
                  .dimension = std::ssize(masses)});
}

Measure Measure::from_moments(std::function<Complex(Index)> moment) {
  if (!moment || !(std::abs(moment(0) - 1.0) <= 1e-14)) {
    throw InputError("a probability measure has the moment 1 at n = 0");
  }
  return Measure({.moments = [moment = std::move(moment)](Index count) {
    Vector<Complex> result(count);
    for (Index n = 0; n < count; ++n) {
      result[n] = moment(n);
      if (!(std::abs(result[n]) <= 1 + 1e-14)) {
        throw InputError(fmt::format("moment {} exceeds 1 in size, as no measure's does", n));
      }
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
    const detail::Representation<S>& values = *detail::Representation<S>::of(f);
    const double frequency = static_cast<double>(count) + values.smoothness.bandwidth;
    const auto rule = [&](const detail::RuleSink& sink) { data_->rule(values.smoothness.edges, frequency, sink); };
    return detail::streamed_sums(rule, values, count - 1, false);
  }
  // Σ_k f̂_k μ̂(n − k), first over the moments with n − k ≥ 0 and then over the others.
  const Index degree = f.degree().value_or(cut_degree);
  const Vector<Complex> c = f.coefficients(degree);
  Vector<Complex> result = moments(count + degree);
  const Vector<Complex> negative = result.segment(1, degree).reverse().conjugate();
  result = detail::long_copy(detail::convolve(result, c).segment(degree, count));
  const Index reached = std::min(degree, count);
  if (degree > 0) result.head(reached) += detail::convolve(negative, c).segment(2 * degree, reached);
  return result;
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
