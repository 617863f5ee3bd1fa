#pragma once

#include <kacz/models/system_model.hpp>

// A way into `system_model` for two finite families in L² that are known by their closed forms.
namespace kacz {

/// A real function w that may be singular.
struct Weight {
  std::function<double(double t)> value;  ///< w, for t in [−1/2, 1/2)
  /// A rule for ∫ f w^power, where f is x, or its square, times anything that oscillates up to `frequency`. Families
  /// make their own rules from `value`, so it may be left out.
  std::function<Quadrature(const PeriodicFunction<double>& x, double frequency, int power)> rule{};
  bool bounded = true;          ///< false where w has a pole
  double resolution_error = 0;  ///< see PeriodicFunction::resolution_error
};

/// A bounded function as a weight.
Weight bounded_weight(const PeriodicFunction<double>& w);

/// w e_k for |k| ≤ modes, in pair order.
std::shared_ptr<const Family> weighted_family(Index modes, Weight weight);

/// Two families that are meant to have ⟨ψ_k, φ_n⟩ = δ_nk. That is measured; others are run as they are, with a warning.
struct BiorthogonalSystem {
  FamilyMaker phi;                       ///< makes the family that measures
  FamilyMaker psi;                       ///< makes the family along which the steps go
  std::optional<Bounds> riesz_bounds{};  ///< of φ, from theory
  std::vector<std::string> theorems{};   ///< what is proved of the infinite sequence, as sentences
  /// The rate of the plain dual run on a real signal, where theory gives one.
  std::function<std::optional<Rate>(const PeriodicFunction<double>& x)> theory{};
};

/// The model of such systems, with all three methods, --swap, --mismatch and an analysis.
Model biorthogonal_model(std::string name, std::string summary, std::vector<Option> options,
                         const std::function<BiorthogonalSystem(Request&)>& build);

/// The classical or the augmented run along a family, for a signal of that norm in the family's space.
Problem<Complex> family_problem(Request& request, const std::shared_ptr<const Family>& phi,
                                const PeriodicFunction<double>& x, double norm);

}  // namespace kacz
