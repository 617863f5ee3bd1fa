#pragma once

#include <kacz/models/model.hpp>
#include <kacz/spaces/measure.hpp>

namespace kacz {

/// The option --measure with that default, and the options of each kind of measure.
std::vector<Option> measure_options(const std::string& preset, const Condition& applies = {});

/// The measure that they describe.
Measure requested_measure(Request& request);

}  // namespace kacz
