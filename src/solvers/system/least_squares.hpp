#pragma once

#include <kacz/solvers/system.hpp>

namespace kacz::detail {

/// SystemMethod::least_squares, for a system that has been validated. It releases A. An equation is `parts` rows.
template <Scalar S>
SystemSolution<S> solve_least_squares(SystemMatrix<S>& a, const Matrix<S>& b, const SystemOptions<S>& options,
                                      Index parts);

/// Adds a point to a curve, which keeps about one a percent of the steps.
template <class Check>
void extend_curve(std::vector<Check>& curve, Index step, double residual) {
  if (curve.size() > 100 && step < curve.end()[-2].step / 100 * 101) curve.pop_back();
  curve.push_back({step, residual});
}

}  // namespace kacz::detail
