#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/studies/analyze.hpp>

#include "core/resolve.hpp"
#include "core/stopwatch.hpp"
#include "studies/job_options.hpp"

namespace kacz {

Analysis analyze(const Model& model, const Settings& settings) {
  if (!model.analyze) throw InputError(fmt::format("the model {} has no analysis", model.name));
  detail::Stopwatch stopwatch;
  const Settings resolved = detail::resolve(analyze_options(model), settings);
  Request request(resolved, detail::own_analysis_names(model).names, detail::is_finite_list(model, resolved),
                  model.inputs);
  Findings findings = model.analyze(request);
  return {model.name, request.settings(), std::move(findings), request.warnings(), {.measure = stopwatch.lap()}};
}

}  // namespace kacz
