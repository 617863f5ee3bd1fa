#include <mutex>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "fft/nufft.hpp"
#include "spaces/representation.hpp"

namespace kacz::detail {
namespace {

template <Scalar S>
class Series final : public Representation<S> {
 public:
  Series(Vector<Complex> coefficients, double error) : degree_(coefficients.size() / 2) {
    this->series = is_complex<S> ? std::move(coefficients) : real_part(coefficients);
    this->smoothness.bandwidth = static_cast<double>(degree_);
    this->smoothness.error = error;
  }

  S at(double u) const override {
    S value = 0;
    sample({&u, 1}, {&value, 1});
    return value;
  }

  void sample(std::span<const double> u, std::span<S> values) const override {
    if (degree_ <= 4) {
      std::ranges::transform(u, values.begin(), [this](double point) { return direct_sum(point); });
      return;
    }
    std::call_once(prepared_, [this] {
      nufft_.emplace(degree_);
      real_grid_ = nufft_->grid(real_part(this->series).tail(degree_ + 1));
      if (is_complex<S>) imaginary_grid_ = nufft_->grid(real_part(Complex(0, -1) * this->series).tail(degree_ + 1));
    });
    if constexpr (is_complex<S>) {
      std::vector<double> real(u.size());
      std::vector<double> imaginary(u.size());
      nufft_->interpolate(real_grid_, u, real);
      nufft_->interpolate(imaginary_grid_, u, imaginary);
      for (std::size_t i = 0; i < u.size(); ++i) values[i] = {real[i], imaginary[i]};
    } else {
      nufft_->interpolate(real_grid_, u, values);
    }
  }

 private:
  // The coefficients of the function's real part.
  static Vector<Complex> real_part(const Vector<Complex>& c) { return (c + c.reverse().conjugate()) / 2; }

  S direct_sum(double u) const {
    const Vector<Complex>& c = this->series;
    Complex total = c[degree_];
    const Complex z = degree_ > 0 ? std::polar(1.0, 2 * pi * u) : 1;
    Complex power = 1;
    for (Index k = 1; k <= degree_; ++k) {
      power *= z;
      total += c[degree_ + k] * power + c[degree_ - k] * std::conj(power);
    }
    return narrow<S>(total);
  }

  Index degree_;
  mutable std::once_flag prepared_;
  mutable std::optional<Nufft> nufft_;
  mutable Vector<double> real_grid_;
  mutable Vector<double> imaginary_grid_;
};

}  // namespace

template <Scalar S>
typename Representation<S>::Pointer make_series(Vector<Complex> coefficients, double error) {
  Index zeros = 0;
  const Index degree = coefficients.size() / 2;
  while (zeros < degree && coefficients[zeros] == 0.0 && coefficients[2 * degree - zeros] == 0.0) ++zeros;
  if (zeros > 0) coefficients = with_degree(coefficients, degree - zeros);
  return std::make_shared<Series<S>>(std::move(coefficients), error);
}

Vector<Complex> with_degree(const Vector<Complex>& coefficients, Index degree) {
  const Index old = coefficients.size() / 2;
  const Index kept = std::min(old, degree);
  Vector<Complex> result = Vector<Complex>::Zero(2 * degree + 1);
  result.segment(degree - kept, 2 * kept + 1) = coefficients.segment(old - kept, 2 * kept + 1);
  return result;
}

template <Scalar S>
Vector<Complex> interpolating_coefficients(const Vector<S>& samples) {
  const Index n = samples.size();
  const Index degree = n / 2;
  const Vector<Complex> spectrum = fft(samples) / static_cast<double>(n);
  Vector<Complex> c(2 * degree + 1);
  if constexpr (is_complex<S>) {
    c << spectrum.tail(degree), spectrum.head(degree + 1);
  } else {
    c << spectrum.tail(degree).reverse().conjugate(), spectrum;
  }
  if (n % 2 == 0) c[0] = c[2 * degree] /= 2;  // the modes ±n/2 share one value
  return c;
}

template <Scalar S>
Vector<S> grid_values(const Vector<Complex>& coefficients, Index n) {
  const Index degree = coefficients.size() / 2;
  Vector<Complex> spectrum = Vector<Complex>::Zero(is_complex<S> ? n : n / 2 + 1);
  spectrum.head(degree + 1) = coefficients.tail(degree + 1);
  if (is_complex<S>) spectrum.tail(degree) = coefficients.head(degree);
  return inverse_fft<S>(std::move(spectrum), n);
}

#define KACZ_INSTANTIATE(S)                                                    \
  template Representation<S>::Pointer make_series<S>(Vector<Complex>, double); \
  template Vector<Complex> interpolating_coefficients(const Vector<S>&);       \
  template Vector<S> grid_values(const Vector<Complex>&, Index);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
