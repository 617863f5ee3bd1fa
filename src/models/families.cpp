#include <mutex>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/families.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "kernels/blas.hpp"

namespace kacz {
namespace {

using Function = PeriodicFunction<double>;

Vector<Complex> series_values(const Vector<Complex>& by_pair, std::span<const double> t) {
  return PeriodicFunction<Complex>::from_coefficients(in_frequency_order(by_pair))(t);
}

Eigen::Map<const Vector<double>> weights_of(const Quadrature& rule) {
  return {rule.weights.data(), std::ssize(rule.weights)};
}

class Trigonometric final : public Family {
 public:
  explicit Trigonometric(Matrix<Complex> columns) : columns_(std::move(columns)) {
    if (columns_.rows() % 2 == 0 || columns_.cols() == 0) {
      throw InputError("coefficients for |k| <= K are an odd number");
    }
  }

  Index size() const override { return columns_.cols(); }

  Complex gram(Index n, Index k) const override {
    if (n == k) return columns_.col(n).squaredNorm();
    std::call_once(multiplied_, [this] { gram_ = detail::product(columns_, columns_, detail::Form::adjoint); });
    return std::conj(gram_(k, n));
  }

  Vector<Complex> analyze(const Function& x) const override {
    return columns_.adjoint() * in_pair_order(x.coefficients(degree()));
  }
  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    return series_values(combined(c), t);
  }
  double squared_norm(const Vector<Complex>& c) const override { return combined(c).squaredNorm(); }
  std::optional<Quadrature> quadrature(const Function& x) const override {
    return x.quadrature(2.0 * static_cast<double>(degree()));
  }

 private:
  Index degree() const { return columns_.rows() / 2; }

  Vector<Complex> combined(const Vector<Complex>& c) const {
    Vector<Complex> sum = Vector<Complex>::Zero(columns_.rows());
    for (Index n = 0; n < size(); ++n) {
      if (c[n] != 0.0) sum += c[n] * columns_.col(n);
    }
    return sum;
  }

  Matrix<Complex> columns_;
  mutable std::once_flag multiplied_;
  mutable Matrix<Complex> gram_;
};

// ⟨w e_k, w e_n⟩ is coefficient n − k of w², so the Gram matrix is Toeplitz in the frequencies.
class Weighted final : public Family {
 public:
  Weighted(Index modes, Weight weight) : modes_(modes), weight_(std::move(weight)) {
    require_memory(1500.0 * static_cast<double>(modes), "a family of " + std::to_string(modes) + " modes");
    const Quadrature rule = weight_.rule(Function::constant(1), 2.0 * static_cast<double>(modes), 2);
    squared_ = fourier_sums<double>(rule.nodes, weights_of(rule), 2 * modes);
    // An even weight has a real Gram matrix, which is cheaper to work with, once the rounding of the nodes is gone.
    const double rounding = static_cast<double>(64 + modes) * detail::epsilon * squared_[2 * modes].real();
    if (squared_.imag().cwiseAbs().maxCoeff() <= rounding / 4) squared_.imag().setZero();
  }

  Index size() const override { return 2 * modes_ + 1; }
  Complex gram(Index n, Index k) const override { return squared_[2 * modes_ + frequency(n) - frequency(k)]; }

  Vector<Complex> analyze(const Function& x) const override {
    const Quadrature rule = weight_.rule(x, static_cast<double>(modes_), 1);
    return in_pair_order(fourier_sums<double>(rule.nodes, x(rule.nodes).cwiseProduct(weights_of(rule)), modes_));
  }

  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    Vector<Complex> values = series_values(c, t);
    for (Index i = 0; i < values.size(); ++i) values[i] *= weight_.value(fold(t[i]));
    return values;
  }

  double squared_norm(const Vector<Complex>& c) const override {
    Index used = modes_;
    while (used > 0 && c[2 * used] == 0.0 && c[2 * used - 1] == 0.0) --used;
    const Vector<Complex> a = in_frequency_order(c.head(2 * used + 1));
    return a.dot(detail::convolve(squared_.segment(2 * (modes_ - used), 4 * used + 1), a).segment(2 * used, a.size()))
        .real();
  }

  std::optional<Quadrature> quadrature(const Function& x) const override {
    return weight_.bounded ? std::optional(weight_.rule(x, 2.0 * static_cast<double>(modes_), 0)) : std::nullopt;
  }
  double resolution_error() const override { return weight_.resolution_error; }

 private:
  Index modes_;
  Weight weight_;
  Vector<Complex> squared_;
};

}  // namespace

Vector<Complex> in_pair_order(const Vector<Complex>& by_frequency) {
  if (by_frequency.size() % 2 == 0) throw InputError("coefficients for |k| <= K are an odd number");
  return Vector<Complex>::NullaryExpr(by_frequency.size(),
                                      [&](Index n) { return by_frequency[by_frequency.size() / 2 + frequency(n)]; });
}

Vector<Complex> in_frequency_order(const Vector<Complex>& by_pair) {
  Vector<Complex> result = Vector<Complex>::Zero(by_pair.size() / 2 * 2 + 1);
  for (Index n = 0; n < by_pair.size(); ++n) result[result.size() / 2 + frequency(n)] = by_pair[n];
  return result;
}

double Family::squared_norm(const Vector<Complex>& c) const {
  double total = 0;
  for (Index n = 0; n < size(); ++n) {
    if (c[n] == 0.0) continue;
    Complex row = 0;
    for (Index k = 0; k < n; ++k) row += detail::times(gram(n, k), c[k]);
    total += 2 * (std::conj(c[n]) * row).real() + gram(n, n).real() * std::norm(c[n]);
  }
  return total;
}

std::shared_ptr<const Family> trigonometric_family(Matrix<Complex> columns) {
  return std::make_shared<Trigonometric>(std::move(columns));
}

Weight bounded_weight(const PeriodicFunction<double>& w) {
  const auto rule = [w](const Function& x, double frequency, int power) {
    Quadrature result = (x.degree() == 0 ? w : x * w).quadrature(frequency);
    if (power == 0) return result;
    const Vector<double> values = w(result.nodes);
    for (Index i = 0; i < values.size(); ++i) result.weights[i] *= power == 1 ? values[i] : values[i] * values[i];
    return result;
  };
  return {.value = w, .rule = rule, .resolution_error = w.resolution_error()};
}

std::shared_ptr<const Family> weighted_family(Index modes, Weight weight) {
  return std::make_shared<Weighted>(modes, std::move(weight));
}

Option modes_option(Index preset) {
  return {.name = "modes",
          .type = Option::Type::integer,
          .help = "K: the list holds the 2K + 1 pairs with |k| <= K",
          .preset = preset,
          .range = {0, limits::modes}};
}

}  // namespace kacz
