#include <kacz/analysis/learning.hpp>
#include <kacz/spaces/spaces.hpp>

#include "core/numbers.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz {
namespace {

// As many modes as hold nearly all of the kernel, within reason.
Vector<Complex> telling_spectrum(const Kernel& kernel, const PeriodicFunction<double>& h) {
  const double squared = std::pow(PeriodicL2<double>().norm(h), 2);
  for (Index degree = 4096;; degree *= 8) {
    Vector<Complex> spectrum = kernel.spectrum(degree);
    if (degree > 100'000 ||
        squared - 2 * spectrum.segment(1, degree / 2).squaredNorm() - std::norm(spectrum[0]) < 1e-6 * squared)
      return spectrum;
  }
}

}  // namespace

KernelAnalysis analyze_kernel(const Kernel& kernel, double relax) {
  const detail::KernelData& data = detail::KernelData::of(kernel);
  const std::optional<Index> degree = kernel.degree();
  const Index listed = std::clamp<Index>(degree.value_or(256) + 4, 16, 4096);
  KernelAnalysis result{.spectrum = kernel.spectrum(listed),
                        .unlearned_modes = kernel.unlearned_modes(listed),
                        .unlearned_from = {},
                        .positive_definite = true};
  if (degree && data.vanishes && data.vanishes(*degree + 1)) result.unlearned_from = *degree + 1;

  // The built-in kernels are positive definite, and then the sum is ω h(0) / 2.
  result.mean_square_gain = relax / 2;
  if (data.function) {
    // Since Σ Re ĥ_k = 1, only the imaginary parts add to it. Those near rounding tell nothing.
    const Vector<Complex> spectrum = degree ? kernel.spectrum(*degree) : telling_spectrum(kernel, *data.function);
    result.examined_to = spectrum.size() - 1;
    result.complete = result.unlearned_from.has_value();
    for (Index k = 0; k < spectrum.size(); ++k) {
      // Quadrature is less exact than a series: rounding a node turns mode k by k ε.
      const double doubt =
          degree ? 0 : 1e-13 + 16 * detail::epsilon * static_cast<double>(k) + data.function->resolution_error();
      const double real = spectrum[k].real() + doubt,
                   imaginary = std::abs(spectrum[k].imag()) > doubt ? spectrum[k].imag() : 0;
      if (real >= 0 && (imaginary == 0 || std::abs(spectrum[k]) < 1e-12)) continue;
      result.positive_definite = false;
      result.mean_square_gain += real > 0 ? relax * imaginary * imaginary / real : detail::infinity;
    }
  }
  result.mean_square_stable = result.mean_square_gain < 1;
  return result;
}

}  // namespace kacz
