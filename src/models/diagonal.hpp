#pragma once

#include <optional>
#include <string>

#include "core/text.hpp"

namespace kacz::detail {

/// A value of f_n(ψ_n) for a warning; nothing, where it is the 1 that the algorithm assumes.
inline std::optional<std::string> odd_diagonal(Complex value) {
  if (std::abs(value - 1.0) <= 1e-9) return std::nullopt;
  return number_text(value);
}

}  // namespace kacz::detail
