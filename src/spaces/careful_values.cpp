#include "spaces/careful_values.hpp"

#include <algorithm>

#include "core/numbers.hpp"
#include "expression/precise.hpp"

namespace kacz::detail {

void CarefulValues::inspect(double at) {
  const double radius = cancelling_radius(expression_, at);
  if (radius == 0) return;
  Bounds added{at - radius, at + radius};
  std::erase_if(stretches_, [&](const Bounds& other) {
    if (other.lower > added.upper || other.upper < added.lower) return false;
    added = {std::min(added.lower, other.lower), std::max(added.upper, other.upper)};
    return true;
  });
  stretches_.insert(std::ranges::lower_bound(stretches_, at, {}, &Bounds::upper), added);
}

bool CarefulValues::cancels_at(double u) const {
  const auto stretch = std::ranges::lower_bound(stretches_, u, {}, &Bounds::upper);
  return stretch != stretches_.end() && u >= stretch->lower;
}

Complex CarefulValues::operator()(double u) const {
  if (!cancels_at(u)) return expression_(u);
  const Complex value = precise_value(expression_, u);
  return is_finite(value) ? value : precise_value(expression_, u == 0 ? 0x1p-200 : std::nextafter(u, 1));
}

}  // namespace kacz::detail
