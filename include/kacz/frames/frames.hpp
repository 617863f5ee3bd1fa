#pragma once

#include <kacz/operators/operator.hpp>

// Finite frames: vectors f_n, one a row.
namespace kacz {

/// Θ x = (⟨x, f_n⟩).
template <Scalar S>
Operator<Euclidean<S>> analysis_operator(const Rows<S>& f);
/// Θ* c = Σ c_n f_n.
template <Scalar S>
Operator<Euclidean<S>> synthesis_operator(const Rows<S>& f);
/// S x = Σ ⟨x, f_n⟩ f_n.
template <Scalar S>
Operator<Euclidean<S>> frame_operator(const Rows<S>& f);

/// The best A and B with A ‖x‖² ≤ Σ |⟨x, f_n⟩|² ≤ B ‖x‖² on the whole space.
template <Scalar S>
Bounds frame_bounds(const Rows<S>& f);
/// The best A and B with A ‖c‖² ≤ ‖Σ c_n f_n‖² ≤ B ‖c‖².
template <Scalar S>
Bounds riesz_bounds(const Rows<S>& f);

/// S⁻¹ f_n, within the span of the vectors.
template <Scalar S>
Rows<S> canonical_dual(const Rows<S>& f);
/// S^(−1/2) f_n, a Parseval frame for their span.
template <Scalar S>
Rows<S> parseval_frame(const Rows<S>& f);
/// f_n / ‖f_n‖. A zero vector stays zero.
template <Scalar S>
Rows<S> unit_vectors(const Rows<S>& f);

}  // namespace kacz
