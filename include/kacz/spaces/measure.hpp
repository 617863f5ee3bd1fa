#pragma once

#include <kacz/spaces/periodic_function.hpp>

namespace kacz {

namespace detail {
struct MeasureData;
}

/// A probability measure μ on [−1/2, 1/2], with moments μ̂(n) = ∫ exp(−2πint) dμ. Functions are read over their own
/// period, scaled to that interval.
class Measure {
 public:
  /// The middle-thirds Cantor measure: μ̂(n) = Π_{k≥1} cos(2πn / 3^k).
  static Measure cantor();
  /// The Poisson kernel as a density: μ̂(n) = r^|n|, for 0 ≤ r < 1.
  static Measure poisson(double r);
  /// Point masses, with positive weights that are scaled to sum to 1.
  static Measure atoms(const std::vector<double>& points, const std::vector<double>& weights);
  /// Any measure, by μ̂(n) for n ≥ 0, with μ̂(0) = 1. Moments determine the integrals of continuous functions only:
  /// see integration_error.
  static Measure from_moments(std::function<Complex(Index n)> moment);

  /// μ̂(0), …, μ̂(count − 1).
  Vector<Complex> moments(Index count) const;
  /// ∫ f(t) exp(−2πint) dμ for n = 0, …, count − 1.
  template <Scalar S>
  Vector<Complex> transform(const PeriodicFunction<S>& f, Index count) const;
  /// A bound on what `transform` may be off by, beyond rounding. It is 0 unless the measure is known by its moments
  /// alone and f has to be cut to a Fourier series.
  template <Scalar S>
  double integration_error(const PeriodicFunction<S>& f) const;
  /// The dimension of L²(μ), where it is finite.
  std::optional<Index> dimension() const;

 private:
  explicit Measure(detail::MeasureData data);

  std::shared_ptr<const detail::MeasureData> data_;
};

}  // namespace kacz
