#pragma once

#include <kacz/operators/operator.hpp>

// Operators on PeriodicL2 and PeriodicC.
namespace kacz {

/// x ↦ g x, of norm sup |g|. On C, g must be continuous.
template <class Space>
Operator<Space> multiplication(const Space& space, const typename Space::Element& g);

/// x ↦ ∫ h(· − s) x(s) ds / period, which multiplies x̂_k by ĥ_k. Where neither h nor x is smooth, the result is cut
/// at degree 16384 and its resolution_error says by how much.
template <class Space>
Operator<Space> convolution(const Space& space, const typename Space::Element& h);

/// x ↦ x(· − by).
template <class Space>
Operator<Space> shift(const Space& space, double by);

}  // namespace kacz
