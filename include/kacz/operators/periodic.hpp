#pragma once

#include <kacz/operators/operator.hpp>

// Operators on PeriodicL2 and PeriodicC.
namespace kacz {

/// x ↦ g x, of norm sup |g|. On C, g must be continuous. On L² it may be unbounded, and the
/// operator then is too.
template <class Space>
Operator<Space> multiplication(const Space& space, const typename Space::Element& g);

/// x ↦ ∫ h(· − s) x(s) ds / period, which multiplies x̂_k by ĥ_k. Where both h and x are rough all over, the result
/// is cut at degree 16384 and its resolution_error says by how much.
template <class Space>
Operator<Space> convolution(const Space& space, const typename Space::Element& h);

/// x ↦ x(· − by).
template <class Space>
Operator<Space> shift(const Space& space, double by);

/// x ↦ Σ m(k) x̂_k e_k, for a bounded m; on a real space, m(−k) must be the conjugate of m(k). Unless x is smooth or m
/// soon reaches its limit, the result is cut as that of a convolution is.
template <class Space>
Operator<Space> fourier_multiplier(const Space& space, const std::function<Complex(Index k)>& m);

/// x ↦ ∫ K(·, s) x(s) ds / period, over s in [−period/2, period/2). K is bounded, and may break along t = s.
template <class Space>
Operator<Space> integral_operator(const Space& space,
                                  const std::function<typename Space::Field(double t, double s)>& kernel);

/// x ↦ x(γ(·)), for a continuous γ on [−period/2, period/2] whose derivative `slope` stays away from 0. It has an
/// inverse where γ covers exactly one period.
template <class Space>
Operator<Space> warp(const Space& space, const std::function<double(double)>& gamma,
                     const std::function<double(double)>& slope);

/// An operator as --transform writes it, such as "I + 0.3*multiply(sign(t))*shift(0.1)".
Operator<PeriodicL2<Complex>> operator_from_expression(const PeriodicL2<Complex>& space, const std::string& expression,
                                                       const Definitions& definitions = {});

}  // namespace kacz
