#pragma once

#include <functional>
#include <span>
#include <vector>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// Finds the supremum of a function ≥ 0 from ascending samples, several to each of its oscillations: every local
/// maximum of the samples that could be the highest is refined by Brent's method.
class PeakFinder {
 public:
  struct Point {
    double u = 0;
    double value = 0;
  };

  void add(double u, double value) {
    const Point next{u, value};
    if (value > highest_.value) highest_ = next;
    if (count_ > 0 && middle_.value >= std::max(left_.value, value) && middle_.value > 0.75 * highest_.value) {
      consider(count_ > 1 ? left_ : middle_, middle_, next);
    }
    left_ = middle_;
    middle_ = next;
    ++count_;
  }

  /// Many samples. Where all lie well below the highest so far, only those at their ends can matter.
  void add(std::span<const double> u, const Eigen::ArrayXd& values) {
    const bool low = values.maxCoeff() <= 0.75 * highest_.value;
    for (Index i = 0; i < values.size(); i = low && i == 1 ? std::max<Index>(values.size() - 2, 2) : i + 1)
      add(u[i], values[i]);
  }

  /// Call after the last sample.
  Point refine(const std::function<double(double)>& f);

 private:
  struct Candidate {
    double left;
    double right;
    double estimate;
  };

  void consider(const Point& left, const Point& middle, const Point& right);
  void keep_best();

  std::vector<Candidate> candidates_;
  Point left_;
  Point middle_;
  Point highest_;
  std::size_t count_ = 0;
};

}  // namespace kacz::detail
