#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/elementwise_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

bool all_within(const double* x, Count count, double lower, double upper) {
  for (Count i = 0; i < count; i += lanes()) {
    const Pack value = load(x + i);
    if (!hn::AllTrue(tag, hn::And(hn::Ge(value, splat(lower)), hn::Le(value, splat(upper))))) return false;
  }
  return true;
}

bool circle(const double* angles, Count count, double* sines, double* cosines) {
  if (!all_within(angles, count, -1e15, 1e15)) return false;
  for (Count i = 0; i < count; i += lanes()) {
    Pack sine, cosine;
    sine_and_cosine(hn::Mul(load(angles + i), splat(0.159154943091895335769)), sine, cosine);
    store(sine, sines + i);
    store(cosine, cosines + i);
  }
  return true;
}

bool growth(const double* x, Count count, double* out) {
  if (!all_within(x, count, -1e300, 700)) return false;
  for (Count i = 0; i < count; i += lanes()) {
    const Pack value = load(x + i), least = splat(-700);
    store(hn::IfThenZeroElse(hn::Lt(value, least), hn::Exp(tag, hn::Max(value, least))), out + i);
  }
  return true;
}

void nearest_turn(const double* x, Count count, double* out) {
  for (Count i = 0; i < count; i += lanes()) {
    const Pack value = load(x + i), rest = hn::Sub(value, hn::Round(value));
    store(hn::IfThenElse(hn::Eq(rest, splat(0.5)), splat(-0.5), rest), out + i);
  }
}

void complex_products(const double* weights, const double* f, const double* g, Count count, double* total) {
  Pack real = zero(), imaginary = zero();
  Count i = 0;
  for (; i + lanes() <= count; i += lanes()) {
    Pack f_re, f_im, g_re, g_im;
    hn::LoadInterleaved2(tag, f + 2 * i, f_re, f_im);
    hn::LoadInterleaved2(tag, g + 2 * i, g_re, g_im);
    real = hn::MulAdd(load(weights + i), hn::MulAdd(f_re, g_re, hn::Mul(f_im, g_im)), real);
    imaginary = hn::MulAdd(load(weights + i), hn::NegMulAdd(f_re, g_im, hn::Mul(f_im, g_re)), imaginary);
  }
  total[0] = sum(real);
  total[1] = sum(imaginary);
  for (; i < count; ++i) {
    total[0] += weights[i] * (f[2 * i] * g[2 * i] + f[2 * i + 1] * g[2 * i + 1]);
    total[1] += weights[i] * (f[2 * i + 1] * g[2 * i] - f[2 * i] * g[2 * i + 1]);
  }
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(circle);
HWY_EXPORT(growth);
HWY_EXPORT(nearest_turn);
HWY_EXPORT(complex_products);

std::array<double, 2> weighted_products(const double* weights, const double* f, const double* g, Count count) {
  std::array<double, 2> total{};
  HWY_DYNAMIC_DISPATCH(complex_products)(weights, f, g, count, total.data());
  return total;
}

bool sines_and_cosines(const double* angles, Count count, double* sines, double* cosines) {
  return HWY_DYNAMIC_DISPATCH(circle)(angles, count, sines, cosines);
}

bool exponentials(const double* x, Count count, double* out) { return HWY_DYNAMIC_DISPATCH(growth)(x, count, out); }

void wrap(const double* x, Count count, double* out) { HWY_DYNAMIC_DISPATCH(nearest_turn)(x, count, out); }

}  // namespace kacz::detail::simd
#endif
