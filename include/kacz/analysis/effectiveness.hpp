#pragma once

#include <optional>
#include <string>

#include <kacz/frames/matrix_pair.hpp>

// Verdicts on a finite list of pairs that is repeated for ever.
namespace kacz {

/// Whether every x is recovered, which holds exactly when the sweep's error map R has spectral radius below 1.
template <Scalar S>
struct Verdict {
  bool effective = false;      ///< true only where it is proved
  bool marginal = false;       ///< rounding errors in the numbers or in the sweep could change the verdict
  double spectral_radius = 0;  ///< the best estimate within `radius_bounds`, or their upper end where there is none
  double rate = 0;             ///< the factor a step, in the long run: the radius to the power 1/m
  std::string reason;          ///< why, in a sentence
  std::optional<Vector<S>> witness;  ///< for a negative verdict, a unit vector that is not recovered
  Vector<Complex> spectrum;          ///< of R, in doubles; empty where those contradict what is proved
  bool certified = false;            ///< whether the verdict, yes or no, is proved
  Bounds radius_bounds{};            ///< proved
  Bounds rate_bounds{};              ///< those on the radius, to the power 1/m
};

/// The verdict in cyclic order, for these very doubles; a ψ that the pair has rescaled counts as rescaled exactly.
/// The swapped pair gives the other half of "symmetric effective".
template <Scalar S>
Verdict<S> effectiveness(const DensePair<S>& pair);

/// 1 − λ, where λ is the least eigenvalue of the mean of ψφ* + φψ* − ‖ψ‖² φφ*. If it is below 1, E‖error‖² shrinks by
/// at least that factor a step in random order (Lorenz, Rose and Schöpfer); otherwise nothing follows. The order is
/// uniform, or in proportion to the weights.
template <Scalar S>
double random_contraction(const DensePair<S>& pair, const std::vector<double>& weights = {});

/// The three conditions that the main theorem shows to be equivalent, each evaluated on its own for the whole
/// periodic sequence, to a relative 1e-7.
struct Conditions {
  bool partial_isometry = false;       ///< (i) V is a partial isometry
  bool canonical_dual_frames = false;  ///< (ii) g and g̃ are canonical dual frames
  bool symmetric_effective = false;    ///< (iii) the pair is effective both ways round
  /// Whether the theorem applies: the vectors span, ⟨φ_n, ψ_n⟩ = 1, and a positive invertible T maps φ_n to ψ_n.
  bool hypotheses = false;
};

/// Evaluates them, at the cost of a few decompositions of d × d matrices.
template <Scalar S>
Conditions theorem_conditions(const DensePair<S>& pair);

/// The frame operator of the whole auxiliary sequence g of the periodic pair, or nothing where its sum diverges.
template <Scalar S>
std::optional<Matrix<S>> periodic_frame_operator(const DensePair<S>& pair);

}  // namespace kacz
