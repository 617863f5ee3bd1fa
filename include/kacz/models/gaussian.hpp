#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// A Gaussian matrix A with a mismatched back-projector: A with its small entries set to zero.
Model gaussian_model();

}  // namespace kacz
