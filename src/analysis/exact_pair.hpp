#pragma once

#include <kacz/analysis/findings.hpp>

#include "io/written.hpp"

namespace kacz::detail {

/// What the doubles of a DensePair stand for. A step is x ↦ x + relax · (b − ⟨x, φ⟩) ψ, or that over ⟨ψ, φ⟩.
struct ExactPair {
  using Entries = std::function<void(const EntrySink&)>;

  Index size = 0;
  Index dimension = 0;
  bool complex = false;
  Entries phi;
  Entries psi;
  bool classical = false;   ///< ψ is φ
  bool normalized = false;  ///< whether to divide by ⟨ψ, φ⟩
  double relax = 1;         ///< stands for its shortest decimal
  bool reversed = false;    ///< whether the user knows its φ as ψ

  ExactPair swapped() const;
  /// The classical pair of its φ.
  ExactPair alone() const;
};

/// The pair whose numbers are these very doubles.
template <Scalar S>
ExactPair exact_pair(const DensePair<S>& pair);

/// A verdict, with what else it took.
template <Scalar S>
struct Judgement {
  Verdict<S> verdict;
  Index rank = 0;      ///< of φ: the exact one, wherever the verdict rests on it
  bool sharp = false;  ///< whether three digits of the radius are proved
};

/// Roughly how many seconds of exact and ball arithmetic a verdict may take. They are counted in operations, so that
/// no result depends on the machine.
inline constexpr double thorough = 20, cursory = 0.5;

/// `pair` holds the doubles of `exact`, without its relaxation.
template <Scalar S>
Judgement<S> judge(const DensePair<S>& pair, const ExactPair& exact, double effort);

template <Scalar S>
PairFindings<S> analyze_exact_pair(const DensePair<S>& given, const ExactPair& exact);

}  // namespace kacz::detail
