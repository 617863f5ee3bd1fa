#pragma once

#include <kacz/spaces/quadrature.hpp>

namespace kacz::detail {

/// The rule of a full panel has this many nodes, and integrates a resolved function times exp(iωs) over |s| ≤ 1 to
/// rounding while ω is at most `panel_phase`.
inline constexpr int panel_nodes = 30;
inline constexpr double panel_phase = 14;

/// The Gauss–Legendre rule on [−1/2, 1/2] with 3, 5, 9 or 30 nodes, ascending.
const Quadrature& gauss_rule(int nodes);

/// Into how many panels an interval must be divided to follow this frequency.
Index panel_count(double width, double frequency);

}  // namespace kacz::detail
