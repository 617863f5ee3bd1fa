#pragma once

#include "spaces/tabulated.hpp"

// A mesh serves integrals. Its polynomials may still be far off at the tip of a cusp, or on a very narrow peak, so for
// a supremum a function's own values are taken there.
namespace kacz::detail {

/// How well the polynomials of a mesh give one function's values.
struct Steepness {
  std::vector<Bounds> stretches{};  ///< ascending: the narrow panels on which they do not
  double error = 0;                 ///< the most by which they miss it elsewhere
};

/// From its values at the nodes of those panels, and its size.
Steepness steepness_of(std::span<const Bounds> spans, const Vector<Complex>& values, double scale);

/// A multiple of a function, on one of its stretches.
struct SteepTerm {
  Bounds stretch;
  Complex factor;
  Probe f;
};

/// Adds the terms' values at ascending points.
void add_terms(std::span<const SteepTerm> terms, std::span<const double> u, std::span<Complex> values);

/// The sum of a function and the terms.
ComplexFunction with_terms(const ComplexFunction& rest, std::vector<SteepTerm> terms);

}  // namespace kacz::detail
