#pragma once

#include "analysis/rounded_sweep.hpp"

namespace kacz::detail {

/// The sweep R of a pair in rational and in ball arithmetic. Each question spends some of the effort, and has no answer
/// where too little is left.
class ExactSweep {
 public:
  struct Span {
    Index rank = 0;
    Vector<Complex> orthogonal{};  ///< to all the vectors, unless they span
  };

  struct Powers {
    LogRadius radius;
    Vector<Complex> lasting{};  ///< a vector that a high power of R leaves
  };

  ExactSweep(ExactPair pair, double effort) : pair_(std::move(pair)), effort_(effort) {}

  std::optional<Span> span(bool of_psi);

  /// Bounds from ‖R^N‖ and from traces, for N = 1, 2, 4, …, until that many bits run out or the bounds are sharp.
  /// Unless the verdict is `known`, they must also decide it.
  std::optional<Powers> powers(Index bits, bool known);
  double cost_of_powers(Index bits) const;

  /// Whether some eigenvalue is the reciprocal of the conjugate of one, as any on the unit circle is.
  std::optional<bool> has_mirrored_eigenvalues();

  struct Rationals;

 private:
  bool spend(double cost);
  const Rationals* rationals();

  ExactPair pair_;
  double effort_;
  int rounds_ = 0;
  std::shared_ptr<const Rationals> rationals_;
};

}  // namespace kacz::detail
