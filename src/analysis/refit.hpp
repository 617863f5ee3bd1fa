#pragma once

#include <optional>
#include <span>

#include <kacz/analysis/rates.hpp>
#include <kacz/core/options.hpp>

namespace kacz::detail {

/// The fitted rate, or `unclear` where it stalls or grows although the error is proved to fall geometrically. Its slope
/// still shows that transient.
Rate reconciled(Rate fitted, const std::optional<Rate>& theory);

/// The rate of a run with these options. Where it answers with a mean, the errors before that starts are left out.
Rate rate_of_run(const Settings& options, std::span<const Index> steps, std::span<const double> errors, double floor);

/// The value of a geometric, algebraic or stalled rate, fitted again over its range to other errors at the same steps.
double refitted(const Rate& rate, std::span<const Index> steps, std::span<const double> errors);

}  // namespace kacz::detail
