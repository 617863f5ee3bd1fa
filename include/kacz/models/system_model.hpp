#pragma once

#include <kacz/models/model.hpp>
#include <kacz/systems/system.hpp>

// The one way from a system to its measurements, errors, floors, methods, analysis, reports and studies.
namespace kacz {

/// What theory says of one run.
struct Prediction {
  std::optional<Rate> rate{};                                             ///< of the error in the system's space
  std::optional<Rate> rate_l2{};                                          ///< of the error in L², for a system in C
  std::function<std::vector<double>(std::span<const Index> steps)> l2{};  ///< the exact root mean square
};

/// A system, and what is proved of it.
struct ModelSystem {
  AnySystem system;                      ///< the functionals and vectors
  std::vector<std::string> theorems{};   ///< what is proved of the infinite sequence, as sentences
  std::optional<Bounds> riesz_bounds{};  ///< of φ
  /// Called while the request still stands. A signal without an imaginary part says so: see is_real.
  std::function<Prediction(const PeriodicFunction<Complex>& signal)> prediction{};
  /// In C, the norm of x ↦ x_n after that many steps.
  std::function<double(Index steps)> partial_sum_norm{};
  double threshold = 0;                ///< the solver's: see StepOptions
  Schedule optimal_schedule{};         ///< for --schedule optimal, where the system has one
  bool psi_depends_on_length = false;  ///< as a dual basis does; no growth is then fitted to the norms of its sections
};

/// The model of one system.
Model system_model(std::string name, const AnySystem& system);

/// The model of a system that depends on options. It has all three methods, --swap and an analysis, and in L² also
/// --mismatch. It is a finite list, unless you set Model::finite.
Model system_model(std::string name, std::string summary, Model::Space space, std::vector<Option> options,
                   const std::function<ModelSystem(Request&)>& build);

/// The option --modes K.
Option modes_option(Index preset);

}  // namespace kacz
