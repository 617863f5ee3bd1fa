#pragma once

#include <kacz/models/model.hpp>

#include "core/resolve.hpp"

namespace kacz::detail {

/// Options that several commands share.
Option steps_option(std::string help);
Option sweeps_option(std::string help);
Option order_option();
Option relax_option();
Option engine_option();
Option let_option();
/// --schedule, --average-from and --quantile.
std::vector<Option> refinement_options();

/// The solver's options that the settings hold: order, relaxation, engine, threads, seed, steps, sweeps, and
/// the refinements. The schedule "optimal" is left to the model that knows it.
SolverOptions solver_options(const Request& request);

inline const std::string no_optimal_schedule =
    "'optimal' needs the signal's spectrum, so it is for a run of learning at random points, without --threshold or "
    "--quantile";

/// The names that the model declares for a run, and for an analysis.
OwnNames own_run_names(const Model& model);
OwnNames own_analysis_names(const Model& model);

/// The model's space under these settings.
inline Model::Space space_of(const Model& model, const Settings& settings) {
  return model.space_under ? model.space_under(settings) : model.space;
}

/// Whether the model's pairs are a finite list under these settings.
inline bool is_finite_list(const Model& model, const Settings& settings) {
  return !model.finite.holds || model.finite.holds(settings);
}

}  // namespace kacz::detail
