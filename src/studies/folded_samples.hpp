#pragma once

#include <kacz/frames/points.hpp>
#include <kacz/studies/learn.hpp>

namespace kacz::detail {

/// Samples as the solver takes them: times as shares of the period, and values less their mean.
struct FoldedSamples {
  /// All samples, after checking them.
  FoldedSamples(const Samples& samples, const LearnOptions& options);
  /// Some of those, centred anew.
  FoldedSamples(const FoldedSamples& all, std::span<const Index> chosen);

  Index size() const { return values.size(); }
  /// The same without the samples at these ascending positions.
  FoldedSamples without(std::span<const Index> positions) const;
  /// The sum of the weights, and the weighted root mean square of one number a sample.
  double weight() const;
  double rms(const Vector<double>& misses) const;

  std::vector<double> t;
  Vector<double> measured;
  Vector<double> values;
  std::vector<double> weights;  ///< at most 1; empty without error bars
  double mean = 0;

 private:
  void subtract_mean();

  bool centred_;
};

/// The options, with the points' cell widths as the default odds of the weighted order.
SolverOptions with_odds(SolverOptions options, const Points& points);

/// The fewest samples that can be cross-validated.
inline constexpr Index fewest_to_tune = 5;

}  // namespace kacz::detail
