#pragma once

#include <functional>
#include <string>

namespace kacz::detail {

/// The function of t that an expression describes. Its copies may be called from any thread.
std::function<double(double)> compile_expression(const std::string& text);

/// Whether an expression switches between formulas, as abs, sign, max and comparisons do.
bool has_branches(const std::string& text);

}  // namespace kacz::detail
