#pragma once

#include <kacz/models/model.hpp>

namespace kacz {

/// The Faber–Schauder hats in C, with point evaluations.
Model faber_model();

}  // namespace kacz
