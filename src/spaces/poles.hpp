#pragma once

#include "spaces/gauss.hpp"

// Integrals of functions that are unbounded at a few points. Panels close in on such a point, and the last stretch,
// which doubles cannot resolve and which may still hold most of the mass, is integrated from its powers.
namespace kacz::detail {

/// A pole, as the values beside it show it.
struct MeasuredPole {
  Pole pole;
  double doubt;  ///< of its leading power
};

/// The pole on one side of a point, if the function grows without bound there. Within `blur`, values mean nothing.
std::optional<MeasuredPole> measure_pole(const std::function<Complex(double)>& f, double at, int side, double blur = 0);

/// What the last stretch may add to an L² error, where the integral over it is off by that share.
double pole_error(const Representation<Complex>& f, const Pole& pole, double share);

/// The poles of a sum, and of a product.
std::vector<Pole> poles_of_sum(std::vector<Pole> a, const std::vector<Pole>& b);
std::vector<Pole> poles_of_product(const std::vector<Pole>& a, const std::vector<Pole>& b);

/// The pole after a change of variable has taken it to another point, perhaps with a reflection.
Pole moved_pole(Pole pole, double to, bool reflected = false);

/// Ascending edges between which each pole is smooth.
std::vector<double> pole_edges(const std::vector<Pole>& poles);

/// Whether a point lies within the reach of a pole.
bool is_within_reach(const std::vector<Pole>& poles, double u);

/// A rule for what lies within the reach of the poles. Its nodes lie outside.
Quadrature last_stretches(const std::vector<Pole>& poles);

/// One such rule serves only a few powers. By what share it can miss the product of two functions that have poles from
/// `each`, where `shared` is the sum of those.
double share_missed(const std::vector<Pole>& shared, const std::vector<Pole>& each);

/// What that adds to the L² error of a sum, for its term f.
double error_among(const Representation<Complex>& f, const std::vector<Pole>& shared);

/// A rule for a function with these edges and poles, times anything that oscillates up to `frequency`. Throws where
/// a pole cannot be integrated. Beside a pole, some weights are negative.
void stream_rule(std::span<const double> edges, const std::vector<Pole>& poles, double frequency, const RuleSink& sink);

/// Throws for a function that must be bounded.
[[noreturn]] void refuse_pole(double t);

}  // namespace kacz::detail
