#include <algorithm>
#include <fstream>
#include <string>

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"

namespace kacz {
namespace {

// The number that follows `key` in a file of the kernel's, or the file's first number for an empty key.
double system_figure(const char* file, std::string_view key, double otherwise) {
  std::ifstream in(file);
  for (std::string word; !key.empty() && in >> word && word != key;) {
  }
  double value = 0;
  return in >> value ? value : otherwise;
}

double available_bytes() {
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  const double installed = page * static_cast<double>(sysconf(_SC_PHYS_PAGES));
  double bytes = 1024 * system_figure("/proc/meminfo", "MemAvailable:", installed / 1024);
  const double resident = 1024 * system_figure("/proc/self/status", "VmRSS:", 0);
  for (const char* limit : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    bytes = std::min(bytes, system_figure(limit, "", detail::infinity) - resident);
  }
  if (rlimit cap{}; getrlimit(RLIMIT_AS, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, static_cast<double>(cap.rlim_cur) - page * system_figure("/proc/self/statm", "", 0));
  }
  return std::max(bytes, 0.0);
}

std::string amount(double bytes) {
  return bytes < 0x1p30 ? fmt::format("{:.0f} MiB", bytes / 0x1p20) : fmt::format("{:.1f} GiB", bytes / 0x1p30);
}

}  // namespace

void require_memory(double bytes, std::string_view purpose) {
  if (bytes < 0x1p25) return;  // asking the system would cost more than a small job
  if (const double available = available_bytes(); bytes > available) {
    throw InputError(
        fmt::format("{} needs {} of memory, and {} is available", purpose, amount(bytes), amount(available)));
  }
}

}  // namespace kacz
