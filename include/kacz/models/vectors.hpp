#pragma once

#include <kacz/models/model.hpp>

namespace kacz {
namespace detail {
struct ExactPair;
}

/// A pair in Rᵈ or Cᵈ.
struct VectorSystem {
  std::variant<DensePair<double>, DensePair<Complex>> pair;  ///< real or complex
  std::vector<double> weights{};                             ///< for the weighted order; by default ‖φ_n‖²
  std::shared_ptr<const detail::ExactPair> exact{};          ///< set by from_files

  /// The pair of two files, or the classical pair of one. Its verdicts are about the numbers as the files write them.
  static VectorSystem from_files(const MatrixFile& phi, const std::optional<MatrixFile>& psi = {},
                                 bool normalize = false);
};

/// The model of such pairs, with all three methods, --swap, a signal from a file or at random, and an analysis.
Model vector_model(std::string name, std::string summary, std::vector<Option> options,
                   const std::function<VectorSystem(Request&)>& build);

}  // namespace kacz
