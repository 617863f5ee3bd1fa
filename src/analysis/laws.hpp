#pragma once

#include <kacz/analysis/rates.hpp>

#include "core/numbers.hpp"

namespace kacz::detail {

/// How far above the floor an error must be to count.
inline constexpr double clearance = 30;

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
  Stretch since(Index step) const {
    const Index first = (n < static_cast<double>(step)).count();
    return part(first, size() - first);
  }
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

/// Whether the end of a curve keeps to the law that was fitted to it. A fit can take a bend or a cliff for scatter.
bool holds_to_the_end(const Rate& law, const Stretch& curve, double floor);

/// Whether a kind is one of the three that fall along a line, on some axis.
inline bool is_steady_fall(Rate::Kind kind) {
  return kind == Rate::Kind::geometric || kind == Rate::Kind::algebraic || kind == Rate::Kind::logarithmic;
}

/// Whether a curve scatters, and a fall that gives way to a plateau of at least one doubling fits it better than such a
/// law does, by that factor in squared misfit.
bool could_end_on_a_plateau(const Rate& law, const Stretch& curve, double better);

/// Whether the end of a curve neither falls nor rises.
bool has_settled(const Stretch& curve, double floor);

/// Whether the last two doublings of the steps fail to tell a geometric law from a power. A plateau that bends into a
/// few stairs of a power passes for a geometric fall on any longer stretch.
bool could_be_a_power(const Stretch& curve);

}  // namespace kacz::detail
