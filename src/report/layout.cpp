#include "report/layout.hpp"

#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

constexpr int raster_size = 256;  // a cell is about as wide as a line
constexpr int deepest = 3;

using Raster = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

// The cells that a series passes through, with an empty border around them.
Raster raster_of(const Series& series, const Figure& figure, const Bounds& across, const Bounds& up) {
  const auto place = [](double value, const Bounds& range, bool logarithmic) {
    const auto scaled = [=](double v) { return logarithmic ? std::log(v) : v; };
    const double span = scaled(range.upper) - scaled(range.lower);
    return 1 + (span > 0 ? (scaled(value) - scaled(range.lower)) / span * (raster_size - 1) : 0);
  };
  Raster cells = Raster::Constant(raster_size + 2, raster_size + 2, false);
  std::optional<Complex> last;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    if (!is_drawable(series.x[i], figure.log_x) || !is_drawable(series.y[i], figure.log_y)) {
      last.reset();
      continue;
    }
    const Complex to(place(series.x[i], across, figure.log_x), place(series.y[i], up, figure.log_y));
    const Complex from = series.style == Series::Style::points ? to : last.value_or(to);
    const int parts = 1 + static_cast<int>(std::abs(to - from));
    for (int part = 1; part <= parts; ++part) {
      const Complex at = from + (to - from) * (static_cast<double>(part) / parts);
      cells(std::lround(at.real()), std::lround(at.imag())) = true;
    }
    last = to;
  }
  return cells;
}

// Whether more than half of the lower cells have one of the upper ones on or beside them.
bool hides(const Raster& upper, const Raster& lower) {
  Index hidden = 0;
  for (int j = 1; j <= raster_size; ++j) {
    for (int i = 1; i <= raster_size; ++i) hidden += lower(i, j) && upper.block<3, 3>(i - 1, j - 1).any() ? 1 : 0;
  }
  return 2 * hidden > lower.count();
}

// A line shows between dashes and points, and points show beside a line.
bool can_hide(Series::Style upper, Series::Style lower) {
  using enum Series::Style;
  return upper == points || lower == points ? upper == lower : upper != dashed || lower == dashed;
}

}  // namespace

bool is_drawable(double value, bool logarithmic) { return std::abs(value) < 1e150 && (!logarithmic || value > 1e-300); }

Bounds extent(const Figure& figure, bool vertical) {
  Bounds bounds{infinity, -infinity};
  for (const Series& series : figure.series) {
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (!is_drawable(series.x[i], figure.log_x) || !is_drawable(series.y[i], figure.log_y)) continue;
      const auto include = [&](double value) {
        bounds = {std::min(bounds.lower, value), std::max(bounds.upper, value)};
      };
      include(vertical ? series.y[i] : series.x[i]);
      for (const std::vector<double>* band : {&series.low, &series.high}) {
        if (vertical && !band->empty() && is_drawable((*band)[i], figure.log_y)) include((*band)[i]);
      }
    }
  }
  return bounds;
}

std::vector<int> covered_depths(const Figure& figure) {
  const Bounds across = extent(figure, false), up = extent(figure, true);
  const std::vector<Series>& all = figure.series;
  std::vector<Raster> rasters(all.size());
  std::vector<int> depths(all.size());
  for (std::size_t s = all.size(); s-- > 0;) {
    rasters[s] = raster_of(all[s], figure, across, up);
    for (std::size_t above = s + 1; above < all.size(); ++above) {
      if (can_hide(all[above].style, all[s].style) && hides(rasters[above], rasters[s]))
        depths[s] = std::clamp(depths[above] + 1, depths[s], deepest);
    }
  }
  return depths;
}

}  // namespace kacz::detail
