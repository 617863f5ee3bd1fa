#pragma once

#include <kacz/spaces/kernel.hpp>

#include "kernels/simd.hpp"
#include "spaces/spline.hpp"

namespace kacz::detail {

/// A kernel, with the structures that fast paths can use.
struct KernelData {
  std::function<double(double u)> value;                  ///< for |u| ≤ 1/2
  std::function<Vector<Complex>(Index degree)> spectrum;  ///< ĥ_0, …, ĥ_degree
  std::optional<Index> degree{};
  std::function<bool(Index k)> vanishes{};  ///< ĥ_k = 0; never, where empty
  std::optional<simd::SineForm> sine_form{};
  std::optional<Spline> spline{};
  std::optional<PeriodicFunction<double>> function{};  ///< for a user's kernel

  static const KernelData& of(const Kernel& kernel) { return *kernel.data_; }
};

}  // namespace kacz::detail
