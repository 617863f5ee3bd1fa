#pragma once

#include <functional>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// Calls work(0), …, work(count − 1) on up to `threads` threads, each taking the next index when it is free. After
/// an exception no more are started, and the first one is thrown again.
void parallel_for(Index count, int threads, const std::function<void(Index)>& work);

}  // namespace kacz::detail
