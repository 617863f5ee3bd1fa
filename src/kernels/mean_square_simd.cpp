#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/mean_square_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

void mean_square(const MeanSquares& state, double relax, double source, double* totals) {
  const MeanSquares modes = state;
  const Pack stirred = splat(relax * relax * source), twice = splat(2 * relax);
  Pack total = zero(), pull = zero();
  for (Count k = 0; k < modes.size; k += lanes()) {
    const Pack before = load(modes.v + k), real = load(modes.real + k);
    const Pack after = hn::MulAdd(load(modes.gain + k), stirred, hn::NegMulAdd(hn::Mul(twice, real), before, before));
    store(after, modes.v + k);
    total = hn::Add(total, after);
    pull = hn::MulAdd(real, after, pull);
  }
  totals[0] = sum(total);
  totals[1] = sum(pull);
}

double correlation(const MeanSquares& state, double relax) {
  const MeanSquares modes = state;
  Pack total = zero();
  for (Count k = 0; k < modes.size; k += lanes()) {
    const Pack q_real = hn::NegMulAdd(splat(relax), load(modes.real + k), splat(1));
    const Pack q_imaginary = hn::Mul(splat(-relax), load(modes.imaginary + k));
    const Pack real = load(modes.c_real + k), imaginary = load(modes.c_imaginary + k), v = load(modes.v + k);
    const Pack carried = hn::NegMulAdd(q_imaginary, imaginary, hn::Mul(q_real, real));
    store(hn::Add(carried, v), modes.c_real + k);
    store(hn::MulAdd(q_imaginary, real, hn::Mul(q_real, imaginary)), modes.c_imaginary + k);
    total = hn::Add(total, hn::MulAdd(splat(2), carried, v));
  }
  return sum(total);
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(mean_square);
HWY_EXPORT(correlation);

std::array<double, 2> mean_square_step(const MeanSquares& modes, double relax, double source) {
  std::array<double, 2> totals{};
  HWY_DYNAMIC_DISPATCH(mean_square)(modes, relax, source, totals.data());
  return totals;
}

double correlation_step(const MeanSquares& modes, double relax) {
  return HWY_DYNAMIC_DISPATCH(correlation)(modes, relax);
}

}  // namespace kacz::detail::simd
#endif
