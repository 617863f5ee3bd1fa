#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// φ_k = (I + εP) e_k and ψ_k = (I + εP)⁻* e_k in L², where ‖P‖ = 1.
Model paley_wiener_model();

}  // namespace kacz
