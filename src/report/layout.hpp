#pragma once

#include "report/document.hpp"

// Where a figure's series come to lie, whichever program draws them.
namespace kacz::detail {

/// Whether a value has a place on an axis.
bool is_drawable(double value, bool logarithmic);

/// The range of the series along one axis, bands included. It is empty where nothing can be drawn.
Bounds extent(const Figure& figure, bool vertical);

/// For each series, how many layers of later ones would hide it. It stays visible if it is drawn that much wider.
std::vector<int> covered_depths(const Figure& figure);

}  // namespace kacz::detail
