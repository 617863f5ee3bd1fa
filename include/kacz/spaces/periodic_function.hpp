#pragma once

#include <memory>
#include <optional>
#include <string>

#include <kacz/core/definitions.hpp>
#include <kacz/spaces/quadrature.hpp>

namespace kacz {

namespace detail {
template <Scalar S>
class Representation;
}

/// A periodic function: an element of L² (with dt / period) and, where it is continuous, of C.
///
/// A smooth function resolves itself as a Fourier series; any other as polynomial panels that locate its jumps,
/// kinks and cusps. Norms and coefficients are those of the function itself, whatever grid was needed. An expression
/// shows its narrow features. In a callable, one that leaves no trace around it can be missed if it is narrower than
/// period / 4096.
///
/// Functions are immutable, cheap to copy and safe to share between threads. Fourier coefficients are listed for
/// k = −K, …, K and belong to e_k(t) = exp(2πikt / period).
template <Scalar S = double>
class PeriodicFunction {
 public:
  /// Reads f on [−period/2, period/2) and repeats it. Throws where f is not finite or not bounded.
  explicit PeriodicFunction(std::function<S(double)> f, double period = 1);
  /// A bounded expression in t, with pi, i, ^, abs, sign, sums and the usual functions.
  static PeriodicFunction from_expression(const std::string& expression, double period = 1);
  /// The same with named numbers and sub-expressions.
  static PeriodicFunction from_expression(const std::string& expression, double period, const Definitions& definitions);

  /// An expression or a callable that may grow like a power or a logarithm towards a few points. Throws where it is not
  /// in L².
  static PeriodicFunction square_integrable(const std::string& expression, double period = 1,
                                            const Definitions& definitions = {});
  /// The same for a callable.
  static PeriodicFunction square_integrable(std::function<S(double)> f, double period = 1);

  /// The trigonometric interpolant of N values at t = j · period / N, j = 0, …, N − 1.
  static PeriodicFunction from_samples(const Vector<S>& samples, double period = 1);
  /// Σ c_k e_k, for an odd number of coefficients. A real function keeps the real part.
  static PeriodicFunction from_coefficients(const Vector<Complex>& coefficients, double period = 1);
  /// The polygon through (t[i], values[i]), for ascending t in [−period/2, period/2).
  static PeriodicFunction from_polygon(std::span<const double> t, const Vector<S>& values, double period = 1);
  /// The constant function.
  static PeriodicFunction constant(S value, double period = 1);

  /// The value anywhere.
  S operator()(double t) const;
  /// The values at many points.
  Vector<S> operator()(std::span<const double> t) const;

  /// T, after which it repeats.
  double period() const { return period_; }
  /// False where the function has a pole.
  bool is_bounded() const;

  /// Whether it is known to be real: by its type, or as an expression without i, or as the result of `to_complex`.
  bool is_real() const;

  /// The degree K where a Fourier series resolves the function to rounding.
  std::optional<Index> degree() const;
  /// The Fourier coefficients for |k| ≤ degree, free of aliasing.
  Vector<Complex> coefficients(Index degree) const;
  /// The L² norm of the modes beyond `degree`.
  double truncation_error(Index degree) const;
  /// The estimated L² distance between the function and the series or panels behind its norms and coefficients.
  double resolution_error() const;
  /// Where in [−period/2, period/2) the function jumps.
  std::vector<double> jumps() const;
  /// Where in [−period/2, period/2) it is not smooth: its jumps, kinks and cusps.
  std::vector<double> singularities() const;
  /// A rule in t / period for the function, or its square, times anything that oscillates up to `frequency` times a
  /// period and is smooth between the further edges. Beside a pole, some weights are negative.
  Quadrature quadrature(double frequency, std::span<const double> more_edges = {}) const;

  /// t ↦ f(t − shift).
  PeriodicFunction shifted(double shift) const;
  /// The same shape over another period.
  PeriodicFunction with_period(double period) const;
  /// t ↦ the complex conjugate of f(t).
  PeriodicFunction conjugate() const;
  /// The real part.
  PeriodicFunction<double> real() const;
  /// The imaginary part.
  PeriodicFunction<double> imag() const;

  /// The same function with complex values.
  PeriodicFunction<Complex> to_complex() const;

  /// The sum. The periods must agree.
  PeriodicFunction operator+(const PeriodicFunction& other) const;
  /// The difference.
  PeriodicFunction operator-(const PeriodicFunction& other) const { return *this + S(-1) * other; }
  /// The pointwise product.
  PeriodicFunction operator*(const PeriodicFunction& other) const;
  /// A multiple.
  friend PeriodicFunction operator*(S factor, const PeriodicFunction& f) { return constant(factor, f.period_) * f; }

 private:
  friend class detail::Representation<S>;
  PeriodicFunction(std::shared_ptr<const detail::Representation<S>> representation, double period);

  std::shared_ptr<const detail::Representation<S>> representation_;  // over the period 1
  double period_;
};

/// How far two functions are apart.
struct Distance {
  double l2 = 0;     ///< ‖f − g‖ in L²
  double sup = 0;    ///< the supremum of |f − g|
  double where = 0;  ///< a point at which the supremum is reached or approached
};

/// ‖f − g‖ in L² and in C, in one pass. The supremum is located by refinement, not read off a grid.
template <Scalar S>
Distance distance(const PeriodicFunction<S>& f, const PeriodicFunction<S>& g);

/// ‖f − g‖ in L² alone, which is cheaper.
template <Scalar S>
double l2_distance(const PeriodicFunction<S>& f, const PeriodicFunction<S>& g);

}  // namespace kacz
