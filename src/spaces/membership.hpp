#pragma once

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/spaces/spaces.hpp>

#include "spaces/representation.hpp"

namespace kacz::detail {

template <class Space>
inline constexpr bool is_euclidean = std::same_as<Space, Euclidean<typename Space::Field>>;

/// Throws unless x has the space's dimension or period.
template <class Space>
void require_member(const Space& space, const typename Space::Element& x) {
  if constexpr (is_euclidean<Space>) {
    if (x.size() != space.dimension) {
      throw InputError(
          fmt::format("a vector of {} entries is not in a space of dimension {}", x.size(), space.dimension));
    }
  } else {
    require_same_period(x.period(), space.period);
  }
}

}  // namespace kacz::detail
