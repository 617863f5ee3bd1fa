#include "core/parallel.hpp"

#include <atomic>
#include <exception>

#include "core/interrupt.hpp"
#include "core/memory.hpp"

namespace kacz::detail {

void parallel_for(Index count, int threads, const std::function<void(Index)>& work) {
  threads = affordable_threads(static_cast<int>(std::min<Index>(threads, count)));
  if (threads <= 1) {
    for (Index i = 0; i < count; ++i) {
      check_interrupt();
      work(i);
    }
    return;
  }
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
  const std::atomic<bool>* const interrupt = InterruptScope::current();
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (Index i = 0; i < count; ++i) {
    try {
      const InterruptScope scope(interrupt);
      if (failed) continue;
      check_interrupt();
      work(i);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace kacz::detail
