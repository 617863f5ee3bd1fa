#include <algorithm>

#include <kacz/core/limits.hpp>

#include "models/realization.hpp"

namespace kacz {

Model system_model(std::string name, std::string summary, Model::Space space, std::vector<Option> options,
                   const std::function<ModelSystem(Request&)>& build) {
  const bool mismatches = space == Model::Space::l2 && std::ranges::count(options, "mismatch", &Option::name) == 0;
  Model model{.name = std::move(name),
              .summary = std::move(summary),
              .space = space,
              .options = std::move(options),
              .methods = {Method::dual, Method::classical, Method::augmented},
              .swappable = true,
              .analyzes_steps = true};
  if (mismatches) {
    model.run_options = {{.name = "mismatch",
                          .help = "Perturbs psi itself: psi_k + mismatch * sum_j E_jk psi_j, with a random E of norm 1",
                          .preset = 0.0,
                          .range = {0},
                          .applies = when("method", {"dual"})}};
  }
  model.problem = [build, mismatches](Request& request) {
    const Settings& settings = request.settings();
    return detail::system_problem(request, build(request),
                                  mismatches && settings.has("mismatch") ? settings.real("mismatch") : 0);
  };
  model.analyze = [build](Request& request) { return detail::system_findings(request, build(request)); };
  return model;
}

Model system_model(std::string name, const AnySystem& system) {
  const detail::SystemData& data = system.data();
  Model model =
      system_model(std::move(name), "A system of one's own", data.ambient.uniform ? Model::Space::c : Model::Space::l2,
                   {}, [system](Request&) { return ModelSystem{system}; });
  if (!system.size()) model.finite = infinite_sequence();
  if (data.functionals.masses) {
    model.methods = {Method::dual};
    model.swappable = false;
  }
  model.default_steps = 256;
  model.default_period = data.ambient.period;
  return model;
}

Option modes_option(Index preset) {
  return {.name = "modes",
          .type = Option::Type::integer,
          .help = "K: the list holds the 2K + 1 pairs with |k| <= K",
          .preset = preset,
          .range = {0, limits::modes}};
}

}  // namespace kacz
