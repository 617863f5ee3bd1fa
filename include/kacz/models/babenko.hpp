#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// φ_k = |t|^α e_k and ψ_k = |t|^−α e_k: a Schauder basis of L² that is no Riesz basis.
Model babenko_model();

}  // namespace kacz
