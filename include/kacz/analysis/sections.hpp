#pragma once

#include <optional>

#include <kacz/frames/gram_pair.hpp>
#include <kacz/frames/matrix_pair.hpp>

namespace kacz {

/// What the first `size` vectors φ_n of a sequence do. About an infinite sequence this is evidence, never proof.
struct Section {
  Index size = 0;  ///< how many vectors
  /// Riesz bounds for a Gram matrix; frame bounds for vectors in Cᵈ.
  Bounds bounds{};
  /// The least B with ‖x − x_n‖² ≤ B ‖x‖² after one classical sweep. Almost effective means B < 1.
  double almost_effective_bound = 1;
  /// The frame bounds of the auxiliary sequence h of φ_n / ‖φ_n‖: 1 − B and 1.
  Bounds auxiliary_frame_bounds{};
  /// ‖UU*U − U‖₂ for those unit vectors.
  double classical_defect = 0;
};

/// For vectors in Cᵈ, one a row, on the whole space.
template <Scalar S>
Section section_of(const Rows<S>& phi);

/// For vectors with gram(n, k) = ⟨φ_k, φ_n⟩, within their span. They count as independent, unless the space has
/// the given smaller dimension.
Section section_of(Index size, const GramPair<Complex>::Entry& gram, std::optional<Index> dimension = {});

/// ‖VV*V − V‖₂ for one sweep of a pair. Beyond 1000 vectors it is found by iteration, without forming V.
template <Scalar S>
double partial_isometry_defect(const DensePair<S>& pair);

}  // namespace kacz
