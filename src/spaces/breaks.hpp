#pragma once

#include "expression/survey.hpp"
#include "spaces/careful_values.hpp"
#include "spaces/mesh.hpp"

namespace kacz::detail {

/// Within this distance of a cusp, its tip stands for the values.
inline constexpr double tip_reach = 0x1p-50;

/// A mesh may move either side of a break by its least gap.
inline constexpr double merged_within = 2 * least_mesh_gap;

/// The limits at a cusp, which no double need come close to. They differ where it also jumps.
struct Tip {
  double at;
  Complex left;
  Complex right;
};

/// What an expression does at the breaks that are not removable. Every list is ascending.
struct Breaks {
  std::vector<double> places;
  std::vector<double> cusps;  ///< and poles
  std::vector<double> kinks;  ///< where it has finite slopes, and does not jump
  std::vector<double> dots;   ///< single points at which it lies outside its limits
  std::vector<Tip> tips;
  double flattening = 0;  ///< the most by which a tip at a mere corner changes values that doubles could follow
  double corners = 0;     ///< the most by which the value at a kink may be missed, since it lies between doubles
  double hidden = 0;      ///< the summed height of the peaks that lie within a few doubles, and cannot be sampled
  double towers = 0;      ///< the squared L² norm of what is left unresolved of bounded, pole-like peaks
  double misplaced = 0;   ///< by how much tips, and the rounding of the jumps' places, can change the squared L² norm
  double dents = 0;       ///< by how much tips can change a small L² error

  /// Adds one of the survey's breaks, which come in order. Returns the place at which to look for a pole, if any.
  std::optional<Survey::Break> add(const CarefulValues& f, const Survey& found, std::size_t which);
};

}  // namespace kacz::detail
