#include <algorithm>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/elementwise_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

HWY_INLINE Pack fetch(Operand from, Count i) { return from.varies ? load(from.values + i) : splat(*from.values); }

template <class F>
HWY_INLINE void each(Operand a, Operand b, Count count, double* out, F f) {
  for (Count i = 0; i < count; i += lanes()) store(f(fetch(a, i), fetch(b, i)), out + i);
}

void entrywise(Arithmetic op, Operand a, Operand b, Count count, double* out) {
  switch (op) {
    case Arithmetic::add: return each(a, b, count, out, [](Pack p, Pack q) HWY_ATTR { return hn::Add(p, q); });
    case Arithmetic::subtract: return each(a, b, count, out, [](Pack p, Pack q) HWY_ATTR { return hn::Sub(p, q); });
    case Arithmetic::multiply: return each(a, b, count, out, [](Pack p, Pack q) HWY_ATTR { return hn::Mul(p, q); });
    case Arithmetic::scale_down:
#if HWY_NATIVE_FMA
      // One step of Newton's method on the product with the reciprocal takes a fraction of a division's time.
      return each(a, b, count, out, [reciprocal = 1 / b[0]](Pack p, Pack q) HWY_ATTR {
        const Pack guess = hn::Mul(p, splat(reciprocal));
        return hn::MulAdd(hn::NegMulAdd(guess, q, p), splat(reciprocal), guess);
      });
#endif
    case Arithmetic::divide: return each(a, b, count, out, [](Pack p, Pack q) HWY_ATTR { return hn::Div(p, q); });
    case Arithmetic::abs: return each(a, b, count, out, [](Pack p, Pack) HWY_ATTR { return hn::Abs(p); });
    case Arithmetic::wrap:
      return each(a, b, count, out, [](Pack p, Pack) HWY_ATTR {
        const Pack rest = hn::Sub(p, hn::Round(p));
        return hn::IfThenElse(hn::Eq(rest, splat(0.5)), splat(-0.5), rest);
      });
  }
}

// Σ_j (−r²)^j / (2j + first)!, which is cos r or sin r / r: to rounding with 9 terms for |r| ≤ π/4, and 11 for π/2.
template <int First, int Terms = 9>
HWY_INLINE Pack taylor(Pack minus_square) {
  constexpr std::array<double, Terms> coefficients = [] {
    std::array<double, Terms> c{1};
    for (int j = 1; j < Terms; ++j) c[j] = c[j - 1] / ((2 * j + First - 1) * (2 * j + First));
    return c;
  }();
  Pack sum = splat(coefficients[Terms - 1]);
  for (int j = Terms - 2; j >= 0; --j) sum = hn::MulAdd(sum, minus_square, splat(coefficients[j]));
  return sum;
}

// One reduction to the nearest quarter turn serves both.
bool circle(const double* angles, Count count, double* sines, double* cosines) {
  auto within = hn::Eq(zero(), zero());
  for (Count i = 0; i < count; i += lanes()) {
    const Pack turns = hn::Mul(load(angles + i), splat(0.159154943091895335769));
    within = hn::And(within, hn::Lt(hn::Abs(turns), splat(1e14)));
    const Pack part = hn::Mul(hn::Sub(turns, hn::Round(turns)), splat(4)), quarters = hn::Round(part);  // in [−2, 2]
    const Pack r = hn::Mul(hn::Sub(part, quarters), splat(1.57079632679489661923)),
               minus_square = hn::Neg(hn::Mul(r, r));
    const Pack sine = hn::Mul(r, taylor<1>(minus_square)), cosine = taylor<0>(minus_square);
    const Pack along = hn::Sub(splat(1), hn::Abs(quarters)), across = hn::Mul(quarters, hn::Add(along, splat(1)));
    store(hn::MulAdd(sine, along, hn::Mul(cosine, across)), sines + i);
    store(hn::NegMulAdd(sine, across, hn::Mul(cosine, along)), cosines + i);
  }
  return hn::AllTrue(tag, within);
}

