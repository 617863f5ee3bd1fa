#pragma once

#include <span>
#include <vector>

#include <kacz/core/types.hpp>

namespace kacz {

/// A rule Σ weights[i] f(nodes[i]) for an integral over [−1/2, 1/2].
struct Quadrature {
  std::vector<double> nodes;    ///< where f is evaluated
  std::vector<double> weights;  ///< one a node
};

/// Gauss–Legendre panels between ascending edges, divided so that an integrand which is smooth between the edges may
/// also oscillate up to `frequency` times a period. Accurate to rounding.
Quadrature gauss_panels(std::span<const double> edges, double frequency);

/// Σ_j strengths[j] exp(−2πik t[j]) for k = −degree, …, degree, to about 1e-14 Σ|strengths|, at FFT cost.
template <Scalar S>
Vector<Complex> fourier_sums(std::span<const double> t, const Vector<S>& strengths, Index degree);

/// t / period, moved by whole periods into [−1/2, 1/2). It is reduced before it is divided, so a large t loses nothing.
double fold(double t, double period = 1);

}  // namespace kacz
