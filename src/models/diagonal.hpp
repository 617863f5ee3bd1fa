#pragma once

#include <optional>
#include <string>

#include <fmt/format.h>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// A value of f_n(ψ_n) for a warning; nothing, where it is the 1 that the algorithm assumes.
inline std::optional<std::string> odd_diagonal(Complex value) {
  if (std::abs(value - 1.0) <= 1e-9) return std::nullopt;
  return std::abs(value.imag()) > 1e-12 ? fmt::format("{:.6g}{:+.6g}j", value.real(), value.imag())
                                        : fmt::format("{:.10g}", value.real());
}

}  // namespace kacz::detail
