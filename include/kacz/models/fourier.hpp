#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// The trigonometric system in C, where it is no basis.
Model fourier_model();

}  // namespace kacz
