#pragma once

#include <kacz/studies/run.hpp>

namespace kacz::detail {

/// How a run is carried out, with what only the library may choose.
struct RunPlan : RunControl {
  bool rates = true;  ///< whether to fit them; a study fits only the mean of its trials
};

/// What `run` does.
RunResult run_as(const Model& model, const Settings& settings, const RunPlan& control);

/// Solves one method's problem and measures it. What all methods share goes into `shared`: the signal's norm, its
/// drawing, warnings and seconds.
MethodResult run_method(const Model& model, const Settings& settings, const RunPlan& control, RunResult& shared);

/// Every value that a run uses. Its length has no default of its own, since that depends on the list.
Settings run_settings_for(const Model& model, const Settings& given);

/// What the model is asked to build under such settings.
Request request_for(const Model& model, const Settings& settings);

}  // namespace kacz::detail
