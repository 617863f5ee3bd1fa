#pragma once

#include <kacz/analysis/margins.hpp>

#include "analysis/exact_pair.hpp"

namespace kacz::detail {

/// A value within those bounds, or NaN where they are too wide for it.
Estimate estimate_within(double value, const Bounds& bounds);

/// `pair` holds the doubles of `exact` without its relaxation, and the verdict is that on `exact`.
template <Scalar S>
Margins margins_of(const DensePair<S>& pair, const ExactPair& exact, const Verdict<S>& verdict, int threads);

/// The relaxation with the least spectral radius, if that is below 1 and doubles can compute it.
template <Scalar S>
std::optional<Margins::Relaxation> best_relaxation(const DensePair<S>& pair, ExactPair exact);

/// The least singular value of zI − R over |z| = 1, for an R that is off by at most `error`.
template <Scalar S>
Estimate distance_to_circle(const Matrix<S>& r, double error);

/// The largest norm of a power of such an R, none of whose eigenvalues lies outside the unit circle.
template <Scalar S>
Estimate largest_power(const Matrix<S>& r, double error);

/// The spectral radius of X ↦ the mean of P X P*, where P = I − relax · ψ_n φ_n*.
template <Scalar S>
Estimate random_radius(const DensePair<S>& pair, double relax);

/// The least singular value of zI − R, to about a tenth, on a square grid with |Re z|, |Im z| ≤ reach. Row 0 is on top.
Matrix<double> pseudospectrum(Matrix<Complex> r, double reach, Index points);

}  // namespace kacz::detail
