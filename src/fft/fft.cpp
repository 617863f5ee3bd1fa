#include "fft/fft.hpp"

#include <bit>
#include <map>
#include <mutex>

#include <fftw3.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

enum class Transform { real_forward, real_inverse, forward, inverse };

fftw_complex* fftw_data(const Vector<Complex>& v) {
  return reinterpret_cast<fftw_complex*>(const_cast<Complex*>(v.data()));
}

// Only FFTW's execute functions are thread-safe. A plan serves other arrays of the same alignment, which Eigen's all
// have, and estimating one leaves its arrays untouched.
fftw_plan cached_plan(Transform transform, Index n, const std::function<fftw_plan(int)>& make) {
  static std::mutex mutex;
  static auto* const plans = new std::map<std::pair<Transform, Index>, fftw_plan>;  // kept to the process's end
  if (n > std::numeric_limits<int>::max()) throw InputError("a Fourier grid has more than 2^31 points");
  const std::scoped_lock lock(mutex);
  fftw_plan& plan = (*plans)[{transform, n}];
  if (plan == nullptr) plan = make(static_cast<int>(n));
  return plan;
}

Vector<Complex> complex_transform(const Vector<Complex>& x, Transform transform) {
  Vector<Complex> result(x.size());
  const int sign = transform == Transform::forward ? FFTW_FORWARD : FFTW_BACKWARD;
  const auto make = [&](int n) { return fftw_plan_dft_1d(n, fftw_data(x), fftw_data(result), sign, FFTW_ESTIMATE); };
  fftw_execute_dft(cached_plan(transform, x.size(), make), fftw_data(x), fftw_data(result));
  return result;
}

}  // namespace

template <>
Vector<Complex> fft(const Vector<double>& x) {
  Vector<Complex> spectrum(x.size() / 2 + 1);
  auto* const in = const_cast<double*>(x.data());
  auto* const out = fftw_data(spectrum);
  const auto make = [&](int n) { return fftw_plan_dft_r2c_1d(n, in, out, FFTW_ESTIMATE); };
  fftw_execute_dft_r2c(cached_plan(Transform::real_forward, x.size(), make), in, out);
  return spectrum;
}

template <>
Vector<Complex> fft(const Vector<Complex>& x) {
  return complex_transform(x, Transform::forward);
}

template <>
Vector<double> inverse_fft(Vector<Complex> spectrum, Index n) {  // NOLINT(performance-unnecessary-value-param)
  Vector<double> x(n);
  auto* const in = fftw_data(spectrum);
  const auto make = [&](int size) { return fftw_plan_dft_c2r_1d(size, in, x.data(), FFTW_ESTIMATE); };
  fftw_execute_dft_c2r(cached_plan(Transform::real_inverse, n, make), in, x.data());
  return x;
}

template <>
Vector<Complex> inverse_fft(Vector<Complex> spectrum, Index /*n*/) {  // NOLINT(performance-unnecessary-value-param)
  return complex_transform(spectrum, Transform::inverse);
}

Vector<Complex> convolve(const Vector<Complex>& a, const Vector<Complex>& b) {
  if (a.size() < b.size()) return convolve(b, a);
  Vector<Complex> result = Vector<Complex>::Zero(a.size() + b.size() - 1);
  if (b.size() <= 8) {
    for (Index j = 0; j < b.size(); ++j) result.segment(j, a.size()) += b[j] * a;
    return result;
  }
  // Overlap and add.
  const Index n = fft_size(std::min(result.size(), 8 * b.size()));
  const auto spectrum = [n](const auto& part) {
    Vector<Complex> padded = Vector<Complex>::Zero(n);
    padded.head(part.size()) = part;
    return fft(padded);
  };
  const Vector<Complex> filter = spectrum(b) / static_cast<double>(n);
  for (Index start = 0, stride = n - b.size() + 1; start < a.size(); start += stride) {
    const Index length = std::min(stride, a.size() - start);
    const Vector<Complex> part = inverse_fft<Complex>(spectrum(a.segment(start, length)).cwiseProduct(filter), n);
    result.segment(start, length + b.size() - 1) += part.head(length + b.size() - 1);
  }
  return result;
}

Index fft_size(Index n) { return static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(std::max<Index>(n, 1)))); }

}  // namespace kacz::detail
