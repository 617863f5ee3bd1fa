#pragma once

#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include <kacz/core/types.hpp>

namespace kacz::detail {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double pi = std::numbers::pi;

template <Scalar S>
inline constexpr bool is_complex = std::same_as<S, Complex>;

/// Unlike std::conj, it keeps a real number real.
inline double conjugate(double x) { return x; }
inline Complex conjugate(Complex z) { return std::conj(z); }

/// a · b, without the standard operator's slow recovery of infinities.
inline double times(double a, double b) { return a * b; }
inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// z itself, or its real part.
template <Scalar S>
S narrow(Complex z) {
  if constexpr (is_complex<S>) {
    return z;
  } else {
    return z.real();
  }
}

inline bool is_finite(double x) { return std::isfinite(x); }
inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

}  // namespace kacz::detail

/// Expands a list of explicit instantiations for both fields.
#define KACZ_FOR_EACH_SCALAR(INSTANTIATE) INSTANTIATE(double) INSTANTIATE(Complex)
