#include <kacz/analysis/learning.hpp>

#include "core/numbers.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz {

KernelAnalysis analyze_kernel(const Kernel& kernel, double relax) {
  const detail::KernelData& data = detail::KernelData::of(kernel);
  const std::optional<Index> degree = kernel.degree();
  const Index listed = std::clamp<Index>(degree.value_or(256) + 4, 16, 4096);
  KernelAnalysis result{.spectrum = kernel.spectrum(listed),
                        .unlearned_modes = kernel.unlearned_modes(listed),
                        .unlearned_from = {},
                        .positive_definite = true};
  if (degree && (data.function || (data.vanishes && data.vanishes(*degree + 1)))) result.unlearned_from = *degree + 1;

  // The built-in kernels are positive definite, and then the sum is ω h(0) / 2.
  result.mean_square_gain = relax / 2;
  if (data.function) {
    // Since Σ Re ĥ_k = 1, only the imaginary parts add to it. Those near rounding tell nothing.
    for (const Complex h : kernel.spectrum(degree.value_or(4096))) {
      if (std::abs(h) < 1e-12) continue;
      result.positive_definite = result.positive_definite && h.real() > 0 && h.imag() == 0;
      result.mean_square_gain += h.real() > 0 ? relax * h.imag() * h.imag() / h.real() : detail::infinity;
    }
  }
  result.mean_square_stable = result.mean_square_gain < 1;
  return result;
}

}  // namespace kacz
