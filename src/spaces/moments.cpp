#include <algorithm>
#include <atomic>
#include <mutex>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "spaces/measure_data.hpp"
#include "spaces/poles.hpp"

// Measures that are known through their moments.
namespace kacz::detail {
namespace {

constexpr Index least_degree = 1 << 15;
// The filter below leaves a kernel whose mass beyond this many times 1 / degree is under 1e-9.
constexpr double kernel_reach = 32;
constexpr Index most_minors = 4096;  // their cost is the square of this

// The density whose moments are μ's up to half the degree, and fade out smoothly from there.
Representation<double>::Pointer smoothed_density(Vector<Complex> moments) {
  const auto degree = static_cast<double>(moments.size());
  for (Index n = moments.size() / 2; n < moments.size(); ++n)
    moments[n] *= std::erfc(23 * (static_cast<double>(n) / degree - 0.75)) / 2;
  return make_series<double>(two_sided(moments));
}

[[noreturn]] void refuse_moments(Index count) {
  throw InputError(
      fmt::format("these moments are not those of a positive measure: the first {} are not positive definite", count));
}

// Levinson's recursion finds the first Toeplitz minor that is not positive. The small shift lets measures of finitely
// many atoms pass, whose minors are 0.
void require_positive_minors(const Vector<Complex>& moments) {
  Vector<Complex> predictor = Vector<Complex>::Zero(moments.size()), previous;
  predictor[0] = 1;
  double error = 1 + 1e-8;
  for (Index n = 1; n < moments.size(); ++n) {
    const Complex reflection = -moments.segment(1, n).reverse().cwiseProduct(predictor.head(n)).sum() / error;
    error *= 1 - std::norm(reflection);
    if (!(error > 0)) refuse_moments(n + 1);
    previous = predictor.head(n).reverse().conjugate();
    predictor.segment(1, n) += reflection * previous;
  }
}

// Fejér's means of a positive measure are positive, which is a weaker test but a cheap one.
void require_positive_means(const Vector<Complex>& moments) {
  const Index count = moments.size();
  const Vector<Complex> tapered = moments.cwiseProduct(Vector<double>::LinSpaced(count + 1, 1, 0).head(count));
  if (grid_values<double>(two_sided(tapered), fft_size(2 * count + 2)).minCoeff() < -1e-9 * tapered.lpNorm<1>())
    refuse_moments(count);
}

}  // namespace

MeasureData smoothed_data(std::function<Vector<Complex>(Index)> moments) {
  struct Usual {
    std::once_flag made;
    Representation<double>::Pointer density;
  };
  const auto density = [moments, usual = std::make_shared<Usual>()](Index degree) {
    if (degree > least_degree) return smoothed_density(moments(degree));
    std::call_once(usual->made, [&] { usual->density = smoothed_density(moments(least_degree)); });
    return usual->density;
  };
  const auto rule = [density](const Smoothness& integrand, double frequency, const RuleSink& sink) {
    if (!integrand.poles.empty())
      throw InputError("an unbounded function cannot be integrated from this measure's moments");
    const Index degree = std::max(least_degree, static_cast<Index>(2 * frequency));
    const auto weight = density(degree);
    stream_panels(integrand.edges, frequency + static_cast<double>(degree), [&](Quadrature& piece) {
      Eigen::Map<Eigen::ArrayXd>(piece.weights.data(), std::ssize(piece.weights)) *=
          values_at(*weight, piece.nodes).array();
      sink(piece);
    });
  };
  const double blur = kernel_reach / least_degree;
  const auto mass_near = [density, blur](double point) {
    const auto weight = density(least_degree);
    constexpr int count = 8 * kernel_reach;
    double sum = 0;
    for (int j = 0; j <= count; ++j) {
      // Of the mass at the distance d, less than the share 1 / (2 d · degree) crosses the point.
      const double offset = blur * (2.0 * j / count - 1);
      sum += std::abs(weight->at(fold(point + offset))) / std::max(2 * std::abs(offset) * least_degree, 1.0);
    }
    return sum * 2 * blur / count;
  };
  return {.moments = std::move(moments), .rule = rule, .blur = blur, .mass_near = mass_near};
}

std::function<Vector<Complex>(Index)> checked_moments(std::function<Vector<Complex>(Index)> moments) {
  return [moments = std::move(moments), checked = std::make_shared<std::atomic<Index>>(0)](Index count) {
    Vector<Complex> result = moments(count);
    const Index known = *checked;
    for (Index n = known; n < count; ++n) {
      if (std::norm(result[n]) <= 1 + 2e-14) continue;
      throw InputError(fmt::format("moment {} {}, so these moments are not those of a positive measure", n,
                                   is_finite(result[n]) ? "exceeds 1 in size" : "is not finite"));
    }
    if (known < std::min(count, most_minors)) require_positive_minors(result.head(std::min(count, most_minors)));
    if (count > std::max(2 * known, most_minors)) require_positive_means(result);
    *checked = std::max(known, count);
    return result;
  };
}

std::vector<double> delicate_points(const Smoothness& smoothness, double blur) {
  std::vector<double> narrow;
  for (std::size_t e = 1; e < smoothness.edges.size(); ++e) {
    if (smoothness.edges[e] - smoothness.edges[e - 1] < blur / 2) narrow.push_back(smoothness.edges[e]);
  }
  std::vector<double> points = merged(smoothness.singularities, narrow);
  points.erase(std::unique(points.begin(), points.end(), [blur](double a, double b) { return b - a < blur / 2; }),
               points.end());
  return points;
}

}  // namespace kacz::detail
