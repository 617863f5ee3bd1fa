#pragma once

#include <vector>

#include <kacz/frames/gram_pair.hpp>
#include <kacz/frames/matrix_pair.hpp>
#include <kacz/operators/operator.hpp>

namespace kacz {

/// Two finite lists φ_n and ψ_n of elements of a Hilbert space: Euclidean or PeriodicL2.
template <class Space>
struct Sequences {
  using Field = typename Space::Field;      ///< `double` or Complex
  using Element = typename Space::Element;  ///< a vector or a function

  Space space;               ///< where the elements lie
  std::vector<Element> phi;  ///< those that measure
  std::vector<Element> psi;  ///< those along which the steps go

  /// The pair for the solver. Its iterates are coefficients for `synthesize`.
  GramPair<Field> pair() const;
  /// ⟨x, φ_n⟩ for every n.
  Vector<Field> analyze(const Element& x) const;
  /// Σ c_n ψ_n.
  Element synthesize(const Vector<Field>& c) const;
  /// (Tφ_n, T⁻*ψ_n), which is effective exactly when this pair is.
  Sequences transformed(const Operator<Space>& t) const;
};

/// (Tφ_n, T⁻*ψ_n) for a pair of matrices.
template <Scalar S>
DensePair<S> transformed(const DensePair<S>& pair, const Operator<Euclidean<S>>& t);

}  // namespace kacz
