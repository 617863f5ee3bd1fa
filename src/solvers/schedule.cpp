#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/solvers/schedule.hpp>

#include "core/numbers.hpp"
#include "expression/indexed.hpp"

namespace kacz {

Schedule::Schedule(std::function<double(Index)> factor) {
  if (!factor) throw OptionError("schedule", "it needs the function that gives its factors");
  fill_ = [factor = std::move(factor)](Index first, std::span<double> factors) {
    for (double& each : factors) each = factor(first++);
  };
}

Schedule Schedule::from_expression(const std::string& expression, const Definitions& definitions) {
  Schedule schedule;
  schedule.fill_ = [numbers = std::make_shared<const detail::IndexedNumbers>(
                        detail::Source(expression, definitions, 1))](Index first, std::span<double> factors) {
    try {
      numbers->fill(first, factors);
    } catch (const InputError& error) {
      throw OptionError("schedule", error.what());
    }
  };
  return schedule;
}

double Schedule::operator()(Index n) const {
  double factor = 1;
  fill(n, {&factor, 1});
  return factor;
}

void Schedule::fill(Index first, std::span<double> factors) const {
  if (!fill_) return void(std::ranges::fill(factors, 1));
  fill_(first, factors);
  if (detail::simd::are_finite_and_not_negative(factors.data(), std::ssize(factors))) return;
  const auto bad = std::ranges::find_if(factors, [](double f) { return !(f >= 0 && f < detail::infinity); });

  const Index n = first + (bad - factors.begin());
  throw OptionError("schedule",
                    fmt::format("at n = {} it is {}, where a finite number of at least 0 is needed{}", n,
                                std::isnan(*bad) ? "undefined" : fmt::format("{:.6g}", *bad),
                                n == 0 ? "; steps count from n = 0, so write n+1 for the first step to be 1" : ""));
}

}  // namespace kacz
