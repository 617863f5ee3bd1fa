#pragma once

#include <kacz/spaces/measure.hpp>

#include "spaces/gauss.hpp"

namespace kacz::detail {

struct MeasureData {
  /// μ̂(0), …, μ̂(count − 1).
  std::function<Vector<Complex>(Index count)> moments;
  /// A rule for μ that is accurate for functions which are smooth between the edges and oscillate up to a frequency.
  std::function<void(const std::vector<double>& edges, double frequency, const RuleSink& sink)> rule{};
  std::optional<Index> dimension{};
};

Vector<Complex> cantor_moments(Index count);
void cantor_rule(const std::vector<double>& edges, double frequency, const RuleSink& sink);

}  // namespace kacz::detail
