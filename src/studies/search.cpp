#include <algorithm>

#include <boost/math/tools/toms748_solve.hpp>
#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/text.hpp"
#include "studies/trial.hpp"

namespace kacz::detail {
namespace {

// The width of the last bracket, as a share of the place that is found; and of the whole range, where that place is 0.
constexpr double precision = 1e-8, finest = 1e-15;

double quantity_of(const Trial& trial, const Study::Find& find, double at) {
  std::map<std::string, double> all = trial.quantities;
  if (!trial.curve.step.empty()) all["error"] = trial.error;
  if (trial.error_l2) all["error_l2"] = *trial.error_l2;
  if (const auto found = all.find(find.quantity); found != all.end() && !std::isnan(found->second))
    return found->second;
  std::vector<std::string> names;
  for (const auto& [name, value] : all) names.push_back(name);
  throw InputError(fmt::format("at {} = {:.8g} there is no value to search by: {}", find.option, at,
                               unknown("quantity", find.quantity, names)));
}

}  // namespace

Trial searched(Index task, const Study::Find& find, bool whole, const std::function<Trial(double)>& trial_at) {
  Trial result{.task = task};
  const auto value_at = [&](double at) {
    const Trial trial = [&] {
      try {
        return trial_at(at);
      } catch (const InputError& error) {
        throw InputError(fmt::format("at {} = {:.8g}: {}", find.option, at, error.what()));
      }
    }();
    result.warnings = trial.warnings;  // those next to the crossing are the ones that bear on it
    if (find.quantity.starts_with("error") && find.crosses < 10 * trial.error_floor)
      result.warnings.push_back(fmt::format("the level is near or below the error's floor, {:.1e}", trial.error_floor));
    result.seconds = {result.seconds.setup + trial.seconds.setup, result.seconds.solve + trial.seconds.solve,
                      result.seconds.measure + trial.seconds.measure};
    return quantity_of(trial, find, at);
  };
  const double first = value_at(find.from), last = value_at(find.to), level = find.crosses;
  if (first == last || level < std::min(first, last) || level > std::max(first, last)) {
    throw InputError(fmt::format(
        "the ends do not bracket a crossing: {} is {:.6g} at {} = {:.6g} and {:.6g} at {:.6g}, and the level is {:.6g}",
        find.quantity, first, find.option, find.from, last, find.to, level));
  }
  // A quantity may sit at the level on a whole stretch, as a verdict does. That counts as the side of the end that
  // does.
  const double rising = first < last ? 1 : -1, tie = first == level ? -1 : 1;
  const double scale = std::min(std::abs(last - first), 1e100);
  const bool positive = std::min(first, last) > 0;  // such a quantity is nearer to a line on a logarithmic axis
  const auto excess = [&](double value) {
    if (value == level) return tie * (first == level || last == level ? 1 : 1e-30);
    return rising * std::atan(positive ? std::log(std::max(value, 1e-300) / level) : (value - level) / scale);
  };
  double near = find.from, far = find.to;
  if (whole) {
    while (std::abs(far - near) > 1) {
      const double middle = std::floor((near + far) / 2);
      (excess(value_at(middle)) < 0 ? near : far) = middle;
    }
    near = far;
  } else {
    boost::uintmax_t iterations = 400;
    const auto is_close = [&](double a, double b) {
      return std::abs(b - a) <= precision * std::abs(a) + finest * std::abs(find.to - find.from);
    };
    const bool ascends = near < far;
    std::tie(near, far) = boost::math::tools::toms748_solve(
        [&](double at) { return excess(value_at(at)); }, std::min(near, far), std::max(near, far),
        excess(ascends ? first : last), excess(ascends ? last : first), is_close, iterations);
  }
  result.quantities["found"] = (near + far) / 2;
  return result;
}

}  // namespace kacz::detail
