#include <algorithm>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sparse_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

// Gathers and scatters are no faster than scalar loads, so this is scalar code, compiled for each target's fused
// multiply-add.

// A short row that is its own direction: its entries of x stay in registers from the product to the update.
template <int Size>
HWY_INLINE double short_step(const int* columns, const double* values, double scale, const Steps& steps, Count i,
                             double* HWY_RESTRICT x) {
  // The processor's own prefetching falls behind the rows, among so many scattered loads.
  constexpr int lead = 256;
  __builtin_prefetch(values + lead);
  if constexpr (Size > 8) __builtin_prefetch(values + lead + 8);
  __builtin_prefetch(columns + lead);
  double entries[Size], even = steps.b[i], odd = 0;
#pragma GCC unroll 16
  for (int j = 0; j < Size; ++j) {
    entries[j] = x[columns[j]];
    (j % 2 == 0 ? even : odd) -= values[j] * entries[j];
  }
  const double c = rule(even + odd, steps, i), factor = c * scale;
#pragma GCC unroll 16
  for (int j = 0; j < Size; ++j) x[columns[j]] = entries[j] + factor * values[j];
  return c;
}

using Two = double __attribute__((vector_size(16)));
constexpr int longest_kept = 512;
constexpr Count first_cache = 6144;  // in entries of x

HWY_INLINE Two two_values(const double* values) {
  Two both;
  std::memcpy(&both, values, sizeof both);
  return both;
}

// Two neighbouring columns in one load.
HWY_INLINE std::array<std::uint32_t, 2> two_columns(const int* columns) {
  std::uint64_t both = 0;
  std::memcpy(&both, columns, sizeof both);
  if constexpr (std::endian::native == std::endian::big) both = std::rotl(both, 32);
  return {static_cast<std::uint32_t>(both), static_cast<std::uint32_t>(both >> 32)};
}

// A long row that is its own direction. The product waits for x and the update does not, so the update fetches the
// entries of x at the `ahead` columns, which are those of the next row's first half.
HWY_INLINE double long_step(const int* columns, const double* values, int size, const int* ahead, double scale,
                            const Steps& steps, Count i, double* HWY_RESTRICT x) {
  const Count whole = size / 4 * Count{2};
  Two entries[longest_kept / 2], sums[2] = {};
  for (Count k = 0; k < whole; k += 2) {
    for (int j = 0; j < 2; ++j) {
      const auto at = two_columns(columns + 2 * (k + j));
      entries[k + j] = Two{x[at[0]], x[at[1]]};
      sums[j] += entries[k + j] * two_values(values + 2 * (k + j));
    }
  }
  double product = (sums[0][0] + sums[1][0]) + (sums[0][1] + sums[1][1]);
  for (Count k = 2 * whole; k < size; ++k) product += values[k] * x[columns[k]];
  const double c = rule(steps.b[i] - product, steps, i), factor = c * scale;
  for (Count k = 0; k < whole; k += 2) {
    for (int j = 0; j < 2; ++j) {
      const auto at = two_columns(columns + 2 * (k + j));
      const Two moved = entries[k + j] + factor * two_values(values + 2 * (k + j));
      x[at[0]] = moved[0];
      x[at[1]] = moved[1];
      __builtin_prefetch(x + ahead[k + j], 1);
    }
  }
  for (Count k = 2 * whole; k < size; ++k) x[columns[k]] += factor * values[k];
  return c;
}

HWY_INLINE double any_step(const CompressedRows& phi, const CompressedRows& directions, Count n, double scale,
                           const Steps& steps, Count i, double* HWY_RESTRICT x) {
  const auto term = [&](Count k) HWY_ATTR { return phi.values[k] * x[phi.columns[k]]; };
  double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
  Count k = phi.starts[n];
  for (const Count end = phi.starts[n + 1]; k + 4 <= end; k += 4) {
    s0 += term(k);
    s1 += term(k + 1);
    s2 += term(k + 2);
    s3 += term(k + 3);
  }
  for (; k < phi.starts[n + 1]; ++k) s0 += term(k);
  const double c = rule(steps.b[i] - ((s0 + s1) + (s2 + s3)), steps, i), factor = c * scale;
  const Count end = directions.starts[n + 1];
#pragma GCC unroll 4
  for (k = directions.starts[n]; k < end; ++k) x[directions.columns[k]] += factor * directions.values[k];
  return c;
}

void sparse(const CompressedRows& rows, const CompressedRows& along, const double* scales, const Count* n,
            const Steps& batch, double* HWY_RESTRICT x) {
  const CompressedRows phi = rows, directions = along;
  const Steps steps = batch;
  const bool classical = phi.values == directions.values;
  for (Count i = 0; i < steps.count; ++i) {
    const int start = phi.starts[n[i]];
    const int* const columns = phi.columns + start;
    const double *const values = phi.values + start, scale = scales[n[i]];
    const int size = classical ? phi.starts[n[i] + 1] - start : 0;
    switch (size) {
      case 2: steps.c[i] = short_step<2>(columns, values, scale, steps, i, x); break;
      case 3: steps.c[i] = short_step<3>(columns, values, scale, steps, i, x); break;
      case 4: steps.c[i] = short_step<4>(columns, values, scale, steps, i, x); break;
      case 5: steps.c[i] = short_step<5>(columns, values, scale, steps, i, x); break;
      case 6: steps.c[i] = short_step<6>(columns, values, scale, steps, i, x); break;
      case 7: steps.c[i] = short_step<7>(columns, values, scale, steps, i, x); break;
      case 8: steps.c[i] = short_step<8>(columns, values, scale, steps, i, x); break;
      case 9: steps.c[i] = short_step<9>(columns, values, scale, steps, i, x); break;
      case 10: steps.c[i] = short_step<10>(columns, values, scale, steps, i, x); break;
      case 11: steps.c[i] = short_step<11>(columns, values, scale, steps, i, x); break;
      case 12: steps.c[i] = short_step<12>(columns, values, scale, steps, i, x); break;
      default:
        if (size > 0 && size <= longest_kept && phi.dimension > first_cache) {
          const Count next = n[std::min(i + 1, steps.count - 1)];
          const bool reaches = phi.starts[next + 1] - phi.starts[next] >= size / 2;
          steps.c[i] =
              long_step(columns, values, size, reaches ? phi.columns + phi.starts[next] : columns, scale, steps, i, x);
        } else {
          steps.c[i] = any_step(phi, directions, n[i], scale, steps, i, x);
        }
    }
  }
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(sparse);

void sparse_steps(const CompressedRows& phi, const CompressedRows& directions, const double* scales, const Count* n,
                  const Steps& steps, double* x) {
  HWY_DYNAMIC_DISPATCH(sparse)(phi, directions, scales, n, steps, x);
}

}  // namespace kacz::detail::simd
#endif
