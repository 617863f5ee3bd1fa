#pragma once

#include <kacz/models/model.hpp>
#include <kacz/spaces/measure.hpp>

namespace kacz {

/// exp(2πint), n = 0, 1, 2, …, in L²(μ).
Model stationary_model();

/// The same in a measure of one's own.
Model stationary_model(const Measure& measure);

}  // namespace kacz
