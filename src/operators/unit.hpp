#pragma once

#include <kacz/operators/periodic.hpp>

#include "spaces/tabulated.hpp"

// Most operators are built once, on complex functions of the period 1, and carried from there to a user's space.
namespace kacz::detail {

using UnitSpace = PeriodicL2<Complex>;
using UnitOperator = Operator<UnitSpace>;

/// A map of the unit space as one of another space, which it must keep real if that is.
template <class Space>
typename Operator<Space>::Map lifted(UnitOperator::Map map) {
  return [map = std::move(map)](const typename Space::Element& x) {
    return narrowed<typename Space::Field>(map(x.to_complex().with_period(1))).with_period(x.period());
  };
}

/// The way back.
template <Scalar S>
UnitOperator unit_operator(const Operator<PeriodicL2<S>>& a) {
  const auto carried = [](const Operator<PeriodicL2<S>>& b) {
    const auto apply = [b](const PeriodicFunction<S>& x) {
      return b(x.with_period(b.domain().period)).with_period(1).to_complex();
    };
    return [apply](const ComplexFunction& x) {
      if constexpr (std::same_as<S, double>) {
        return x.is_real() ? apply(x.real()) : apply(x.real()) + Complex(0, 1) * apply(x.imag());
      } else {
        return apply(x);
      }
    };
  };
  const auto& own = a.known();
  UnitOperator::Known known{
      .inverse = [a] { return unit_operator(a.inverse()); }, .norm = own.norm, .compact = own.compact};
  if (own.multiplier) known.multiplier = own.multiplier->with_period(1).to_complex();
  if (own.symbol) known.symbol = UnitOperator::Symbol{own.symbol->values, own.symbol->limit};
  return {{}, {}, carried(a), carried(a.adjoint()), std::move(known)};
}

/// K(t, s) for the period 1, as a function of s and as one of t.
struct IntegralKernel {
  std::function<Probe(double t)> row;
  std::function<Probe(double s)> column;
};

/// What is assumed of such a row or column at one point, for a kernel that is known by its values alone: it may break
/// on the diagonal, and a few hundred samples look for its features.
inline Smoothness callable_line(double at) { return {.bandwidth = 16, .singularities = {-0.5, at}}; }

template <class Space>
Operator<Space> kernel_operator(const Space& space, const IntegralKernel& kernel);

/// ∫ conj(g(s − ·)) x(s) ds for two rough functions, panel by panel, which keeps the breaks that a series would blur.
ComplexFunction correlated(const ComplexFunction& g, const ComplexFunction& x);

/// `warp`, for γ and its resolved slope on the period 1.
template <class Space>
Operator<Space> warp_operator(const Space& space, const std::function<double(double)>& gamma,
                              const PeriodicFunction<double>& slope);

}  // namespace kacz::detail
