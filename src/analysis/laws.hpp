#pragma once

#include <kacz/analysis/rates.hpp>

namespace kacz::detail {

/// A stretch of an error curve: the steps, and the logarithms of the errors.
struct Stretch {
  Eigen::ArrayXd n;
  Eigen::ArrayXd y;

  Index size() const { return n.size(); }
  double last() const { return n[size() - 1]; }
  double span() const { return last() / n[0]; }
  Stretch part(Index first, Index count) const { return {n.segment(first, count), y.segment(first, count)}; }
  /// The part from the last step divided by `ratio` on, or a little before.
  Stretch ending(double ratio) const {
    const Index first = std::max<Index>((n <= last() / ratio).count() - 1, 0);
    return part(first, size() - first);
  }
};

struct Likeliest {
  Rate::Kind kind = Rate::Kind::unclear;
  double probability = 1;
};

/// The kind of law that best explains a stretch of a curve whose first logarithm was `start`.
Likeliest likeliest_kind(const Stretch& stretch, double start);

}  // namespace kacz::detail
