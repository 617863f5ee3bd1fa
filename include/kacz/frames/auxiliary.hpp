#pragma once

#include <kacz/frames/matrix_pair.hpp>

// The paper's sequences and matrices, for one sweep of a pair. Repeat the rows for a longer section.
namespace kacz {

/// g_n = φ_n − Σ_{k<n} ⟨φ_n, ψ_k⟩ g_k, so that x_n = Σ_{k≤n} ⟨x, g_k⟩ ψ_k. The swapped pair gives g̃.
template <Scalar S>
Rows<S> auxiliary_sequence(const DensePair<S>& pair);
/// h_n = e_n − Σ_{k<n} ⟨e_n, e_k⟩ h_k.
template <Scalar S>
Rows<S> auxiliary_sequence(const Rows<S>& e);

/// R = (I − ψ_{m−1} f_{m−1}) ⋯ (I − ψ_0 f_0), which maps x to its error after one sweep.
template <Scalar S>
Matrix<S> sweep_matrix(const DensePair<S>& pair);

/// The matrix with ⟨ψ_m, φ_n⟩ in row m and column n.
template <Scalar S>
Matrix<S> mixed_gramian(const DensePair<S>& pair);
/// N: ⟨φ_n, ψ_k⟩ for k < n, and 0 elsewhere.
template <Scalar S>
Matrix<S> n_matrix(const DensePair<S>& pair);
/// V = (I + N)⁻¹ − I.
template <Scalar S>
Matrix<S> v_matrix(const DensePair<S>& pair);
/// M: ⟨e_n, e_k⟩ for k < n, and 0 elsewhere.
template <Scalar S>
Matrix<S> m_matrix(const Rows<S>& e);
/// U = (I + M)⁻¹ − I.
template <Scalar S>
Matrix<S> u_matrix(const Rows<S>& e);

/// ‖VV*V − V‖₂, which is 0 exactly for a partial isometry. A section's defect is evidence about the infinite matrix,
/// never proof.
template <Scalar S>
double partial_isometry_defect(const Matrix<S>& v);

}  // namespace kacz
