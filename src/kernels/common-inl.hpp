// Helpers that are compiled once for each SIMD target, hence Highway's toggling guard.
#if defined(KACZ_KERNELS_COMMON_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef KACZ_KERNELS_COMMON_INL
#undef KACZ_KERNELS_COMMON_INL
#else
#define KACZ_KERNELS_COMMON_INL
#endif

#include <cmath>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "kernels/simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, padding>;
using Pack = hn::Vec<Tag>;
constexpr Tag tag;

HWY_INLINE Count lanes() { return static_cast<Count>(hn::Lanes(tag)); }
HWY_INLINE Pack load(const double* from) { return hn::LoadU(tag, from); }
HWY_INLINE void store(Pack value, double* to) { hn::StoreU(value, tag, to); }
HWY_INLINE Pack splat(double value) { return hn::Set(tag, value); }
HWY_INLINE Pack zero() { return hn::Zero(tag); }
HWY_INLINE double sum(Pack value) { return hn::GetLane(hn::SumOfLanes(tag, value)); }

HWY_INLINE double relaxation(const Steps& steps, Count i) {
  return steps.rule.factors != nullptr ? steps.rule.relax * steps.rule.factors[i] : steps.rule.relax;
}

// The coefficient of step i for a real residual.
HWY_INLINE double rule(double residual, const Steps& steps, Count i) {
  if (steps.rule.gates != nullptr && std::abs(residual) > steps.rule.gates[i]) return 0;
  if (steps.rule.threshold == 0) return relaxation(steps, i) * residual;
  const double excess = std::abs(residual) - steps.rule.threshold;
  return excess <= 0 ? 0 : relaxation(steps, i) * std::copysign(excess, residual);
}

// The sine and cosine of an angle in turns.
HWY_INLINE void sine_and_cosine(Pack turns, Pack& sine, Pack& cosine) {
  const Pack angle = hn::Mul(splat(6.283185307179586476925), hn::Sub(turns, hn::Round(turns)));
  sine = hn::Sin(tag, angle);
  cosine = hn::Cos(tag, angle);
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
