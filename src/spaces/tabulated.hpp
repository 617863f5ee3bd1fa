#pragma once

#include "spaces/mesh.hpp"

// Functions that are held as their values on a mesh, so that evaluating them no longer depends on how they were made.
namespace kacz::detail {

using ComplexFunction = PeriodicFunction<Complex>;

/// A polynomial on each panel.
class Tabulated final : public Representation<Complex> {
 public:
  /// `known` brings the singularities, the poles and the error. The panels, in any order, cover the period.
  Tabulated(std::vector<MeshPanel> panels, Smoothness known, double scale = 0);

  Complex at(double u) const override;
  void sample(std::span<const double> u, std::span<Complex> values) const override;

 private:
  std::vector<PanelValues> coefficients_;
  std::vector<int> terms_;  // those above the rounding of the scale
};

/// How to tabulate a function.
struct Tabulation {
  double period = 1;  ///< for error messages
  double scale = 0;   ///< see Refiner::scale
  /// Whether the function's edges are only looked between, so that a long chain of operations does not pile them up.
  bool afresh = false;
};

std::shared_ptr<Tabulated> tabulate(const Representation<Complex>& f, const Tabulation& how = {});

/// The probe, with the smoothness that resolves it.
ComplexFunction resolved(const Probe& f, double period = 1);

/// The same function in a form that is cheap to evaluate: a series without its negligible modes, or panels. `scale` is
/// the size of the terms that it was summed from. Its resolution error is what this step alone has lost.
ComplexFunction flattened(const ComplexFunction& f, double scale = 0);

/// The same function with another resolution error.
ComplexFunction with_error(const ComplexFunction& f, double error);

/// The function itself, or its real part.
template <Scalar S>
PeriodicFunction<S> narrowed(const ComplexFunction& f) {
  if constexpr (std::same_as<S, Complex>) {
    return f;
  } else {
    return f.real();
  }
}

inline const Probe& probe_of(const ComplexFunction& f) { return Representation<Complex>::of(f); }

}  // namespace kacz::detail
