#pragma once

#include <kacz/core/types.hpp>

// FFTW, safe from any thread. Plans are estimated, never measured, so that a run repeats to the last digit.
namespace kacz::detail {

/// X_k = Σ_j x_j exp(−2πijk/n). Real input gives k = 0, …, n/2 only, and may end in spare entries that take no part.
template <Scalar S>
Vector<Complex> fft(const Vector<S>& x, Index spare = 0);

/// x_j = Σ_k X_k exp(2πijk/n), without the factor 1/n. The spectrum is taken by value since FFTW destroys it. Real
/// output gets the spare entries, unset.
template <Scalar S>
// NOLINTNEXTLINE(performance-unnecessary-value-param)
Vector<S> inverse_fft(Vector<Complex> spectrum, Index n, Index spare = 0);

/// The full linear convolution, of length a.size() + b.size() − 1. The work space follows the shorter one.
Vector<Complex> convolve(const Vector<Complex>& a, const Vector<Complex>& b);

/// The least power of two that is at least n.
Index fft_size(Index n);

}  // namespace kacz::detail
