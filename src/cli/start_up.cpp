#include <cstring>

#include <alloca.h>
#include <sys/resource.h>
#include <unistd.h>

// As it is loaded, OpenBLAS starts a thread for each core, and each maps 128 MiB or tries to for ever. Kacz never uses
// those threads. So under an address-space cap, the command starts itself again without them, before any library is
// initialised.
namespace {

[[maybe_unused]] void restart_without_blas_threads(int /*count*/, char** arguments, char** environment) {
  static char setting[] = "OPENBLAS_NUM_THREADS=1";
  rlimit cap{};
  if (getrlimit(RLIMIT_AS, &cap) != 0 || cap.rlim_cur == RLIM_INFINITY) return;
  if (environment[0] != nullptr && std::strcmp(environment[0], setting) == 0) return;
  std::size_t entries = 0;
  while (environment[entries] != nullptr) ++entries;
  auto** const extended = static_cast<char**>(alloca((entries + 2) * sizeof(char*)));
  extended[0] = setting;  // the first of a name is the one that counts
  for (std::size_t i = 0; i <= entries; ++i) extended[i + 1] = environment[i];
  execve("/proc/self/exe", arguments, extended);
}

#ifdef __GLIBC__
[[gnu::used, gnu::section(".preinit_array")]] void (*const before_libraries)(int, char**,
                                                                             char**) = restart_without_blas_threads;
#endif

}  // namespace
