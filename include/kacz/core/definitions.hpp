#pragma once

#include <cstdint>
#include <string>

namespace kacz {

/// What an expression may use beyond its variables.
struct Definitions {
  /// Names for numbers or sub-expressions, as in "eps = 0.2; g = 1 + eps*cos(2*pi*t)". Each may use those before it.
  std::string let{};
  /// Fixes the draws rand(j) and randn(j).
  std::uint64_t seed = 1;
};

}  // namespace kacz
