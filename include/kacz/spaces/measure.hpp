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
  /// dt.
  static Measure lebesgue();

  /// The middle-thirds Cantor measure: μ̂(n) = Π_{k≥1} cos(2πn / 3^k).
  static Measure cantor();
  /// The measure that the maps t ↦ ratio · t + offsets[j] reproduce, taken with these probabilities (by default equal
  /// ones). Its support must lie in [−1/2, 1/2]; its pieces may overlap.
  static Measure self_similar(double ratio, const std::vector<double>& offsets,
                              const std::vector<double>& probabilities = {});

  /// w(t) dt, scaled to mass 1, for a w that is nowhere negative. An expression may have any pole that can be
  /// integrated.
  static Measure density(const PeriodicFunction<double>& w);
  /// The same from an expression.
  static Measure density(const std::string& expression, double period = 1, const Definitions& definitions = {});

  /// The Poisson kernel as a density: μ̂(n) = r^|n|, for 0 ≤ r < 1.
  static Measure poisson(double r);
  /// Point masses, with positive weights that are scaled to sum to 1.
  static Measure atoms(const std::vector<double>& points, const std::vector<double>& weights);
  /// Any measure, by μ̂(n) for n ≥ 0, with μ̂(0) = 1. Moments determine the integrals of continuous functions only:
  /// see integration_error. Those that turn out not to be positive definite are refused when they are first needed.
  static Measure from_moments(std::function<Complex(Index n)> moment);
  /// The same from an expression in n.
  static Measure from_moments(const std::string& expression, const Definitions& definitions = {});

  /// (1 − share) μ + share · dt.
  Measure with_lebesgue(double share) const;

  /// μ̂(0), …, μ̂(count − 1).
  Vector<Complex> moments(Index count) const;
  /// ∫ f(t) exp(−2πint) dμ for n = 0, …, count − 1.
  template <Scalar S>
  Vector<Complex> transform(const PeriodicFunction<S>& f, Index count) const;
  /// What `transform` may be off by, beyond rounding. It is large only where f breaks, and the measure is known by its
  /// moments alone or has much mass too close to the break to tell on which side.
  template <Scalar S>
  double integration_error(const PeriodicFunction<S>& f) const;
  /// The dimension of L²(μ), where it is finite.
  std::optional<Index> dimension() const;

  /// Points of the support at which to draw a function; none, where the support is not that thin.
  const std::vector<double>& support() const;

 private:
  friend struct detail::MeasureData;
  explicit Measure(detail::MeasureData data);

  std::shared_ptr<const detail::MeasureData> data_;
};

}  // namespace kacz
