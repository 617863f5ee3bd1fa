#pragma once

#include <kacz/core/types.hpp>

#include "kernels/simd.hpp"

// The Fourier coefficients x̂_0, …, x̂_K of a real function as one real vector that SIMD code can work on: the real
// parts for k ≥ 1, padded; the imaginary parts, likewise; then the mean.
namespace kacz::detail {

inline Index packed_size(Index degree) { return 2 * simd::padded(degree) + 1; }

inline Vector<double> pack_modes(const Vector<Complex>& modes) {
  const Index degree = modes.size() - 1;
  Vector<double> packed = Vector<double>::Zero(packed_size(degree));
  packed.head(degree) = modes.tail(degree).real();
  packed.segment(packed.size() / 2, degree) = modes.tail(degree).imag();
  packed[packed.size() - 1] = modes[0].real();
  return packed;
}

inline Vector<Complex> unpack_modes(const Vector<double>& packed, Index degree) {
  Vector<Complex> modes(degree + 1);
  modes[0] = packed[packed.size() - 1];
  modes.tail(degree).real() = packed.head(degree);
  modes.tail(degree).imag() = packed.segment(packed.size() / 2, degree);
  return modes;
}

}  // namespace kacz::detail
