#pragma once

#include <optional>

#include "expression/survey.hpp"
#include "spaces/careful_values.hpp"
#include "spaces/tabulated.hpp"

namespace kacz::detail {

/// Around a removable singularity the values cancel to noise. A polynomial through those further out replaces them.
struct Bridge {
  double at;
  double reach;  ///< half of the polynomial's panel
  PanelValues coefficients;
  double error;  ///< in L²

  Complex operator()(double u) const;
};

/// The bridge over one of the survey's breaks, if there is one whose tail is below that share of the values.
std::optional<Bridge> find_bridge(const CarefulValues& f, const Survey& found, std::size_t which, double tail_share);

}  // namespace kacz::detail
