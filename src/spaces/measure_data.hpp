#pragma once

#include <kacz/spaces/measure.hpp>

#include "spaces/gauss.hpp"

namespace kacz::detail {

struct MeasureData {
  /// μ̂(0), …, μ̂(count − 1).
  std::function<Vector<Complex>(Index count)> moments;
  /// A rule for μ that is accurate for functions which have these edges and poles, and oscillate up to a frequency.
  std::function<void(const Smoothness& integrand, double frequency, const RuleSink& sink)> rule;
  std::optional<Index> dimension{};

  /// Whether the rule has nodes in an interval; everywhere, if empty.
  std::function<bool(const Bounds& span)> touches{};
  /// The rule may put the mass that lies within `blur` of a break on its wrong side. `mass_near` says how much.
  double blur = 0;
  std::function<double(double point)> mass_near{};
  double error = 0;  ///< of the rule's weights, in all

  std::vector<double> support{};
  std::vector<double> atoms{};  ///< the points that are known to have mass
  bool is_lebesgue = false;
  bool has_only_moments = false;

  static const MeasureData& of(const Measure& measure) { return *measure.data_; }
};

Vector<Complex> cantor_moments(Index count);

/// The measure of the maps t ↦ ratio · t + offsets[j], for ascending offsets whose probabilities sum to 1.
MeasureData self_similar_data(long double ratio, const std::vector<long double>& offsets,
                              const std::vector<double>& probabilities);

/// A measure that is integrated through its moments, as a density that has all the low ones.
MeasureData smoothed_data(std::function<Vector<Complex>(Index count)> moments);

/// The moments, checked for being those of a positive measure as they are asked for.
std::function<Vector<Complex>(Index count)> checked_moments(std::function<Vector<Complex>(Index count)> moments);

/// The points of a function at which a rule's blur matters: its breaks, and the edges of its narrow panels.
std::vector<double> delicate_points(const Smoothness& smoothness, double blur);

}  // namespace kacz::detail
