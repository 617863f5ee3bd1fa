#pragma once

#include <kacz/spaces/measure.hpp>

// A space owns its norm and, if it is a Hilbert space, its inner product, which is linear in the first argument.
namespace kacz {

/// Rᵈ or Cᵈ.
template <Scalar S>
struct Euclidean {
  using Field = S;            ///< the scalars
  using Element = Vector<S>;  ///< the vectors

  Index dimension;  ///< d

  /// Σ x_i conj(y_i).
  S inner(const Element& x, const Element& y) const;
  /// The Euclidean length.
  double norm(const Element& x) const;
  /// Two are equal where their dimensions are.
  bool operator==(const Euclidean&) const = default;
};

/// Periodic functions with ⟨x, y⟩ = ∫ x ȳ dt / period.
template <Scalar S>
struct PeriodicL2 {
  using Field = S;                      ///< the scalars
  using Element = PeriodicFunction<S>;  ///< the functions

  double period = 1;  ///< T

  /// ⟨x, y⟩.
  S inner(const Element& x, const Element& y) const;
  /// √⟨x, x⟩.
  double norm(const Element& x) const;
  /// Two are equal where their periods are.
  bool operator==(const PeriodicL2&) const = default;
};

/// Periodic functions with the supremum norm.
template <Scalar S>
struct PeriodicC {
  using Field = S;                      ///< the scalars
  using Element = PeriodicFunction<S>;  ///< the functions

  double period = 1;  ///< T

  /// The supremum of |x|.
  double norm(const Element& x) const;
  /// Two are equal where their periods are.
  bool operator==(const PeriodicC&) const = default;
};

/// L²(μ), with ⟨x, y⟩ = ∫ x ȳ dμ.
struct MeasureL2 {
  using Field = Complex;                      ///< the scalars
  using Element = PeriodicFunction<Complex>;  ///< the functions

  Measure measure;    ///< μ
  double period = 1;  ///< in whose units the expressions of a Sequence are read

  /// ⟨x, y⟩.
  Complex inner(const Element& x, const Element& y) const;
  /// √⟨x, x⟩.
  double norm(const Element& x) const;
};

}  // namespace kacz
