#include "core/interrupt.hpp"

#include <utility>

namespace kacz::detail {
namespace {

thread_local const std::atomic<bool>* heeded_flag = nullptr;

}  // namespace

InterruptScope::InterruptScope(const std::atomic<bool>* flag) : outer_(std::exchange(heeded_flag, flag)) {}

InterruptScope::~InterruptScope() { heeded_flag = outer_; }

const std::atomic<bool>* InterruptScope::current() { return heeded_flag; }

void check_interrupt() {
  if (heeded_flag != nullptr && heeded_flag->load(std::memory_order_relaxed)) throw Interrupted();
}

}  // namespace kacz::detail
