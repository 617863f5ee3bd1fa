#pragma once

#include <atomic>

// Lets another thread end a job. Long loops look at the request between their pieces of work.
namespace kacz::detail {

/// It is no std::exception, so that nothing takes it for a failure of the work at hand.
struct Interrupted {};

/// While it lives, work on this thread, and in its parallel loops, heeds the flag. Null heeds none.
class InterruptScope {
 public:
  explicit InterruptScope(const std::atomic<bool>* flag);
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope();

  /// The flag that this thread heeds.
  static const std::atomic<bool>* current();

 private:
  const std::atomic<bool>* outer_;
};

/// Throws Interrupted once the flag is set.
void check_interrupt();

}  // namespace kacz::detail
