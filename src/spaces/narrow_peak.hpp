#pragma once

#include "expression/survey.hpp"
#include "spaces/careful_values.hpp"

namespace kacz::detail {

/// What a mesh cannot resolve of a bounded peak at a break.
struct NarrowPeak {
  std::optional<double> height;  ///< above its neighbours, within the last few doubles; none unless known to be bounded
  double mass = 0;               ///< the squared L² norm of what is missed further out
};

NarrowPeak narrow_peak(const CarefulValues& f, const Survey::Break& point);

}  // namespace kacz::detail
