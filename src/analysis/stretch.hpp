#pragma once

#include <kacz/core/types.hpp>

#include "core/numbers.hpp"

namespace kacz::detail {

/// The slope of the line that fits y against x.
inline double slope_of(const Eigen::ArrayXd& x, const Eigen::ArrayXd& y) {
  return x.size() < 2 ? not_a_number : ((x - x.mean()) * (y - y.mean())).sum() / (x - x.mean()).square().sum();
}

/// A stretch of an error curve: the steps, and the logarithms of the errors.
struct Stretch {
  Eigen::ArrayXd n;
  Eigen::ArrayXd y;

  Index size() const { return n.size(); }
  double last() const { return n[size() - 1]; }
  double span() const { return last() / n[0]; }
  Stretch part(Index first, Index count) const { return {n.segment(first, count), y.segment(first, count)}; }
  /// The part from that step on.
  Stretch since(double step) const {
    const Index first = (n < step).count();
    return part(first, size() - first);
  }
  /// The part from the last step divided by `ratio` on, or a little before.
  Stretch ending(double ratio) const {
    const Index first = std::max<Index>((n <= last() / ratio).count() - 1, 0);
    return part(first, size() - first);
  }
};

}  // namespace kacz::detail
