#pragma once

#include <kacz/spaces/periodic_function.hpp>

namespace kacz::detail {

/// The degree of the polynomials that stand for a function on its panels.
inline constexpr int resolved_degree = 22;

/// What quadrature must know of a function of period 1: between consecutive edges it is a polynomial of some degree
/// times a Fourier series of some bandwidth.
struct Smoothness {
  std::vector<double> edges{-0.5, 0.5};
  int degree = 0;
  double bandwidth = 0;
  std::vector<double> singularities{};
  std::vector<double> jumps{};
  double error = 0;  ///< of that description, in L²
};

/// A function of period 1, read on [−1/2, 1/2).
template <Scalar S>
class Representation {
 public:
  using Pointer = std::shared_ptr<const Representation>;

  virtual ~Representation() = default;
  virtual S at(double u) const = 0;
  /// Many values. Ascending points may be faster.
  virtual void sample(std::span<const double> u, std::span<S> values) const {
    for (std::size_t i = 0; i < u.size(); ++i) values[i] = at(u[i]);
  }

  static const Pointer& of(const PeriodicFunction<S>& f) { return f.representation_; }
  static PeriodicFunction<S> wrap(Pointer representation, double period = 1) {
    return {std::move(representation), period};
  }

  Smoothness smoothness;
  Vector<Complex> series;  ///< the coefficients for |k| ≤ K where they resolve the function; else empty
};

/// A function that is evaluated by a callable and whose smoothness is known.
template <Scalar S>
class Formula final : public Representation<S> {
 public:
  Formula(std::function<S(double)> f, Smoothness known, Vector<Complex> coefficients = {}) : f_(std::move(f)) {
    this->smoothness = std::move(known);
    this->series = std::move(coefficients);
  }
  S at(double u) const override { return f_(u); }

 private:
  std::function<S(double)> f_;
};

/// Finds the smoothness of f. `period` only serves the error messages. A `suspect` function may hide a narrow pulse,
/// and gets the finest grid at once.
template <Scalar S>
typename Representation<S>::Pointer resolve_function(std::function<S(double)> f, double period, bool suspect = false);

/// Panels on which f is a polynomial to rounding. `scale` is the size of f's typical values.
template <Scalar S>
Smoothness find_panels(const std::function<S(double)>& f, double scale, double period);

/// Whether f jumps at u, which is known to 1e-12: the gap across it stays as it is a thousand times further out.
template <Scalar S>
bool jumps_at(const std::function<S(double)>& f, double u, double scale) {
  const auto gap = [&](double reach) { return std::abs(f(fold(u + reach)) - f(fold(u - reach))); };
  const double close = gap(2e-12), far = gap(2e-9);
  return close > 1e-9 * (scale + std::abs(f(fold(u + 2e-12)))) && close > 0.7 * far && far > 0.7 * close;
}

/// The trigonometric polynomial with coefficients for k = −K, …, K.
template <Scalar S>
typename Representation<S>::Pointer make_series(Vector<Complex> coefficients, double error = 0);

/// Coefficients for k = −K, …, K, cut or padded with zeros to another degree.
Vector<Complex> with_degree(const Vector<Complex>& coefficients, Index degree);

/// The coefficients for k = −K, …, K of a real function, from those for k ≥ 0.
inline Vector<Complex> two_sided(const Vector<Complex>& half) {
  Vector<Complex> both(2 * half.size() - 1);
  both << half.tail(half.size() - 1).reverse().conjugate(), half;
  return both;
}

/// The coefficients for |k| ≤ N/2 of the interpolant of N samples at j / N.
template <Scalar S>
Vector<Complex> interpolating_coefficients(const Vector<S>& samples);

/// The values at j / n of a series of degree below n / 2.
template <Scalar S>
Vector<S> grid_values(const Vector<Complex>& coefficients, Index n);

/// The ascending union of two ascending lists.
std::vector<double> merged(std::span<const double> a, std::span<const double> b);

/// Throws unless the periods agree.
void require_same_period(double a, double b);

}  // namespace kacz::detail
