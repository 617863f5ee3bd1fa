#pragma once

#include <optional>

#include <kacz/frames/matrix_pair.hpp>

// The paper's constructions. Each works within the span of its vectors.
namespace kacz {

/// Whether the mixed Gramian is positive semidefinite, up to rounding.
template <Scalar S>
bool is_gramian_positive(const DensePair<S>& pair);

/// A positive invertible T with Tφ_n = ψ_n for all n, up to rounding, or nothing where there is none. It is unique
/// where the φ_n span.
template <Scalar S>
std::optional<Matrix<S>> positive_operator(const DensePair<S>& pair);

/// Szwarc's construction: unit vectors whose auxiliary sequence is f, so that one sweep along them recovers every x.
/// f must be a Parseval frame with ‖f_0‖ = 1. It costs 9 m d² operations.
template <Scalar S>
Rows<S> effective_sequence(const Rows<S>& f);

/// The symmetric effective pair whose auxiliary sequences are g and its canonical dual g̃. Needs g_0 ⊥ g̃_n for n ≥ 1.
template <Scalar S>
DensePair<S> pair_from_dual_frames(const Rows<S>& g);

/// The symmetric effective pair that has the same auxiliary sequence as the unit vectors e.
template <Scalar S>
DensePair<S> pair_from_almost_effective(const Rows<S>& e);

}  // namespace kacz
