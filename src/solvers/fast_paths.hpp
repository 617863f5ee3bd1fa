#pragma once

#include <kacz/frames/gram_pair.hpp>
#include <kacz/frames/kernel_pair.hpp>
#include <kacz/frames/matrix_pair.hpp>

#include "frames/complexified_pair.hpp"
#include "frames/wave_pair.hpp"
#include "solvers/stepper.hpp"

// One stepper for each structure that a pair can declare.
namespace kacz::detail {

/// Fused SIMD passes; for large matrices, with each row split between threads while that pays.
template <Scalar S>
std::unique_ptr<Stepper<S>> dense_stepper(const DensePair<S>& pair, int most_threads);

template <Scalar S>
std::unique_ptr<Stepper<S>> sparse_stepper(const SparsePair<S>& pair);

/// Coefficients alone, with L in closed form.
template <Scalar S>
std::unique_ptr<Stepper<S>> gram_stepper(const GramPair<S>& pair);

/// FFT products between nested blocks, for sweeps in order.
template <Scalar S>
std::unique_ptr<Stepper<S>> wave_stepper(const WavePair<S>& pair);

/// FFT products, for a pair whose iterates are coefficients and whose L_nk is entry(n − k).
template <Scalar S>
std::unique_ptr<Stepper<S>> toeplitz_stepper(const Pair<S>& pair, std::function<S(Index lag)> entry);

/// For a kernel of finitely many modes: SIMD passes over few, nonuniform FFTs between blocks for many.
std::unique_ptr<Stepper<double>> mode_stepper(const KernelPair& pair);

/// Running sums, for a piecewise polynomial kernel.
std::unique_ptr<Stepper<double>> spline_stepper(const KernelPair& pair);

/// The real pair's own path, once for each part. A threshold or a gate ties the parts together, and needs the plain
/// one.
std::unique_ptr<Stepper<Complex>> complexified_stepper(const ComplexifiedPair& pair, const StepOptions& options);

}  // namespace kacz::detail
