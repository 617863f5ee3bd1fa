#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sine_form_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

using Shape = SineForm::Shape;

// sin πmt and cos πmt at each point.
struct Angles {
  Angles(double m, const double* t, Count size) : sines(size), cosines(size) {
    for (Count j = 0; j < size; ++j) {
      // The product's rounding error joins in after the whole turns are gone.
      const double turns = 0.5 * m * t[j];
      sines[j] = turns - std::nearbyint(turns) + std::fma(0.5 * m, t[j], -turns);
    }
    for (Count j = 0; j < size; j += lanes()) {
      Pack sine, cosine;
      sine_and_cosine(load(&sines[j]), sine, cosine);
      store(sine, &sines[j]);
      store(cosine, &cosines[j]);
    }
  }

  // sin πm(t_i − t_j) for a pack of j.
  HWY_INLINE Pack difference(Count i, Count j) const {
    return hn::NegMulAdd(splat(cosines[i]), load(&sines[j]), hn::Mul(splat(sines[i]), load(&cosines[j])));
  }

  std::vector<double> sines;
  std::vector<double> cosines;
};

// Close points lose digits in the addition theorem, which the quotient would magnify: take their sines directly.
HWY_NOINLINE Pack close_ratios(double m, double t, const double* others) {
  const Pack difference = hn::Sub(splat(t), load(others));
  const Pack whole = hn::Round(difference);
  const Pack angle = hn::Mul(splat(3.141592653589793238463), hn::Sub(difference, whole));
  Pack numerator, unused;
  sine_and_cosine(hn::Mul(splat(0.5 * m), hn::Sub(difference, whole)), numerator, unused);
  const Pack denominator = hn::Sin(tag, angle);
  return hn::IfThenElse(hn::Lt(hn::Abs(angle), splat(1e-30)), splat(m), hn::Div(numerator, denominator));
}

template <Shape shape>
void substitute(double m, const double* t, const Steps& steps) {
  constexpr bool is_ratio = shape == Shape::ratio || shape == Shape::ratio_squared;
  const Angles slow(1, t, padded(steps.count));
  const Angles fast(m, t, is_ratio ? padded(steps.count) : 0);
  const double scale = !is_ratio ? 1 : 1 / (shape == Shape::ratio ? m : m * m);
  for (Count i = 0; i < steps.count; ++i) {
    Pack total = zero();
    for (Count j = 0; j < i; j += lanes()) {  // lanes from i on meet c = 0
      const Pack s = slow.difference(i, j);
      Pack h;
      if constexpr (is_ratio) {
        const bool apart = hn::AllFalse(tag, hn::Lt(hn::Abs(s), splat(2e-4)));
        h = HWY_LIKELY(apart) ? hn::Div(fast.difference(i, j), s) : close_ratios(m, t[i], t + j);
        if constexpr (shape == Shape::ratio_squared) h = hn::Mul(h, h);
      } else if constexpr (shape == Shape::lorentzian) {
        h = hn::Div(splat(1), hn::MulAdd(hn::Mul(splat(m), s), s, splat(1)));
      } else {
        const Pack exponent = hn::Mul(hn::Mul(splat(-m), s), s);
        if (hn::AllTrue(tag, hn::Lt(exponent, splat(-45)))) continue;
        h = hn::Exp(tag, hn::Max(exponent, splat(-45)));
      }
      total = hn::MulAdd(h, load(steps.c + j), total);
    }
    steps.c[i] = rule(steps.b[i] - scale * sum(total), steps, i);
  }
}

void sine_form(const SineForm& h, const double* t, const Steps& steps) {
  switch (h.shape) {
    case Shape::ratio: return substitute<Shape::ratio>(h.m, t, steps);
    case Shape::ratio_squared: return substitute<Shape::ratio_squared>(h.m, t, steps);
    case Shape::lorentzian: return substitute<Shape::lorentzian>(h.m, t, steps);
    case Shape::gaussian: return substitute<Shape::gaussian>(h.m, t, steps);
  }
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(sine_form);

void sine_form_steps(const SineForm& h, const double* t, const Steps& steps) {
  HWY_DYNAMIC_DISPATCH(sine_form)(h, t, steps);
}

}  // namespace kacz::detail::simd
#endif
