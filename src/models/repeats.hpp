#pragma once

#include <kacz/core/options.hpp>

namespace kacz::detail {

/// Whether a run takes more steps than its list has pairs.
inline bool repeats_list(const Settings& run_settings, Index size) {
  return run_settings.has("steps") ? run_settings.integer("steps") > size : run_settings.integer("sweeps") > 1;
}

}  // namespace kacz::detail
