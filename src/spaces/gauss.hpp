#pragma once

#include <array>

#include "spaces/representation.hpp"

namespace kacz::detail {

/// The rule of a full panel has this many nodes, and integrates a resolved function times exp(iωs) over |s| ≤ 1 to
/// rounding while ω is at most `panel_phase`.
inline constexpr int panel_nodes = 30;
inline constexpr double panel_phase = 14;

/// The Gauss–Legendre rule on [−1/2, 1/2] with 3, 5, 9 or 30 nodes, ascending.
const Quadrature& gauss_rule(int nodes);

/// Into how many panels an interval must be divided to follow this frequency.
Index panel_count(double width, double frequency);

/// Takes a rule piece by piece, which spares the memory for all its nodes. It may change the piece.
using RuleSink = std::function<void(Quadrature& piece)>;

/// gauss_panels, piece by piece.
void stream_panels(std::span<const double> edges, double frequency, const RuleSink& sink);

/// The whole of a streamed rule.
Quadrature collected(const std::function<void(const RuleSink&)>& rule);

/// Σ w_j f(t_j) exp(−2πik t_j) over a streamed rule, for k = 0, …, degree; with `both_sides`, from k = −degree.
template <Scalar S>
Vector<Complex> streamed_sums(const std::function<void(const RuleSink&)>& rule, const Representation<S>& f,
                              Index degree, bool both_sides);

}  // namespace kacz::detail
