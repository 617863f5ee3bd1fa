#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// A pair in Rᵈ or Cᵈ.
struct VectorSystem {
  std::variant<DensePair<double>, DensePair<Complex>> pair;
  std::vector<double> weights{};  ///< for the weighted order; by default ‖φ_n‖²
};

/// The model of such pairs, with all three methods, --swap, a signal from a file or at random, and an analysis.
Model vector_model(std::string name, std::string summary, std::vector<Option> options,
                   const std::function<VectorSystem(Request&)>& build);

}  // namespace kacz
