#include "core/memory.hpp"

#include <algorithm>
#include <fstream>
#include <memory>

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

// The number that follows `key` in a file of the kernel's, or the file's first number for an empty key.
double system_figure(const std::filesystem::path& file, std::string_view key, double otherwise) {
  std::ifstream in(file);
  for (std::string word; !key.empty() && in >> word && word != key;) {
  }
  double value = 0;
  return in >> value ? value : otherwise;
}

double address_cap() {
  rlimit cap{};
  return getrlimit(RLIMIT_AS, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY ? static_cast<double>(cap.rlim_cur)
                                                                          : infinity;
}

double page_bytes() { return static_cast<double>(sysconf(_SC_PAGESIZE)); }

}  // namespace

bool has_address_cap() { return address_cap() < infinity; }

double available_addresses() {
  return has_address_cap() ? address_cap() - page_bytes() * system_figure("/proc/self/statm", "", 0) : infinity;
}

// A line reads "0::/path" in version 2, and "4:memory:/path" in version 1.
double control_group_limit(const std::filesystem::path& list, const std::filesystem::path& mount) {
  double least = infinity;
  const auto climb = [&](const std::filesystem::path& root, std::filesystem::path group, const char* file) {
    for (;; group = group.parent_path()) {
      least = std::min(least, system_figure(root / group / file, "", infinity));
      if (group.empty()) return;
    }
  };
  std::ifstream in(list);
  for (std::string line; std::getline(in, line);) {
    const std::size_t first = line.find(':'), second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = fmt::format(",{},", line.substr(first + 1, second - first - 1));
    const std::filesystem::path group = std::filesystem::path(line.substr(second + 1)).relative_path();
    if (controllers == ",,") climb(mount, group, "memory.max");
    if (controllers.find(",memory,") != std::string::npos) climb(mount / "memory", group, "memory.limit_in_bytes");
  }
  return least;
}

double available_bytes() {
  const double installed = page_bytes() * static_cast<double>(sysconf(_SC_PHYS_PAGES));
  const double free = 1024 * system_figure("/proc/meminfo", "MemAvailable:", installed / 1024);
  const double resident = 1024 * system_figure("/proc/self/status", "VmRSS:", 0);
  return std::max(
      std::min({free, control_group_limit("/proc/self/cgroup", "/sys/fs/cgroup") - resident, available_addresses()}),
      0.0);
}

int affordable_threads(int wanted) {
  constexpr double a_thread = 400 * 0x1p20;  // twice what it maps, so that as much is left for its work
  return wanted <= 1 ? wanted : static_cast<int>(std::clamp<double>(available_addresses() / a_thread, 1, wanted));
}

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge = std::size_t{1} << 21;
  if (bytes >= 2 * huge && std::align(huge, huge, data, bytes) != nullptr) {
    madvise(data, bytes / huge * huge, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace kacz::detail
