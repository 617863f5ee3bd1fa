#pragma once

#include <kacz/studies/run.hpp>

namespace kacz::detail {

/// Solves one method's problem and measures it. What all methods share goes into `shared`: the signal's norm, its
/// drawing, warnings and seconds.
MethodResult run_method(const Model& model, const Settings& settings, const RunControl& control, RunResult& shared);

}  // namespace kacz::detail
