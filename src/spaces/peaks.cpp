#include "spaces/peaks.hpp"

#include <algorithm>

#include <boost/math/tools/minima.hpp>

namespace kacz::detail {
namespace {

constexpr std::size_t most_refined = 512;
constexpr double parabola_error = 0.03;  // of a peak's height, at the sampling that callers provide

}  // namespace

void PeakFinder::consider(const Point& left, const Point& middle, const Point& right) {
  if (middle.value - std::min(left.value, right.value) <= 1e-14 * middle.value) return;  // flat
  double estimate = middle.value;
  if (left.u < middle.u && middle.u < right.u) {
    const double rise = (middle.value - left.value) / (middle.u - left.u);
    const double fall = (right.value - middle.value) / (right.u - middle.u);
    const double curvature = (fall - rise) / (right.u - left.u);
    const double slope = rise + curvature * (middle.u - left.u);
    if (curvature < 0) estimate = std::min(middle.value - slope * slope / (4 * curvature), 1.25 * middle.value);
  }
  candidates_.push_back({left.u, right.u, estimate});
  if (candidates_.size() >= 4 * most_refined) keep_best();
}

void PeakFinder::keep_best() {
  std::ranges::stable_sort(candidates_, std::greater(), &Candidate::estimate);
  candidates_.resize(std::min(candidates_.size(), most_refined));
}

PeakFinder::Point PeakFinder::refine(const std::function<double(double)>& f) {
  if (count_ > 1 && middle_.value >= left_.value) consider(left_, middle_, middle_);
  keep_best();
  for (const Candidate& candidate : candidates_) {
    if (candidate.estimate * (1 + parabola_error) < highest_.value) break;
    // Brent's tolerance is relative to its variable, so give it the bracket as [0, 1].
    const auto point = [&](double s) { return candidate.left + s * (candidate.right - candidate.left); };
    boost::uintmax_t iterations = 60;
    const auto [s, negative] =
        boost::math::tools::brent_find_minima([&](double at) { return -f(point(at)); }, 0.0, 1.0, 26, iterations);
    if (-negative > highest_.value) highest_ = {point(s), -negative};
  }
  return highest_;
}

}  // namespace kacz::detail
