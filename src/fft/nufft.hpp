#pragma once

#include <span>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// Fourier sums of real data at scattered points t in [−1/2, 1/2], for the modes k = 0, …, degree, to about 1e-14.
///
/// Each point is spread over 16 cells of a twofold oversampled grid with the window exp(β √(1 − z²)) of Barnett,
/// Magland and af Klinteberg. One object serves any number of point sets, which the blocked solver relies on.
class Nufft {
 public:
  explicit Nufft(Index degree);

  /// A grid of zeros, to spread on.
  Vector<double> empty_grid() const;
  /// Adds point masses to a grid.
  void spread(std::span<const double> t, std::span<const double> strengths, Vector<double>& grid) const;
  /// Σ_j strength_j exp(−2πik t_j) of all that was spread on the grid.
  Vector<Complex> sums(Vector<double> grid) const;

  /// The grid from which `interpolate` reads the real function with these coefficients.
  Vector<double> grid(const Vector<Complex>& coefficients) const;
  void interpolate(const Vector<double>& grid, std::span<const double> t, std::span<double> values) const;

 private:
  Index cells_;
  Vector<double> correction_;  // 1 / (the window's transform at k)
};

}  // namespace kacz::detail
