#include "solvers/stepper.hpp"

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "solvers/fast_paths.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz::detail {
namespace {

std::unique_ptr<Stepper<double>> kernel_stepper(const KernelPair& pair) {
  if (pair.modes().size() > 0) return mode_stepper(pair);
  if (pair.points().is_rotation()) {
    return toeplitz_stepper<double>(pair, [&pair](Index lag) { return pair.kernel()(pair.points()[lag]); });
  }
  return KernelData::of(pair.kernel()).spline ? spline_stepper(pair) : nullptr;
}

template <Scalar S>
std::unique_ptr<Stepper<S>> fast_path(const Pair<S>& pair, const StepOptions& options) {
  if (const auto* dense = exactly<DensePair<S>>(pair)) return dense_stepper(*dense, options.threads);
  if (const auto* sparse = exactly<SparsePair<S>>(pair)) return sparse_stepper(*sparse);
  if (const auto* gram = exactly<GramPair<S>>(pair)) return gram_stepper(*gram);
  if (const auto* waves = exactly<WavePair<S>>(pair)) return wave_stepper(*waves);
  if (const auto* toeplitz = exactly<ToeplitzPair<S>>(pair)) {
    return toeplitz_stepper<S>(pair, [toeplitz](Index lag) { return toeplitz->column()[lag]; });
  }
  if constexpr (!is_complex<S>) {
    if (const auto* shifts = exactly<KernelPair>(pair)) return kernel_stepper(*shifts);
  } else if (const auto* doubled = exactly<ComplexifiedPair>(pair)) {
    return complexified_stepper(*doubled, options);
  }
  return nullptr;
}

}  // namespace

template <Scalar S>
std::unique_ptr<Stepper<S>> make_stepper(const Pair<S>& pair, const StepOptions& options) {
  if (!(options.relax > 0) || !std::isfinite(options.relax)) {
    throw OptionError("relax", fmt::format("expected a positive number, got {}", options.relax));
  }
  if (!(options.threshold >= 0)) {
    throw OptionError("threshold", fmt::format("expected 0 or more, got {}", options.threshold));
  }
  if (options.threads < 1) throw OptionError("threads", fmt::format("expected 1 or more, got {}", options.threads));
  if (pair.size() < 1) throw InputError("the pair is empty");
  require_memory(static_cast<double>(pair.dimension()) * sizeof(S), "the iterate");

  if (options.engine == Engine::automatic) {
    if (auto fast = fast_path(pair, options)) return fast;
  }
  return std::make_unique<Stepper<S>>(pair);
}

template std::unique_ptr<Stepper<double>> make_stepper(const Pair<double>&, const StepOptions&);
template std::unique_ptr<Stepper<Complex>> make_stepper(const Pair<Complex>&, const StepOptions&);

}  // namespace kacz::detail
