#pragma once

#include <kacz/spaces/measure.hpp>

// A space owns its norm and, if it is a Hilbert space, its inner product, which is linear in the first argument.
namespace kacz {

/// Rᵈ or Cᵈ.
template <Scalar S>
struct Euclidean {
  using Field = S;
  using Element = Vector<S>;

  Index dimension;

  S inner(const Element& x, const Element& y) const;
  double norm(const Element& x) const;
  bool operator==(const Euclidean&) const = default;
};

/// Periodic functions with ⟨x, y⟩ = ∫ x ȳ dt / period.
template <Scalar S>
struct PeriodicL2 {
  using Field = S;
  using Element = PeriodicFunction<S>;

  double period = 1;

  S inner(const Element& x, const Element& y) const;
  double norm(const Element& x) const;
  bool operator==(const PeriodicL2&) const = default;
};

/// Periodic functions with the supremum norm.
template <Scalar S>
struct PeriodicC {
  using Field = S;
  using Element = PeriodicFunction<S>;

  double period = 1;

  double norm(const Element& x) const;
  bool operator==(const PeriodicC&) const = default;
};

/// L²(μ), with ⟨x, y⟩ = ∫ x ȳ dμ.
struct MeasureL2 {
  using Field = Complex;
  using Element = PeriodicFunction<Complex>;

  Measure measure;
  double period = 1;  ///< in whose units the expressions of a Sequence are read

  Complex inner(const Element& x, const Element& y) const;
  double norm(const Element& x) const;
};

}  // namespace kacz
