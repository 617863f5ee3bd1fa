#pragma once

#include <optional>
#include <span>

#include <kacz/analysis/rates.hpp>
#include <kacz/core/options.hpp>

namespace kacz::detail {

/// What is known of an error curve beforehand.
struct Expected {
  std::optional<Rate> theory;
  std::span<const double> mean_l2;  ///< the exact root mean square error in L² at the same steps, if any
  bool is_l2 = false;               ///< whether the curve is in that norm
  bool other_measure = false;       ///< than Lebesgue's
};

/// Whether a model's options ask for such a measure.
inline bool has_other_measure(const Settings& all) { return all.has("measure") && !all.is("measure", "lebesgue"); }

/// The rate of a run with these options. Where it answers with a mean, the errors before that starts are left out. A
/// stall or a rise is `unclear` where the theory is geometric, and its slope still shows that transient. So is a kind
/// that the exact mean belies.
Rate rate_of_run(const Settings& options, std::span<const Index> steps, std::span<const double> errors, double floor,
                 const Expected& known);

/// The value of a geometric, algebraic or stalled rate, fitted again over its range to other errors at the same steps.
double refitted(const Rate& rate, std::span<const Index> steps, std::span<const double> errors);

}  // namespace kacz::detail
