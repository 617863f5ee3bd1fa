#pragma once

#include <variant>

#include <kacz/analysis/effectiveness.hpp>
#include <kacz/analysis/learning.hpp>
#include <kacz/analysis/margins.hpp>
#include <kacz/analysis/norms.hpp>
#include <kacz/analysis/sections.hpp>

// All that `kacz analyze` finds out, for each kind of model.
namespace kacz {

/// A pair of matrices.
template <Scalar S>
struct PairFindings {
  Verdict<S> verdict;                  ///< on (φ, ψ)
  Verdict<S> swapped;                  ///< on (ψ, φ)
  Index dimension = 0;                 ///< of the space
  Index rank = 0;                      ///< of φ
  bool gramian_positive = false;       ///< whether the mixed Gramian is positive semidefinite
  std::optional<Matrix<S>> t;          ///< the positive invertible T with Tφ_n = ψ_n
  double random_contraction = 1;       ///< see the function of that name
  double partial_isometry_defect = 0;  ///< ‖VV*V − V‖₂ for one sweep
  Conditions conditions;               ///< those of the main theorem
  std::vector<Section> sections;       ///< growing, up to the whole list
  Matrix<double> gram;                 ///< the sizes of the leading entries of the mixed Gramian
  Matrix<double> v;                    ///< and of V
  /// `gramian_positive`, `t` and `conditions` are tests in doubles. This is false where the pair is too badly scaled or
  /// conditioned for them, or where they contradict the theorems.
  bool tests_reliable = true;
  std::optional<Margins> margins{};  ///< set by a model's analysis
};

/// Everything at once, for the periodic pair.
template <Scalar S>
PairFindings<S> analyze_pair(const DensePair<S>& pair);

/// A finite list of functions that is repeated, on the span of its ψ. The figures are estimates, not proofs.
struct RepeatedList {
  Estimate spectral_radius{};                       ///< the factor a sweep in the long run, for the worst signal
  std::optional<Margins::Relaxation> best_relax{};  ///< where it was searched for, and found
};

/// A sequence in L² or L²(μ).
struct SequenceFindings {
  std::vector<Section> sections;              ///< growing
  std::optional<Bounds> riesz_bounds_theory;  ///< for the infinite sequence
  bool biorthogonal = false;                  ///< whether ⟨ψ_k, φ_n⟩ = δ_nk was measured, so that V = 0
  Matrix<double> gram;                        ///< the sizes of the leading entries of the Gram matrix
  Matrix<double> u;                           ///< and of U
  /// ‖VV*V − V‖₂ for a pair that is neither biorthogonal nor classical; NaN where ψ does not exist.
  std::optional<double> dual_defect{};
  std::optional<RepeatedList> repeated_list{};  ///< for a finite list whose ψ are independent

  /// ‖VV*V − V‖₂ for the pair, of whichever kind it is.
  double defect() const { return dual_defect.value_or(biorthogonal ? 0 : sections.back().classical_defect); }
};

/// For vectors with gram(n, k) = ⟨φ_k, φ_n⟩, in a space of that dimension if it is finite.
SequenceFindings analyze_sequence(Index size, const GramPair<Complex>::Entry& gram,
                                  std::optional<Index> dimension = {});

/// A system in C: the norms of the maps x ↦ x_n, which stay bounded where the pair is effective.
struct BasisFindings {
  std::vector<Index> sizes;               ///< the numbers of steps, ascending
  std::vector<double> partial_sum_norms;  ///< one a size
  bool biorthogonal = false;              ///< whether f_n(ψ_k) = δ_nk was measured
  bool searched = false;  ///< whether each norm is the largest value that a search found, and no closed form
};

/// What a model's analysis returns.
struct Findings {
  /// What was computed, which depends on the kind of model.
  std::variant<PairFindings<double>, PairFindings<Complex>, SequenceFindings, BasisFindings, KernelAnalysis> measured;
  std::vector<std::string> theorems{};   ///< what is proved of the infinite sequence
  std::optional<OperatorNorms> norms{};  ///< of a function model
};

}  // namespace kacz
