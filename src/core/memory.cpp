#include "core/memory.hpp"

#include <memory>

#include <sys/mman.h>

namespace kacz::detail {

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge = std::size_t{1} << 21;
  if (bytes >= 2 * huge && std::align(huge, huge, data, bytes) != nullptr) {
    madvise(data, bytes / huge * huge, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace kacz::detail
