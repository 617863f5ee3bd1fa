#pragma once

#include <kacz/studies/run.hpp>

namespace kacz::detail {

/// Solves one method's problem and measures it. What all methods share goes into `shared`: the signal's norm, its
/// drawing, warnings and seconds.
MethodResult run_method(const Model& model, const Settings& settings, const RunControl& control, RunResult& shared);

/// Every value that a run uses. Its length has no default of its own, since that depends on the list.
Settings run_settings_for(const Model& model, const Settings& given);

/// What the model is asked to build under such settings.
Request request_for(const Model& model, const Settings& settings);

}  // namespace kacz::detail
