#pragma once

#include "io/json.hpp"

namespace kacz::detail {

/// The options as a table for a person.
std::string options_help(const std::vector<Option>& options);
/// The same for a program.
Json options_json(const std::vector<Option>& options);
/// What that calls a type.
std::string_view type_name(Option::Type type);
/// The models, a line each.
std::string models_help();

}  // namespace kacz::detail
