#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/modes_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

// (real + i imaginary) ← (real + i imaginary) · (by_real + i by_imaginary).
HWY_INLINE void rotate(Pack& real, Pack& imaginary, Pack by_real, Pack by_imaginary) {
  const Pack next = hn::NegMulAdd(imaginary, by_imaginary, hn::Mul(real, by_real));
  imaginary = hn::MulAdd(real, by_imaginary, hn::Mul(imaginary, by_real));
  real = next;
}

// One pass over the modes a step: it adds the previous step's c ĥ_k conj(e_k(t)), whose powers were kept, and sums
// x̂_k e_k(t) at the new point. The powers advance in two independent chains, to hide the multiplication's latency.
void modes(const Modes& h, const double* t, const Steps& steps, Modes& x) {
  std::vector<double> kept(2 * x.count);
  double* const cosines = kept.data();
  double* const sines = cosines + x.count;
  const Modes kernel = h;
  const Modes iterate = x;
  double c = 0;
  for (Count i = 0; i <= steps.count; ++i) {
    Pack cosine0, sine0;
    sine_and_cosine(hn::Mul(hn::Iota(tag, 1), splat(i < steps.count ? t[i] : 0)), sine0, cosine0);
    double last[2 * padding];
    store(cosine0, last);
    store(sine0, last + padding);
    Pack stride_cosine = splat(last[lanes() - 1]), stride_sine = splat(last[padding + lanes() - 1]);
    Pack cosine1 = cosine0, sine1 = sine0;
    rotate(cosine1, sine1, stride_cosine, stride_sine);
    rotate(stride_cosine, stride_sine, stride_cosine, stride_sine);

    const Pack factor = splat(c);
    const auto pass = [&](Count k, Pack& cosine, Pack& sine, Pack& total) HWY_ATTR {
      Pack real = load(kernel.real + k), imaginary = load(kernel.imaginary + k);
      rotate(real, imaginary, load(cosines + k), hn::Neg(load(sines + k)));
      real = hn::MulAdd(factor, real, load(iterate.real + k));
      imaginary = hn::MulAdd(factor, imaginary, load(iterate.imaginary + k));
      store(real, iterate.real + k);
      store(imaginary, iterate.imaginary + k);
      total = hn::Add(total, hn::NegMulAdd(imaginary, sine, hn::Mul(real, cosine)));
      store(cosine, cosines + k);
      store(sine, sines + k);
      rotate(cosine, sine, stride_cosine, stride_sine);
    };
    Pack total0 = zero(), total1 = zero();
    Count k = 0;
    for (; k + 2 * lanes() <= iterate.count; k += 2 * lanes()) {
      pass(k, cosine0, sine0, total0);
      pass(k + lanes(), cosine1, sine1, total1);
    }
    if (k < iterate.count) pass(k, cosine0, sine0, total0);

    x.mean += c * kernel.mean;
    if (i < steps.count) c = steps.c[i] = rule(steps.b[i] - x.mean - 2 * sum(hn::Add(total0, total1)), steps, i);
  }
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(modes);

void mode_steps(const Modes& h, const double* t, const Steps& steps, Modes& x) {
  HWY_DYNAMIC_DISPATCH(modes)(h, t, steps, x);
}

}  // namespace kacz::detail::simd
#endif
