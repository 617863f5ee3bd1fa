#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/block_simd.cpp"
#include <hwy/foreach_target.h>

#include "kernels/common-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kacz::detail::simd::HWY_NAMESPACE {

// Entries j of row r, while the same ones four rows on are fetched. Those may lie beyond the matrix, which a prefetch
// tolerates and pointer arithmetic does not.
HWY_INLINE Pack entries(const Block& block, Count r, Count j) {
  const double* const at = block.first + r * block.stride + j;
  const std::uintptr_t ahead = reinterpret_cast<std::uintptr_t>(at) + 4 * sizeof(double) * block.stride;
  __builtin_prefetch(reinterpret_cast<const void*>(ahead));  // NOLINT(performance-no-int-to-ptr)
  return load(at);
}

void products_of(const Block& rows, const double* x, double* products) {
  const Block block = rows;
  const Count packed = block.size / lanes() * lanes(), grouped = block.count / 4 * 4;
  for (Count r = 0; r < grouped; r += 4) {
    Pack s0 = zero(), s1 = zero(), s2 = zero(), s3 = zero();
    for (Count j = 0; j < packed; j += lanes()) {
      const Pack value = load(x + j);
      s0 = hn::MulAdd(value, entries(block, r, j), s0);
      s1 = hn::MulAdd(value, entries(block, r + 1, j), s1);
      s2 = hn::MulAdd(value, entries(block, r + 2, j), s2);
      s3 = hn::MulAdd(value, entries(block, r + 3, j), s3);
    }
    products[r] = sum(s0);
    products[r + 1] = sum(s1);
    products[r + 2] = sum(s2);
    products[r + 3] = sum(s3);
  }
  for (Count r = 0; r < block.count; ++r) {
    if (r >= grouped) products[r] = 0;
    for (Count j = r < grouped ? packed : 0; j < block.size; ++j) {
      products[r] += block.first[r * block.stride + j] * x[j];
    }
  }
}

void update_by(const Block& rows, const double* factors, double* HWY_RESTRICT x) {
  const Block block = rows;
  const Count packed = block.size / lanes() * lanes(), grouped = block.count / 4 * 4;
  for (Count r = 0; r < grouped; r += 4) {
    const Pack c0 = splat(factors[r]), c1 = splat(factors[r + 1]), c2 = splat(factors[r + 2]),
               c3 = splat(factors[r + 3]);
    for (Count j = 0; j < packed; j += lanes()) {
      const Pack half = hn::MulAdd(c1, entries(block, r + 1, j), hn::MulAdd(c0, entries(block, r, j), load(x + j)));
      store(hn::MulAdd(c3, entries(block, r + 3, j), hn::MulAdd(c2, entries(block, r + 2, j), half)), x + j);
    }
  }
  for (Count r = 0; r < block.count; ++r) {
    for (Count j = r < grouped ? packed : 0; j < block.size; ++j) {
      x[j] += factors[r] * block.first[r * block.stride + j];
    }
  }
}

}  // namespace kacz::detail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kacz::detail::simd {

HWY_EXPORT(products_of);
HWY_EXPORT(update_by);

void block_products(const Block& block, const double* x, double* products) {
  HWY_DYNAMIC_DISPATCH(products_of)(block, x, products);
}

void block_update(const Block& block, const double* factors, double* x) {
  HWY_DYNAMIC_DISPATCH(update_by)(block, factors, x);
}

}  // namespace kacz::detail::simd
#endif
