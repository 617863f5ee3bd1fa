#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// A user's vectors φ_n and ψ_n in Rᵈ or Cᵈ, read from files and repeated periodically.
Model matrix_model();

}  // namespace kacz