// The sine is even about a quarter turn, which folds every angle into |r| ≤ π/2.
bool half_circle(const double* angles, bool cosine, Count count, double* out) {
  auto within = hn::Eq(zero(), zero());
  for (Count i = 0; i < count; i += lanes()) {
    const Pack turns = hn::Mul(load(angles + i), splat(0.159154943091895335769)),
               part = hn::Sub(turns, hn::Round(turns));
    within = hn::And(within, hn::Lt(hn::Abs(turns), splat(1e14)));
    const Pack size = hn::Abs(part);
    const Pack folded =
        !cosine ? hn::CopySignToAbs(hn::Min(size, hn::Sub(splat(0.5), size)), part) : hn::Sub(splat(0.25), size);
    const Pack r = hn::Mul(folded, splat(6.283185307179586476925));
    store(hn::Mul(r, taylor<1, 11>(hn::Neg(hn::Mul(r, r)))), out + i);
  }
  return hn::AllTrue(tag, within);
}

bool growth(const double* x, Count count, double* out) {
  auto within = hn::Eq(zero(), zero());
  for (Count i = 0; i < count; i += lanes()) {
    const Pack value = load(x + i), most = splat(700), least = hn::Neg(most);
    within = hn::And(within, hn::Le(value, most));
    const Pack safe = hn::IfThenElseZero(hn::Le(hn::Abs(value), most), value);
    store(hn::IfThenZeroElse(hn::Lt(value, least), hn::Exp(tag, safe)), out + i);
  }
  return hn::AllTrue(tag, within);
}

// a^b = a₀^b (1 + δ)^b, where a₀ is a rounded to 8 bits and the second factor is the binomial series. A base that moves
// slowly, as that of a schedule does, seldom needs a new a₀^b.
bool raised_slowly(const double* a, double b, Count count, double* out) {
  constexpr int terms = 8, dropped_bits = 45;
  const hn::RebindToUnsigned<Tag> bits;
  std::array<double, terms> binomial{1};
  for (int j = 1; j < terms; ++j) binomial[j] = binomial[j - 1] * (b - (j - 1)) * (1.0 / j);
  Pack anchor = splat(1), power = anchor, inverse = anchor;
  for (Count i = 0; i < count; i += lanes()) {
    const Pack base = load(a + i);
    const auto halfway = hn::Add(hn::BitCast(bits, base), hn::Set(bits, 1ULL << (dropped_bits - 1)));
    const Pack near = hn::BitCast(tag, hn::And(halfway, hn::Set(bits, ~0ULL << dropped_bits)));
    if (!hn::AllTrue(tag, hn::Eq(near, anchor))) {
      if (!hn::AllTrue(tag, hn::And(hn::Gt(base, splat(1e-300)), hn::Lt(base, splat(1e300))))) return false;
      const Pack exponent = hn::Mul(splat(b), hn::Log(tag, near));
      if (!hn::AllTrue(tag, hn::Lt(hn::Abs(exponent), splat(64)))) return false;
      anchor = near;
      power = hn::Exp(tag, exponent);
      inverse = hn::Div(splat(1), near);
    }
    const Pack delta = hn::Mul(hn::Sub(base, anchor), inverse);
    Pack series = splat(binomial[terms - 1]);
#pragma GCC unroll 8
    for (int j = terms - 2; j >= 0; --j) series = hn::MulAdd(series, delta, splat(binomial[j]));
    store(hn::Mul(power, series), out + i);
  }
  return true;
}

bool raised(Operand a, Operand b, Count count, double* out) {
  if (a.varies && !b.varies && std::abs(b[0]) <= 4) return raised_slowly(a.values, b[0], count, out);
  auto within = hn::Eq(zero(), zero());
  for (Count i = 0; i < count; i += lanes()) {
    const Pack base = fetch(a, i);
    const auto usual = hn::And(hn::Gt(base, splat(1e-300)), hn::Lt(base, splat(1e300)));
    const Pack exponent = hn::Mul(fetch(b, i), hn::Log(tag, hn::IfThenElse(usual, base, splat(1))));
    const auto small = hn::Lt(hn::Abs(exponent), splat(64));
    within = hn::And(within, hn::And(usual, small));
    store(hn::Exp(tag, hn::IfThenElseZero(small, exponent)), out + i);
  }
  return hn::AllTrue(tag, within);
}

