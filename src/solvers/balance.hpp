#pragma once

#include <functional>
#include <optional>
#include <string>

#include "frames/row_view.hpp"

namespace kacz::detail {

/// How far beyond the tolerance an entry of x may be in doubt, relative to ‖x‖. Columns of like size stay within it.
inline constexpr double column_slack = 1000;

/// A value over its target, which 0 always meets.
inline double share_of(double value, double target) { return value == 0 ? 0 : value / target; }

/// The part of the stopping rule that no heavy row or column can meet alone. Residuals here are balanced: each row is
/// scaled to a largest entry near 1.
class Balance {
 public:
  /// `row(i)` times `factors[i]` is a balanced row. No column counts as lighter than `least`.
  template <Scalar S>
  Balance(const std::function<RowView<S>(Index)>& row, const Vector<double>& factors, Index columns, double least = 0);

  /// The residual over its target. `data` is the balanced ‖b‖, and `sizes` are the |x_j|.
  double excess(double residual, double data, const Vector<double>& sizes, double tolerance) const;

  /// Names a column that is too light for that residual to determine its entry of x.
  std::optional<std::string> warning(double residual, double data, const Vector<double>& sizes, double tolerance) const;

 private:
  Vector<double> norms_;
  double light_ = 0;  // a tenth of the columns are lighter
  Index lightest_ = 0;
};

/// The size of a light row among these: the median one, or a lighter one where it takes that to determine the unknowns.
/// Zero rows are left out.
double light_row(const Vector<double>& sizes, Index unknowns);

/// The warning that x_j is in doubt by that share of ‖x‖, if the share is beyond the tolerance.
std::optional<std::string> light_column_warning(Index j, double doubt, double tolerance);

}  // namespace kacz::detail
