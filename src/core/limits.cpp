#include <string>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/memory.hpp"

namespace kacz {
namespace {

std::string amount(double bytes) {
  return bytes < 0x1p30 ? fmt::format("{:.0f} MiB", bytes / 0x1p20) : fmt::format("{:.1f} GiB", bytes / 0x1p30);
}

}  // namespace

void require_memory(double bytes, std::string_view purpose) {
  // Asking the system would cost more than a small job.
  if (bytes < 0x1p20 || (bytes < 0x1p25 && !detail::has_address_cap())) return;
  if (const double available = detail::available_bytes(); bytes > available) {
    throw InputError(
        fmt::format("{} needs {} of memory, and {} is available", purpose, amount(bytes), amount(available)));
  }
}

}  // namespace kacz
