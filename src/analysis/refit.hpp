#pragma once

#include <span>

#include <kacz/analysis/rates.hpp>

namespace kacz::detail {

/// The value of a geometric, algebraic or stalled rate, fitted again over its range to other errors at the same steps.
double refitted(const Rate& rate, std::span<const Index> steps, std::span<const double> errors);

}  // namespace kacz::detail
