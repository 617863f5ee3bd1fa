#pragma once

#include <kacz/studies/run.hpp>

#include "core/resolve.hpp"

namespace kacz::detail {

/// The options of the run itself, without the model's.
inline Settings run_settings(const RunResult& result) {
  return OwnNames{result.model_options}.job_settings(result.options);
}

}  // namespace kacz::detail
