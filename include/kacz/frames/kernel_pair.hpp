#pragma once

#include <kacz/frames/pair.hpp>
#include <kacz/frames/points.hpp>
#include <kacz/spaces/kernel.hpp>

namespace kacz {

/// The learning process of Kwapień and Mycielski in periodic C: f_n(x) = x(t_n) and ψ_n = h(· − t_n).
///
/// An iterate holds Fourier coefficients where the kernel has a moderate degree, so that memory does not grow with
/// the steps, and else the c_k of Σ c_k h(· − t_k). Read it through `function`.
class KernelPair : public Pair<double> {
 public:
  /// One pair for each point, with the kernel as h.
  KernelPair(Kernel kernel, Points points);

  Index size() const override { return points_.size(); }
  Index dimension() const override;
  /// The iterate's value at t_n.
  double measure(Index n, const Vector<double>& x) const override;
  /// Adds c h(· − t_n) to the iterate.
  void add(Index n, double c, Vector<double>& x) const override;
  /// The iterate's values at all the points.
  Vector<double> measure_all(const Vector<double>& x) const override;

  /// The function of period 1 that an iterate stands for.
  PeriodicFunction<double> function(const Vector<double>& x) const { return function(x, size()); }
  /// The same, more quickly, where only the first `used` pairs have taken a step.
  PeriodicFunction<double> function(const Vector<double>& x, Index used) const;

  /// h.
  const Kernel& kernel() const { return kernel_; }
  /// The t_n.
  const Points& points() const { return points_; }
  /// The ĥ_k, k ≥ 0, that iterates are expanded in; empty where they hold the c_k.
  const Vector<Complex>& modes() const { return modes_; }

 private:
  Kernel kernel_;
  Points points_;
  Vector<Complex> modes_;
};

}  // namespace kacz
