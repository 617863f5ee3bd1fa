#pragma once

#include <functional>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// Sums between the points k + shift_k, k = 0, 1, …, of two lists, for |shift| ≤ 1 and a kernel such as 1 / distance.
///
/// Beyond a few places the kernel is so smooth in both shifts that a few nodes interpolate it to rounding, and each
/// pair of nodes is one convolution. Where the shifts take only a few values, those are the nodes.
class FarSums {
 public:
  /// The kernel at the distance whole + shift.
  using Kernel = std::function<double(double whole, double shift)>;

  FarSums(const Eigen::ArrayXd& target_shifts, const Eigen::ArrayXd& source_shifts);

  /// Sources that are at most this many places from a target are left to the caller.
  Index reach() const { return reach_; }
  /// For each target, the sum over the other sources of their weight times the kernel at target − source.
  Vector<Complex> operator()(const Kernel& kernel, const Vector<Complex>& weights) const;

 private:
  struct Side {
    explicit Side(Eigen::ArrayXd all);
    // The Lagrange polynomial of one node, at every shift.
    Eigen::ArrayXd share(std::size_t node) const;

    Eigen::ArrayXd shifts;
    std::vector<double> nodes;
    bool exact = true;
  };

  Side targets_;
  Side sources_;
  Index reach_;
};

}  // namespace kacz::detail
