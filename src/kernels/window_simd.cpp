#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/window_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

// The first cell under the window, and the point's place within its own cell, from −1 to 1. Exact, since the number
// of cells is a power of two.
HWY_INLINE Count locate(const Grid& grid, double t, double& place) {
  const double position = t * static_cast<double>(grid.cells);
  const double cell = std::floor(position);
  place = 2 * (position - cell) - 1;
  return (static_cast<Count>(cell) - window_width / 2 + 1) & (grid.cells - 1);
}

HWY_INLINE Pack window(const Grid& grid, Count offset, double place) {
  Pack value = load(grid.window + (window_terms - 1) * window_width + offset);
  for (Count term = window_terms - 2; term >= 0; --term) {
    value = hn::MulAdd(value, splat(place), load(grid.window + term * window_width + offset));
  }
  return value;
}

void spread_points(const Grid& grid, const double* t, const double* strengths, Count count, double* values) {
  for (Count i = 0; i < count; ++i) {
    double place = 0;
    double* const first = values + locate(grid, t[i], place);
    for (Count j = 0; j < window_width; j += lanes()) {
      store(hn::MulAdd(splat(strengths[i]), window(grid, j, place), load(first + j)), first + j);
    }
  }
}

void interpolate_points(const Grid& grid, const double* values, const double* t, Count count, double* out) {
  for (Count i = 0; i < count; ++i) {
    double place = 0;
    const double* const first = values + locate(grid, t[i], place);
    Pack total = zero();
    for (Count j = 0; j < window_width; j += lanes()) {
      total = hn::MulAdd(window(grid, j, place), load(first + j), total);
    }
    out[i] = sum(total);
  }
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(spread_points);
HWY_EXPORT(interpolate_points);

void spread(const Grid& grid, const double* t, const double* strengths, Count count, double* values) {
  HWY_DYNAMIC_DISPATCH(spread_points)(grid, t, strengths, count, values);
}

void interpolate(const Grid& grid, const double* values, const double* t, Count count, double* out) {
  HWY_DYNAMIC_DISPATCH(interpolate_points)(grid, values, t, count, out);
}

}  // namespace kacz::detail::simd
#endif
