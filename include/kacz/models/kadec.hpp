#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// φ_k = exp(2πi(k + δ_k)t) in L², with |δ_k| ≤ ε, and its exact dual.
Model kadec_model();

}  // namespace kacz
