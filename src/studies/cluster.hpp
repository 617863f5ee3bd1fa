#pragma once

#include <kacz/studies/study.hpp>

namespace kacz::detail {

/// Does the work on every rank. Where it fails on one, or gives another text than on rank 0, it throws on all, so that
/// none waits for another.
void agree(const Cluster& cluster, const std::function<std::string()>& work);

}  // namespace kacz::detail