bool unsigned_numbers(const double* x, Count count) {
  const double largest = std::numeric_limits<double>::max();
  auto within = hn::Eq(zero(), zero());
  Count i = 0;
  for (; i + lanes() <= count; i += lanes())
    within = hn::And(within, hn::And(hn::Ge(load(x + i), zero()), hn::Le(load(x + i), splat(largest))));
  return hn::AllTrue(tag, within) && std::all_of(x + i, x + count, [=](double v) { return v >= 0 && v <= largest; });
}

bool checked_copy(const double* x, Count count, double* out) {
  const double largest = std::numeric_limits<double>::max();
  auto within = hn::Eq(zero(), zero());
  Count i = 0;
  for (; i + lanes() <= count; i += lanes()) {
    const Pack values = load(x + i);
    within = hn::And(within, hn::Le(hn::Abs(values), splat(largest)));
    hn::StoreU(values, tag, out + i);
  }
  std::copy(x + i, x + count, out + i);
  return hn::AllTrue(tag, within) && std::all_of(x + i, x + count, [](double v) { return std::isfinite(v); });
}

void pairs(Operand re, Operand im, Count count, double* out) {
  Count i = 0;
  for (; i + lanes() <= count; i += lanes()) hn::StoreInterleaved2(fetch(re, i), fetch(im, i), tag, out + 2 * i);
  for (; i < count; ++i) {
    out[2 * i] = re[i];
    out[2 * i + 1] = im[i];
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

void complex_update(double c_re, double c_im, const double* x, Count count, double* y) {
  Count i = 0;
  for (; i + lanes() <= count; i += lanes()) {
    Pack x_re, x_im, y_re, y_im;
    hn::LoadInterleaved2(tag, x + 2 * i, x_re, x_im);
    hn::LoadInterleaved2(tag, y + 2 * i, y_re, y_im);
    hn::StoreInterleaved2(hn::NegMulAdd(splat(c_im), x_im, hn::MulAdd(splat(c_re), x_re, y_re)),
                          hn::MulAdd(splat(c_im), x_re, hn::MulAdd(splat(c_re), x_im, y_im)), tag, y + 2 * i);
  }
  for (; i < count; ++i) {
    y[2 * i] += c_re * x[2 * i] - c_im * x[2 * i + 1];
    y[2 * i + 1] += c_re * x[2 * i + 1] + c_im * x[2 * i];
  }
}

double real_products(const double* weights, const double* x, const double* g, Count count) {
  Pack total = zero();
  Count i = 0;
  for (; i + lanes() <= count; i += lanes()) {
    Pack g_re, g_im;
    hn::LoadInterleaved2(tag, g + 2 * i, g_re, g_im);
    total = hn::MulAdd(hn::Mul(load(weights + i), load(x + i)), g_re, total);
  }
  double rest = sum(total);
  for (; i < count; ++i) rest += weights[i] * x[i] * g[2 * i];
  return rest;
}

void real_update(double c, const double* x, Count count, double* y) {
  Count i = 0;
  for (; i + lanes() <= count; i += lanes()) {
    Pack x_re, x_im;
    hn::LoadInterleaved2(tag, x + 2 * i, x_re, x_im);
    store(hn::MulAdd(splat(c), x_re, load(y + i)), y + i);
  }
  for (; i < count; ++i) y[i] += c * x[2 * i];
}

// Clenshaw's recurrence. The points are padded, and so is the room for the values.
void clenshaw(const double* c, Count terms, const double* s, Count count, double* values) {
  for (Count i = 0; i < count; i += lanes()) {
    const Pack once = load(s + i), twice = hn::Add(once, once);
    Pack re = zero(), im = zero(), later_re = zero(), later_im = zero();
    for (Count j = terms - 1; j >= 0; --j) {
      const Pack factor = j == 0 ? once : twice;
      const Pack next_re = hn::MulAdd(factor, re, hn::Sub(splat(c[2 * j]), later_re));
      const Pack next_im = hn::MulAdd(factor, im, hn::Sub(splat(c[2 * j + 1]), later_im));
      later_re = re;
      later_im = im;
      re = next_re;
      im = next_im;
    }
    hn::StoreInterleaved2(re, im, tag, values + 2 * i);
  }
}

void row_sums(const double* rows, const double* v, Count count, double* out) {
  constexpr Count width = 32;
  for (Count j = 0; j < width; j += lanes()) {
    Pack re = zero(), im = zero();
    for (Count i = 0; i < count; ++i) {
      re = hn::MulAdd(load(rows + i * width + j), splat(v[2 * i]), re);
      im = hn::MulAdd(load(rows + i * width + j), splat(v[2 * i + 1]), im);
    }
    hn::StoreInterleaved2(re, im, tag, out + 2 * j);
  }
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(entrywise);
HWY_EXPORT(circle);
HWY_EXPORT(growth);
HWY_EXPORT(raised);
HWY_EXPORT(unsigned_numbers);
HWY_EXPORT(checked_copy);
HWY_EXPORT(pairs);
HWY_EXPORT(complex_products);
HWY_EXPORT(complex_update);
HWY_EXPORT(real_products);
HWY_EXPORT(real_update);
HWY_EXPORT(half_circle);
HWY_EXPORT(clenshaw);
HWY_EXPORT(row_sums);

void arithmetic(Arithmetic op, Operand a, Operand b, Count count, double* out) {
  HWY_DYNAMIC_DISPATCH(entrywise)(op, a, b, count, out);
}

bool sines_and_cosines(const double* angles, Count count, double* sines, double* cosines) {
  return HWY_DYNAMIC_DISPATCH(circle)(angles, count, sines, cosines);
}

bool sines_or_cosines(const double* angles, bool cosine, Count count, double* out) {
  return HWY_DYNAMIC_DISPATCH(half_circle)(angles, cosine, count, out);
}

bool exponentials(const double* x, Count count, double* out) { return HWY_DYNAMIC_DISPATCH(growth)(x, count, out); }

bool powers(Operand a, Operand b, Count count, double* out) { return HWY_DYNAMIC_DISPATCH(raised)(a, b, count, out); }

bool are_finite_and_not_negative(const double* x, Count count) {
  return HWY_DYNAMIC_DISPATCH(unsigned_numbers)(x, count);
}

bool copy_finite(const double* x, Count count, double* out) {
  return HWY_DYNAMIC_DISPATCH(checked_copy)(x, count, out);
}

void interleave(Operand re, Operand im, Count count, double* out) { HWY_DYNAMIC_DISPATCH(pairs)(re, im, count, out); }

std::array<double, 2> weighted_products(const double* weights, const double* f, const double* g, Count count) {
  std::array<double, 2> total{};
  HWY_DYNAMIC_DISPATCH(complex_products)(weights, f, g, count, total.data());
  return total;
}

void add_complex_multiple(double c_re, double c_im, const double* x, Count count, double* y) {
  HWY_DYNAMIC_DISPATCH(complex_update)(c_re, c_im, x, count, y);
}

double weighted_real_parts(const double* weights, const double* x, const double* g, Count count) {
  return HWY_DYNAMIC_DISPATCH(real_products)(weights, x, g, count);
}

void add_real_parts(double c, const double* x, Count count, double* y) {
  HWY_DYNAMIC_DISPATCH(real_update)(c, x, count, y);
}

void chebyshev_sums(const double* c, Count terms, const double* s, Count count, double* values) {
  HWY_DYNAMIC_DISPATCH(clenshaw)(c, terms, s, count, values);
}

void combine_rows(const double* rows, const double* v, Count count, double* out) {
  HWY_DYNAMIC_DISPATCH(row_sums)(rows, v, count, out);
}

}  // namespace kacz::detail::simd
#endif
