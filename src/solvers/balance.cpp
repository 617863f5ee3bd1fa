#include "solvers/balance.hpp"

#include <algorithm>
#include <vector>

#include <fmt/format.h>

namespace kacz::detail {
namespace {

constexpr double row_slack = 10;  // rows of like size stay within it, so for them the plain test decides

std::vector<double> positive(const Vector<double>& values) {
  std::vector<double> kept(values.begin(), values.end());
  std::erase(kept, 0.0);
  return kept;
}

double ranked(std::vector<double>& values, Index rank) {
  if (values.empty()) return 0;
  std::ranges::nth_element(values, values.begin() + rank);
  return values[rank];
}

}  // namespace

template <Scalar S>
Balance::Balance(const std::function<RowView<S>(Index)>& row, const Vector<double>& factors, Index columns,
                 double least)
    : norms_(Vector<double>::Zero(columns)) {
  for (Index i = 0; i < factors.size(); ++i) row(i).add_squares(factors[i], norms_);
  norms_ = (norms_.array() > 0).select(norms_.cwiseSqrt().cwiseMax(least), 0);
  (norms_.array() > 0).select(norms_, infinity).minCoeff(&lightest_);
  std::vector<double> kept = positive(norms_);
  light_ = ranked(kept, std::ssize(kept) / 10);
}

double Balance::excess(double residual, double data, const Vector<double>& sizes, double tolerance) const {
  if (residual == 0) return 0;
  const double rounding = 8 * epsilon * (data + norms_.dot(sizes));
  return residual / std::max(tolerance * std::min(row_slack * data, column_slack * light_ * sizes.norm()), rounding);
}

std::optional<std::string> Balance::warning(double residual, double data, const Vector<double>& sizes,
                                            double tolerance) const {
  if (norms_[lightest_] == 0 || sizes.isZero(0)) return std::nullopt;
  return light_column_warning(lightest_, std::max(residual, epsilon * data) / (norms_[lightest_] * sizes.norm()),
                              tolerance);
}

double light_row(const Vector<double>& sizes, Index unknowns) {
  std::vector<double> kept = positive(sizes);
  const Index count = std::ssize(kept);
  return ranked(kept, std::clamp<Index>(count - unknowns, 0, std::max<Index>(count - 1, 0) / 2));
}

std::optional<std::string> light_column_warning(Index j, double doubt, double tolerance) {
  if (!(doubt > column_slack * std::max(tolerance, 1e-12))) return std::nullopt;
  return fmt::format(
      "column {} of A is so light beside the others that the residual fixes its unknown only to about {:.0e} times |x|",
      j + 1, doubt);
}

template Balance::Balance(const std::function<RowView<double>(Index)>&, const Vector<double>&, Index, double);
template Balance::Balance(const std::function<RowView<Complex>(Index)>&, const Vector<double>&, Index, double);

}  // namespace kacz::detail
