#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/random.hpp>
#include <kacz/frames/points.hpp>
#include <kacz/spaces/quadrature.hpp>

namespace kacz {
namespace {

// Turns in 64-bit fixed point, as a point of [−1/2, 1/2).
double from_turns(std::uint64_t turns) { return fold(static_cast<double>(static_cast<std::int64_t>(turns)) * 0x1p-64); }

auto multiples(std::uint64_t turns) {
  return [turns](Index n) { return from_turns(turns * static_cast<std::uint64_t>(n)); };
}

double bit_reversed(Index n) {
  std::uint64_t turns = 0;
  for (int bit = 63; n != 0; n >>= 1, --bit) turns |= static_cast<std::uint64_t>(n & 1) << bit;
  return from_turns(turns);
}

}  // namespace

Points::Points(std::function<double(Index)> point, Index size, bool rotation)
    : point_(std::make_shared<const std::function<double(Index)>>(std::move(point))), size_(size), rotation_(rotation) {
  if (size < 1) throw InputError(fmt::format("expected at least one point, not {}", size));
}

Points Points::golden(Index size) { return {multiples(0x9e3779b97f4a7c16), size, true}; }

Points Points::rotation(double angle, Index size) {
  if (!std::isfinite(angle)) throw InputError("the angle is not finite");
  return {multiples(static_cast<std::uint64_t>(static_cast<std::int64_t>(fold(angle) * 0x1p64))), size, true};
}

Points Points::van_der_corput(Index size) { return {bit_reversed, size, false}; }

Points Points::random(std::uint64_t seed, Index size) {
  return {[random = Random(seed, "points")](Index n) { return random.uniform(n) - 0.5; }, size, false};
}

Points::Points(std::vector<double> points) : Points({}, std::ssize(points), false) {
  for (double& point : points) {
    if (!std::isfinite(point)) throw InputError("a point is not finite");
    point = fold(point);
  }
  point_ =
      std::make_shared<const std::function<double(Index)>>([stored = std::move(points)](Index n) { return stored[n]; });
}

Points Points::first(Index count) const {
  if (count < 1 || count > size_) throw InputError(fmt::format("there are {} points, not {}", size_, count));
  Points part = *this;
  part.size_ = count;
  return part;
}

bool Points::operator==(const Points& other) const {
  Index n = 0;
  while (point_ != other.point_ && n < std::min(size_, other.size_) && (*this)[n] == other[n]) ++n;
  return size_ == other.size_ && (point_ == other.point_ || n == size_);
}

std::vector<double> Points::cell_widths() const {
  std::vector<std::pair<double, Index>> sorted(size_);
  for (Index n = 0; n < size_; ++n) sorted[n] = {(*this)[n], n};
  std::ranges::sort(sorted);
  std::vector<double> widths(size_, 0.0);
  for (Index i = 0; i < size_; ++i) {
    const auto &here = sorted[i], &next = sorted[(i + 1) % size_];
    const double gap = next.first - here.first + (i + 1 == size_ ? 1 : 0);
    widths[here.second] += gap / 2;
    widths[next.second] += gap / 2;
  }
  return widths;
}

}  // namespace kacz
