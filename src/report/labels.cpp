#include "report/labels.hpp"

#include <map>
#include <string_view>

namespace kacz::detail {

std::string label_of(const std::string& name) {
  static const std::map<std::string_view, std::string_view> labels{
      {"alpha", "α"},
      {"beta", "β"},
      {"delta", "δ"},
      {"epsilon", "ε"},
      {"lambda", "λ"},
      {"sigma", "σ"},
      {"theta", "θ"},
      {"almost_effective_bound", "almost effective bound B"},
      {"classical_partial_isometry_defect", "partial isometry defect of U"},
      {"frame_lower", "lower frame bound"},
      {"frame_upper", "upper frame bound"},
      {"largest_psi_norm", "Largest ‖ψ‖"},
      {"mean_square_gain", "mean-square gain"},
      {"partial_isometry_defect", "partial isometry defect of V"},
      {"partial_sum_norm", "norm of the map x ↦ x_n"},
      {"random_contraction", "largest factor of one random step"},
      {"random_radius", "mean-square factor in random order"},
      {"riesz_lower", "lower Riesz bound"},
      {"riesz_upper", "upper Riesz bound"},
      {"spectral_radius", "spectral radius of a sweep"},
      {"stability_radius", "stability radius"},
      {"steps_to_target", "steps to the target"},
      {"transient_growth", "transient growth"},
      {"worst_error", "worst L2 error"},
      {"worst_error_floor", "its floor"}};
  const auto found = labels.find(name);
  return found == labels.end() ? name : std::string(found->second);
}

}  // namespace kacz::detail
