#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/resolve.hpp"
#include "studies/job_options.hpp"
#include "studies/method_run.hpp"

namespace kacz {

Settings detail::run_settings_for(const Model& model, const Settings& given) {
  Settings settings = resolve(run_options(model), given);
  const OwnNames own = own_run_names(model);
  const Settings job = own.job_settings(settings);
  if (job.has("at") && std::ranges::any_of(job.list("at"), [](double step) { return step != std::round(step); })) {
    throw OptionError("at", "expected whole numbers of steps, got " + to_text(job.list("at")));
  }
  if (job.has("steps") || job.has("sweeps")) return settings;
  if (is_finite_list(model, settings)) {
    settings.set(own.outside("sweeps"), 1);
  } else {
    settings.set(own.outside("steps"), job.has("at")
                                           ? std::max<Index>(1, std::llround(std::ranges::max(job.list("at"))))
                                           : model.default_steps);
  }
  return settings;
}

RunResult run(const Model& model, const Settings& settings, const RunControl& control) {
  return detail::run_as(model, settings, {control});
}

RunResult detail::run_as(const Model& model, const Settings& settings, const RunPlan& control) {
  if (!model.problem) throw InputError(fmt::format("the model {} has no problem to run", model.name));
  const std::vector<Option> options = run_options(model);
  RunResult result;
  result.model = model.name;

  result.options = detail::run_settings_for(model, settings);
  result.space = detail::space_of(model, result.options);
  const detail::OwnNames own = detail::own_run_names(model);
  result.model_options = own.names;
  const bool compare = result.options.flag(own.outside("compare"));

  const auto count = static_cast<double>(compare ? model.methods.size() : 1);
  const auto run_one = [&](const Settings& resolved, double done) {
    RunPlan part = control;
    if (control.progress) part.progress = [&, done](double fraction) { control.progress((done + fraction) / count); };
    return detail::run_method(model, resolved, part, result);
  };
  MethodResult chosen = run_one(result.options, 0);
  for (const Method method : model.methods) {
    if (!compare || method == chosen.method) continue;
    Settings other = result.options;
    other.set(own.outside("method"), std::string(name(method)));
    try {
      result.compared.push_back(run_one(detail::resolve(options, other, detail::Inapplicable::drop),
                                        1.0 + static_cast<double>(result.compared.size())));
    } catch (const InputError& error) {
      result.warnings.push_back(fmt::format("{} is left out of the comparison: {}", name(method), error.what()));
    }
  }
  static_cast<MethodResult&>(result) = std::move(chosen);
  return result;
}

}  // namespace kacz
