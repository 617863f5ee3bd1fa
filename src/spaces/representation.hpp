#pragma once

#include <algorithm>

#include <kacz/spaces/periodic_function.hpp>

namespace kacz::detail {

/// The degree of the polynomials that stand for a function on its panels.
inline constexpr int resolved_degree = 22;

/// One side of a point at which a function is unbounded. At the distance d it is a sum of multiples of d^power, for
/// some of the powers listed, and that model stands in for it within the reach.
struct Pole {
  double at = 0;
  int side = 1;
  double reach = 0;
  std::vector<double> powers{};  ///< ascending

  double point(double distance) const { return fold(at + side * distance); }
};

/// What quadrature must know of a function of period 1: between consecutive edges it is a polynomial of some degree
/// times a Fourier series of some bandwidth.
struct Smoothness {
  std::vector<double> edges{-0.5, 0.5};
  int degree = 0;
  double bandwidth = 0;
  std::vector<double> singularities{};
  std::vector<double> jumps{};
  double error = 0;  ///< of that description, in L²
  std::vector<Pole> poles{};
  double roughness = 0;         ///< the largest size of what a sampled function leaves unresolved
  std::vector<double> cusps{};  ///< ascending points whose values no neighbour need come close to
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
  Vector<Complex> series;     ///< the coefficients for |k| ≤ K where they resolve the function; else empty
  Bounds support{-0.5, 0.5};  ///< outside this it is 0
  /// For a complex function that is a real one in disguise: that one.
  std::shared_ptr<const Representation<double>> real_original;
};

/// Computes many values at once.
template <Scalar S>
using Batch = std::function<void(std::span<const double> u, std::span<S> values)>;

/// A function that is evaluated by a callable and whose smoothness is known.
template <Scalar S>
class Formula final : public Representation<S> {
 public:
  Formula(std::function<S(double)> f, Smoothness known, Vector<Complex> coefficients = {}, Batch<S> batch = {})
      : f_(std::move(f)), batch_(std::move(batch)) {
    this->smoothness = std::move(known);
    this->series = std::move(coefficients);
  }

  S at(double u) const override { return f_(u); }
  void sample(std::span<const double> u, std::span<S> values) const override {
    batch_ ? batch_(u, values) : Representation<S>::sample(u, values);
  }

 private:
  std::function<S(double)> f_;
  Batch<S> batch_;
};

/// A function that is best evaluated many points at a time.
inline std::shared_ptr<Formula<Complex>> batched(const Batch<Complex>& batch, Smoothness known) {
  const auto single = [batch](double u) {
    Complex value;
    batch({&u, 1}, {&value, 1});
    return value;
  };
  return std::make_shared<Formula<Complex>>(single, std::move(known), Vector<Complex>(), batch);
}

/// The values at many points.
template <Scalar S>
Vector<S> values_at(const Representation<S>& f, std::span<const double> u) {
  Vector<S> values(std::ssize(u));
  f.sample(u, {values.data(), u.size()});
  return values;
}

/// map(f(u)).
template <Scalar To, Scalar S, class Map>
std::shared_ptr<Formula<To>> pointwise(const std::shared_ptr<const Representation<S>>& f, Map map, Smoothness known,
                                       Vector<Complex> coefficients = {}) {
  const auto batch = [f, map](std::span<const double> u, std::span<To> values) {
    std::ranges::transform(values_at(*f, u), values.begin(), map);
  };
  return std::make_shared<Formula<To>>([f, map](double u) { return map(f->at(u)); }, std::move(known),
                                       std::move(coefficients), batch);
}

/// What is known of a function before it is resolved.
struct Hints {
  bool suspect = false;         ///< it may hide a narrow pulse, and gets the finest grid at once
  std::vector<double> edges{};  ///< ascending points between which it hides nothing
  double noise = 0;             ///< by how much rounding moves its values, where terms far larger than they are cancel

  /// By how much it can jump within 1e-11 of a point, for all that is known; 0 where it is smooth.
  std::function<double(double u)> swing{};
  /// How far the tip of a cusp near a point may be from the value there, where it is not among `cusps`.
  std::function<double(double u)> tip_doubt{};
  std::vector<double> cusps{};  ///< ascending points whose values no neighbour comes close to
  std::vector<double> kinks{};  ///< ascending: breaks at which it is continuous, with finite slopes
  std::vector<double> dots{};   ///< ascending: single points at which it lies outside its limits
};

/// The Fourier series of equally spaced samples.
struct SampledSeries {
  Vector<Complex> coefficients;  ///< for k = centre − K, …, centre + K
  double dropped;                ///< the L² norm of the modes that were cut off as rounding
  double noise;                  ///< by how much rounding may move one value
  Index centre = 0;

  Index lowest() const { return centre - coefficients.size() / 2; }
  Index degree() const { return std::abs(centre) + coefficients.size() / 2; }
  /// ⟨this, other⟩.
  Complex inner(const SampledSeries& other) const {
    const Index first = std::max(lowest(), other.lowest()),
                count = std::min(lowest() + coefficients.size(), other.lowest() + other.coefficients.size()) - first;
    return count <= 0 ? 0
                      : other.coefficients.segment(first - other.lowest(), count)
                            .dot(coefficients.segment(first - lowest(), count));
  }
};

/// That series, among the modes around a centre, if the `spare` outermost ones on either side have sunk to the rounding
/// of the values and their arguments.
template <Scalar S>
std::optional<SampledSeries> settled_series(const Vector<S>& samples, Index spare, double least_noise,
                                            Index centre = 0);

/// Finds the smoothness of a bounded f. `period` only serves the error messages.
template <Scalar S>
typename Representation<S>::Pointer resolve_function(std::function<S(double)> f, double period, const Hints& hints = {},
                                                     Batch<S> batch = {});

/// Panels on which f is a polynomial to rounding. `scale` is the size of f's typical values.
template <Scalar S>
Smoothness find_panels(const Representation<S>& f, double scale, double period, const Hints& hints);

/// Throws unless a value is finite and at most 1e100.
void require_moderate(Complex value, double t);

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
