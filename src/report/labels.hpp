#pragma once

#include <string>

namespace kacz::detail {

/// What a person is shown for the name of an option, a quantity or a column: ε for "epsilon". Other names stay.
std::string label_of(const std::string& name);

}  // namespace kacz::detail
