#include "fft/nufft.hpp"

#include <Eigen/LU>
#include <boost/math/quadrature/gauss.hpp>
#include <fmt/format.h>

#include <kacz/core/limits.hpp>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "kernels/simd.hpp"

namespace kacz::detail {
namespace {

using simd::window_terms;
using simd::window_width;
using Long = long double;
using LongMatrix = Eigen::Matrix<Long, Eigen::Dynamic, Eigen::Dynamic>;

// The window at a distance in cells.
Long window_value(Long distance) {
  const Long z = 2 * distance / window_width;
  return std::exp(2.30L * window_width * (std::sqrt(std::max(1 - z * z, 0.0L)) - 1));
}

// Row j holds the coefficient of s^j in the interpolant of f(s, column) at Chebyshev points of [−1, 1].
Rows<double> fit(Index terms, Index columns, const std::function<Long(Long, Index)>& f) {
  LongMatrix powers(terms, terms);
  LongMatrix values(terms, columns);
  for (Index i = 0; i < terms; ++i) {
    const Long s = std::cos(std::numbers::pi_v<Long> * (static_cast<Long>(i) + 0.5L) / static_cast<Long>(terms));
    for (Index j = 0; j < terms; ++j) powers(i, j) = j == 0 ? 1 : s * powers(i, j - 1);
    for (Index j = 0; j < columns; ++j) values(i, j) = f(s, j);
  }
  return LongMatrix(powers.partialPivLu().solve(values)).cast<double>();
}

simd::Grid layout(Index cells) {
  static const Rows<double> table = fit(window_terms, window_width, [](Long place, Index cell) {
    return window_value(static_cast<Long>(cell + 1) - 0.5L * window_width - (place + 1) / 2);
  });
  return {table.data(), cells};
}

// 1 / the window's transform, at frequencies of at most a quarter turn a cell: a polynomial in their square.
double correction(double frequency) {
  static const Rows<double> table = fit(20, 1, [](Long s, Index) {
    const Long angle = std::numbers::pi_v<Long> / 2 * std::sqrt((s + 1) / 2);
    const auto integrand = [&](Long u) { return window_value(u) * std::cos(angle * u); };
    return 0.5L / boost::math::quadrature::gauss<Long, 30>::integrate(integrand, 0.0L, 0.5L * window_width);
  });
  const double s = 32 * frequency * frequency - 1;
  double value = 0;
  for (Index j = table.rows() - 1; j >= 0; --j) value = value * s + table(j, 0);
  return value;
}

}  // namespace

Nufft::Nufft(Index degree) : cells_(fft_size(std::max<Index>(4 * degree, 64))) {
  constexpr double bytes_a_cell = 19;  // a complex value, and its share of the corrections
  require_memory(bytes_a_cell * static_cast<double>(cells_), fmt::format("a Fourier grid of degree {}", degree));
  correction_ = Vector<double>::NullaryExpr(
      degree + 1, [&](Index k) { return correction(static_cast<double>(k) / static_cast<double>(cells_)); });
}

Vector<double> Nufft::empty_grid() const { return long_copy(Vector<double>::Zero(cells_ + window_width)); }

void Nufft::spread(std::span<const double> t, std::span<const double> strengths, Vector<double>& grid) const {
  simd::spread(layout(cells_), t.data(), strengths.data(), std::ssize(t), grid.data());
}

Vector<Complex> Nufft::sums(Vector<double> grid) const {
  grid.head(window_width) += grid.tail(window_width);
  const Vector<Complex> spectrum = fft(grid, window_width);
  grid.resize(0);
  return long_copy(spectrum.head(correction_.size()).cwiseProduct(correction_));
}

Vector<double> Nufft::grid(const Vector<Complex>& coefficients) const {
  Vector<Complex> spectrum = Vector<Complex>::Zero(cells_ / 2 + 1);
  spectrum.head(correction_.size()) = coefficients.cwiseProduct(correction_);
  Vector<double> values = inverse_fft<double>(std::move(spectrum), cells_, window_width);
  values.tail(window_width) = values.head(window_width);
  return values;
}

void Nufft::interpolate(const Vector<double>& grid, std::span<const double> t, std::span<double> values) const {
  simd::interpolate(layout(cells_), grid.data(), t.data(), std::ssize(t), values.data());
}

}  // namespace kacz::detail
