#pragma once

#include <kacz/core/types.hpp>

namespace kacz {

/// A list of functionals f_n = ⟨·, φ_n⟩ and vectors ψ_n, n = 0, …, size() − 1, in a Hilbert or Banach space.
///
/// An iterate is a vector of coordinates whose meaning the pair chooses: entries in Cᵈ, Fourier coefficients, or the
/// c_k of Σ c_k ψ_k. Four functions make a pair. The subclasses in this folder also declare a structure, from which
/// the solver picks a faster way to the same iterates. A subclass of those takes the plain recurrence, so that
/// whatever it overrides is honoured.
template <Scalar S>
class Pair {
 public:
  virtual ~Pair() = default;

  /// The length of the list; for an infinite sequence, of the section in use.
  virtual Index size() const = 0;
  /// The number of coordinates of an iterate.
  virtual Index dimension() const = 0;
  /// f_n(x).
  virtual S measure(Index n, const Vector<S>& x) const = 0;
  /// x += c ψ_n.
  virtual void add(Index n, S c, Vector<S>& x) const = 0;

  /// f_n(x) for every n: the analysis operator.
  virtual Vector<S> measure_all(const Vector<S>& x) const {
    Vector<S> b(size());
    for (Index n = 0; n < size(); ++n) b[n] = measure(n, x);
    return b;
  }
};

}  // namespace kacz
