#pragma once

#include <cmath>

namespace kacz::detail {

/// Where a height with one peak between two points is largest, to the last double.
template <class Height>
double highest_point(const Height& height, double lower, double upper) {
  for (int round = 0; round < 100 && std::nextafter(lower, upper) < upper; ++round) {
    const double left = std::lerp(lower, upper, 0.4), right = std::lerp(lower, upper, 0.6);
    const bool rises = height(left) < height(right);
    (rises ? lower : upper) = rises ? left : right;
  }
  return height(lower) < height(upper) ? upper : lower;
}

}  // namespace kacz::detail
