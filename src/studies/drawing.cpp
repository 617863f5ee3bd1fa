#include "studies/drawing.hpp"

#include <numeric>

#include "studies/checkpoints.hpp"

namespace kacz::detail {

template <Scalar S>
Snapshots plan_snapshots(const Problem<S>& problem, Index last_step, double period, RunResult& shared) {
  if (!problem.signal) {
    shared.drawn_signal = problem.signal_vector;
    shared.drawn_at.resize(std::visit([](const auto& x) { return x.size(); }, problem.signal_vector));
    std::iota(shared.drawn_at.begin(), shared.drawn_at.end(), 1);
    return {{last_step}, {}};
  }
  constexpr Index drawn_points = 1000;
  std::vector<double> points = problem.support;
  shared.drawn_on_support = !points.empty();
  for (Index i = 0; i < drawn_points && !shared.drawn_on_support; ++i) {
    points.push_back((static_cast<double>(i) + 0.5) / drawn_points - 0.5);
  }
  const Vector<double> real = (*problem.signal)(points);
  shared.drawn_signal = real;
  if (problem.signal_imaginary) {
    shared.drawn_signal = Vector<Complex>(real + Complex(0, 1) * (*problem.signal_imaginary)(points));
  }
  shared.drawn_at = points;
  for (double& t : shared.drawn_at) t *= period;
  // Early steps, where the eye can still tell the iterates apart.
  const double third = std::cbrt(std::min(static_cast<double>(last_step), 1000.0));
  return {united({std::llround(std::sqrt(third)), std::llround(third), std::llround(third * third)}, {last_step}),
          points};
}

template Snapshots plan_snapshots(const Problem<double>&, Index, double, RunResult&);
template Snapshots plan_snapshots(const Problem<Complex>&, Index, double, RunResult&);

}  // namespace kacz::detail
