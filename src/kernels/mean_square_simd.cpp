#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/mean_square_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

double mean_square(const double* decay, const double* gain, double noise, Count size, Count steps, double* v) {
  double total = 0;
  for (Count k = 0; k < size; ++k) total += v[k];
  for (Count step = 0; step < steps; ++step) {
    const Pack source = splat(total + noise);
    const auto update = [&](Count k) HWY_ATTR {
      const Pack before = load(v + k);
      const Pack after = hn::MulAdd(load(gain + k), source, hn::NegMulAdd(load(decay + k), before, before));
      store(after, v + k);
      return after;
    };
    Pack total0 = zero(), total1 = zero();
    Count k = 0;
    for (; k + 2 * lanes() <= size; k += 2 * lanes()) {
      total0 = hn::Add(total0, update(k));
      total1 = hn::Add(total1, update(k + lanes()));
    }
    if (k < size) total0 = hn::Add(total0, update(k));
    total = sum(hn::Add(total0, total1));
    if (noise == 0 && total < 1e-280) return 0;  // subnormal numbers are slow, and mean nothing here
  }
  return total;
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(mean_square);

double mean_square_steps(const double* decay, const double* gain, double noise, Count size, Count steps, double* v) {
  return HWY_DYNAMIC_DISPATCH(mean_square)(decay, gain, noise, size, steps, v);
}

}  // namespace kacz::detail::simd
#endif
