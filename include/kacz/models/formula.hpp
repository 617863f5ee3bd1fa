#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// Any pair that can be written down: φ_n, or points t_n, and ψ_n as expressions, in L², L²(μ) or C.
Model formula_model();

}  // namespace kacz
