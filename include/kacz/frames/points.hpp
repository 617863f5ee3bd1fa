#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <kacz/core/types.hpp>

namespace kacz {

/// Points t_0, …, t_{size−1} for the period 1, each folded into [−1/2, 1/2). Formulas take no memory.
class Points {
 public:
  /// t_n = n (√5 − 1) / 2.
  static Points golden(Index size);
  /// t_n = n · angle, in 64-bit fixed point, which loses no digits as n grows.
  static Points rotation(double angle, Index size);
  /// 0, 1/2, 1/4, 3/4, 1/8, …
  static Points van_der_corput(Index size);
  /// Independent and uniform.
  static Points random(std::uint64_t seed, Index size);
  /// The given ones.
  explicit Points(std::vector<double> points);

  /// How many there are.
  Index size() const { return size_; }
  /// t_n.
  double operator[](Index n) const { return (*point_)(n); }
  /// The first `count` of them.
  Points first(Index count) const;
  /// Whether the two lists hold the same points.
  bool operator==(const Points& other) const;

  /// Whether t_n − t_k = t_{n−k}, which makes a kernel's Gram matrix Toeplitz.
  bool is_rotation() const { return rotation_; }
  /// Half the distance between each point's two neighbours on the circle.
  std::vector<double> cell_widths() const;

 private:
  Points(std::function<double(Index)> point, Index size, bool rotation);

  std::shared_ptr<const std::function<double(Index)>> point_;
  Index size_;
  bool rotation_ = false;
};

}  // namespace kacz
