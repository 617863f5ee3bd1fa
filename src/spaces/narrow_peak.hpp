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

/// Whether the values on one side of a point rise like a pole, or to a limit that is far too high to stand for them.
bool soars(const CarefulValues& f, double at, int side, Complex limit);

}  // namespace kacz::detail
