#pragma once

#include <kacz/operators/operator.hpp>

namespace kacz::detail {

/// Solves A x = y on a function space without a closed form. See Operator::inverse.
template <class Space>
typename Operator<Space>::Map inverse_map(const Operator<Space>& a);

}  // namespace kacz::detail
