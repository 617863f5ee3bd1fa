#include "fft/fft.hpp"

#include <algorithm>
#include <bit>
#include <list>
#include <memory>
#include <mutex>

#include <fftw3.h>
#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/interrupt.hpp"
#include "core/memory.hpp"
#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

using Plan = std::shared_ptr<fftw_plan_s>;

enum class Transform { real_forward, real_inverse, forward, inverse };

fftw_complex* fftw_data(const Vector<Complex>& v) {
  return reinterpret_cast<fftw_complex*>(const_cast<Complex*>(v.data()));
}

// FFTW aborts where it cannot allocate. A length with a large prime factor goes through longer transforms.
void require_work_space(Index n) {
  Index rest = n;
  for (const Index prime : {2, 3, 5, 7, 11, 13}) {
    while (rest > 1 && rest % prime == 0) rest /= prime;
  }
  const double bytes = (rest > 1 ? 12 : 2) * sizeof(Complex) * static_cast<double>(n);
  if (bytes >= 0x1p20) require_memory(bytes, fmt::format("a Fourier transform of {} values", n));
}

// Only FFTW's execute functions are thread-safe. A plan serves other arrays of the same alignment, which Eigen's all
// have, and estimating one leaves its arrays untouched. The plans that were used last are kept.
class Plans {
 public:
  Plan get(Transform transform, Index n, const std::function<fftw_plan(int)>& make) {
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find(kept_, std::pair(transform, n), &Entry::first);
    if (found != kept_.end()) {
      kept_.splice(kept_.begin(), kept_, found);
      return found->second;
    }
    Plan plan(make(static_cast<int>(n)), [this](fftw_plan finished) {
      const std::scoped_lock destroying(mutex_);
      fftw_destroy_plan(finished);
    });
    if (n > most_points / 2) return plan;
    kept_.emplace_front(std::pair(transform, n), plan);
    for (points_ += n; points_ > most_points || kept_.size() > most_plans; kept_.pop_back())
      points_ -= kept_.back().first.second;
    return plan;
  }

 private:
  using Entry = std::pair<std::pair<Transform, Index>, Plan>;

  static constexpr Index most_points = 1 << 23;  // of all plans, whose tables are about as large as their arrays
  static constexpr std::size_t most_plans = 128;

  std::recursive_mutex mutex_;
  std::list<Entry> kept_;  // the latest first
  Index points_ = 0;
};

Plan plan_for(Transform transform, Index n, const std::function<fftw_plan(int)>& make) {
  static auto* const plans = new Plans;  // kept to the process's end
  check_interrupt();
  if (n > std::numeric_limits<int>::max()) throw InputError("a Fourier grid has more than 2^31 points");
  require_work_space(n);
  return plans->get(transform, n, make);
}

Vector<Complex> complex_transform(const Vector<Complex>& x, Transform transform) {
  Vector<Complex> result = long_vector<Complex>(x.size());
  const int sign = transform == Transform::forward ? FFTW_FORWARD : FFTW_BACKWARD;
  const auto make = [&](int n) { return fftw_plan_dft_1d(n, fftw_data(x), fftw_data(result), sign, FFTW_ESTIMATE); };
  fftw_execute_dft(plan_for(transform, x.size(), make).get(), fftw_data(x), fftw_data(result));
  return result;
}

}  // namespace

template <Scalar S>
Vector<Complex> fft(const Vector<S>& x, Index spare) {
  if constexpr (is_complex<S>) {
    return complex_transform(x, Transform::forward);
  } else {
    Vector<Complex> spectrum = long_vector<Complex>((x.size() - spare) / 2 + 1);
    auto* const in = const_cast<double*>(x.data());
    auto* const out = fftw_data(spectrum);
    const auto make = [&](int n) { return fftw_plan_dft_r2c_1d(n, in, out, FFTW_ESTIMATE); };
    fftw_execute_dft_r2c(plan_for(Transform::real_forward, x.size() - spare, make).get(), in, out);
    return spectrum;
  }
}

template <Scalar S>  // NOLINTNEXTLINE(performance-unnecessary-value-param)
Vector<S> inverse_fft(Vector<Complex> spectrum, Index n, Index spare) {
  if constexpr (is_complex<S>) {
    return complex_transform(spectrum, Transform::inverse);
  } else {
    Vector<double> x = long_vector<double>(n + spare);
    auto* const in = fftw_data(spectrum);
    const auto make = [&](int size) { return fftw_plan_dft_c2r_1d(size, in, x.data(), FFTW_ESTIMATE); };
    fftw_execute_dft_c2r(plan_for(Transform::real_inverse, n, make).get(), in, x.data());
    return x;
  }
}

#define KACZ_INSTANTIATE(S)                              \
  template Vector<Complex> fft(const Vector<S>&, Index); \
  template Vector<S> inverse_fft<S>(Vector<Complex>, Index, Index);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

Vector<Complex> convolve(const Vector<Complex>& a, const Vector<Complex>& b) {
  if (a.size() < b.size()) return convolve(b, a);
  Vector<Complex> result = long_copy(Vector<Complex>::Zero(a.size() + b.size() - 1));
  if (b.size() <= 8) {
    for (Index start = 0; start < a.size(); start += 1024) {  // in pieces that stay in the cache
      const Index length = std::min<Index>(1024, a.size() - start);
      for (Index j = 0; j < b.size(); ++j) result.segment(start + j, length) += b[j] * a.segment(start, length);
    }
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
