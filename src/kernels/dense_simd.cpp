#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/dense_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

// x += c ψ, and then ⟨x, φ⟩.
HWY_INLINE double real_pass(double c, const double* psi, const double* phi, Count size, double* HWY_RESTRICT x) {
  const Pack factor = splat(c);
  const auto update = [&](Count j, Pack total) HWY_ATTR {
    const Pack value = hn::MulAdd(factor, load(psi + j), load(x + j));
    store(value, x + j);
    return hn::MulAdd(value, load(phi + j), total);
  };
  Pack s0 = zero(), s1 = zero(), s2 = zero(), s3 = zero();
  Count j = 0;
  for (; j + 4 * lanes() <= size; j += 4 * lanes()) {
    s0 = update(j, s0);
    s1 = update(j + lanes(), s1);
    s2 = update(j + 2 * lanes(), s2);
    s3 = update(j + 3 * lanes(), s3);
  }
  for (; j + lanes() <= size; j += lanes()) s0 = update(j, s0);
  double rest = 0;
  for (; j < size; ++j) rest += (x[j] += c * psi[j]) * phi[j];
  return sum(hn::Add(hn::Add(s0, s1), hn::Add(s2, s3))) + rest;
}

void dense_real(const DenseRows& rows, const Count* n, const Steps& steps, double* x) {
  const Count d = rows.dimension;
  const double* psi = rows.directions + n[0] * d;
  double pending = 0;
  for (Count i = 0; i < steps.count; ++i) {
    const double c = rule(steps.b[i] - real_pass(pending, psi, rows.phi + n[i] * d, d, x), steps, i);
    steps.c[i] = c;
    pending = c * rows.scales[n[i]];
    psi = rows.directions + n[i] * d;
  }
  real_pass(pending, psi, psi, d, x);
}

struct Parts {
  double real;
  double imaginary;
};

// The same on `size` doubles that hold (re, im) in turn.
HWY_INLINE Parts complex_pass(Parts c, const double* psi, const double* phi, Count size, double* HWY_RESTRICT x) {
  Parts product{0, 0};
  Count j = 0;
#if HWY_TARGET != HWY_SCALAR
  const Pack signs = hn::OddEven(splat(1), splat(-1));
  const Pack real = splat(c.real);
  const Pack imaginary = hn::Mul(splat(c.imaginary), signs);
  const auto update = [&](Count at, Pack& straight, Pack& crossed) HWY_ATTR {
    const Pack direction = load(psi + at);
    const Pack value = hn::MulAdd(imaginary, hn::Shuffle01(direction), hn::MulAdd(real, direction, load(x + at)));
    store(value, x + at);
    const Pack functional = load(phi + at);
    straight = hn::MulAdd(value, functional, straight);
    crossed = hn::MulAdd(value, hn::Shuffle01(functional), crossed);
  };
  Pack s0 = zero(), s1 = zero(), t0 = zero(), t1 = zero();
  for (; j + 2 * lanes() <= size; j += 2 * lanes()) {
    update(j, s0, t0);
    update(j + lanes(), s1, t1);
  }
  for (; j + lanes() <= size; j += lanes()) update(j, s0, t0);
  product = {sum(hn::Add(s0, s1)), sum(hn::Mul(hn::Add(t0, t1), signs))};
#endif
  for (; j < size; j += 2) {
    x[j] += c.real * psi[j] - c.imaginary * psi[j + 1];
    x[j + 1] += c.real * psi[j + 1] + c.imaginary * psi[j];
    product.real += x[j] * phi[j] + x[j + 1] * phi[j + 1];
    product.imaginary += x[j + 1] * phi[j] - x[j] * phi[j + 1];
  }
  return product;
}

void dense_complex(const DenseRows& rows, const Count* n, const Steps& steps, double* x) {
  const Count size = 2 * rows.dimension;
  const double* psi = rows.directions + n[0] * size;
  Parts pending{0, 0};
  for (Count i = 0; i < steps.count; ++i) {
    const Parts product = complex_pass(pending, psi, rows.phi + n[i] * size, size, x);
    const Parts residual{steps.b[2 * i] - product.real, steps.b[2 * i + 1] - product.imaginary};
    double factor = relaxation(steps, i);
    if (steps.rule.threshold > 0 || steps.rule.gates != nullptr) {
      const double length = std::hypot(residual.real, residual.imaginary);
      factor = length > 0 ? rule(length, steps, i) / length : 0;
    }
    const double real = steps.c[2 * i] = factor * residual.real;
    const double imaginary = steps.c[2 * i + 1] = factor * residual.imaginary;
    const double* scale = rows.scales + 2 * n[i];
    pending = {real * scale[0] - imaginary * scale[1], real * scale[1] + imaginary * scale[0]};
    psi = rows.directions + n[i] * size;
  }
  complex_pass(pending, psi, psi, size, x);
}

std::array<double, 2> one_pass(bool complex, std::array<double, 2> c, const double* psi, const double* phi, Count size,
                               double* x) {
  if (!complex) return {real_pass(c[0], psi, phi, size, x), 0};
  const Parts product = complex_pass({c[0], c[1]}, psi, phi, size, x);
  return {product.real, product.imaginary};
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(dense_real);
HWY_EXPORT(one_pass);
HWY_EXPORT(dense_complex);

std::array<double, 2> dense_pass(bool complex, std::array<double, 2> c, const double* psi, const double* phi,
                                 Count size, double* x) {
  return HWY_DYNAMIC_DISPATCH(one_pass)(complex, c, psi, phi, size, x);
}

void dense_real_steps(const DenseRows& rows, const Count* n, const Steps& steps, double* x) {
  HWY_DYNAMIC_DISPATCH(dense_real)(rows, n, steps, x);
}

void dense_complex_steps(const DenseRows& rows, const Count* n, const Steps& steps, double* x) {
  HWY_DYNAMIC_DISPATCH(dense_complex)(rows, n, steps, x);
}

}  // namespace kacz::detail::simd
#endif
