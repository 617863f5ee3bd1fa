#pragma once

#include <kacz/analysis/rates.hpp>
#include <kacz/spaces/periodic_function.hpp>

// What the first n steps do to every signal at once. S_n is the map from x to x_n.
namespace kacz {

/// How norms grow with n. It describes these sections, and proves nothing beyond.
struct NormGrowth {
  /// The norms level off, grow like log n, grow like a power of n, or show no law.
  enum class Kind { bounded, logarithmic, algebraic, unclear };

  Kind kind = Kind::unclear;  ///< which law fits
  /// The fit is offset + factor · (n^power − 1) / power, which for the power 0 is offset + factor · log n.
  double offset = 0;
  double factor = 0;  ///< see `offset`
  double power = 0;   ///< see `offset`
  Index from = 0;     ///< the first size that was fitted; 0 where there are too few
  double slope = std::numeric_limits<double>::quiet_NaN();  ///< of log norm against log n, over the last three sizes

  /// The fit at n.
  double operator()(double n) const;
};

/// The enumerator's name.
std::string_view name(NormGrowth::Kind kind);

/// Fits the norms at the last six of the ascending sizes, which should roughly double.
NormGrowth estimate_growth(std::span<const Index> sizes, std::span<const double> norms);

/// The largest ‖x − x_n‖ in L² over the x with Σ (1 + |k|)^2s |x̂_k|² ≤ 1.
struct WorstCase {
  double sobolev = 0;                ///< s
  std::vector<double> errors;        ///< one a size
  std::vector<double> floors;        ///< how far each may be off, by rounding and by the modes that were left out
  Rate rate;                         ///< how the errors fall
  PeriodicFunction<Complex> signal;  ///< the worst x at the last size, over the user's period
  PeriodicFunction<Complex> reconstruction;  ///< its x_n
};

/// The norms of S_n in a system's space. Those of an effective pair are bounded.
struct OperatorNorms {
  std::vector<Index> sizes;            ///< the numbers of steps n, ascending
  std::vector<double> partial_sums{};  ///< NaN where rounding leaves fewer than three digits
  bool searched = false;               ///< whether each is the largest value that a search over t found
  NormGrowth growth{};                 ///< the law that they follow
  std::optional<WorstCase> worst{};    ///< where a Sobolev order was asked for
};

}  // namespace kacz
