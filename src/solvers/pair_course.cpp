#include "solvers/pair_course.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "frames/row_view.hpp"
#include "solvers/monitor.hpp"

namespace kacz::detail {
namespace {

[[noreturn]] void refuse_measurement(Index n) { throw InputError(fmt::format("measurement {} is not finite", n)); }

}  // namespace

template <Scalar S>
PairCourse<S>::PairCourse(const Pair<S>& pair, const SolverOptions& options, Observer<S> observer)
    : pair_(pair),
      sweeper_(pair, options),
      options_(options),
      observer_(std::move(observer)),
      limit_(step_limit(options, pair.size())) {
  if (!std::ranges::is_sorted(options.observe_at)) throw InputError("the steps to observe must ascend");
}

template <Scalar S>
Solution<S> PairCourse<S>::solve(const Vector<S>& b) {
  if (b.size() != pair_.size()) {
    throw InputError(fmt::format("there are {} measurements for {} pairs", b.size(), pair_.size()));
  }
  for (Index n = 0; n < b.size(); ++n) {
    if (!is_finite(b[n])) refuse_measurement(n);
  }
  b_ = &b;
  feed_ = feed_from(b);
  // For other pairs than matrices a look can cost far more than all the steps, so only a target is worth one.
  return finish(has_target(options_) || is_matrix_pair(pair_));
}

template <Scalar S>
Solution<S> PairCourse<S>::solve(const Measurements<S>& b) {
  const auto checked = [&b](Index n) {
    const S value = b(n);
    if (!is_finite(value)) refuse_measurement(n);
    return value;
  };
  Vector<S> stored;
  if (has_target(options_) || limit_ > pair_.size()) {  // where they are needed again, make them once
    require_memory(static_cast<double>(pair_.size()) * sizeof(S), "the measurements");
    stored = Vector<S>::NullaryExpr(pair_.size(), checked);
    b_ = &stored;
    feed_ = feed_from(stored);
  } else {
    feed_ = [&](std::span<const Index> n, std::span<S> values) { std::ranges::transform(n, values.begin(), checked); };
  }
  return finish(has_target(options_));
}

template <Scalar S>
Solution<S> PairCourse<S>::finish(bool looks) {
  bool classical = false;
  visit_matrices(pair_,
                 [&](const auto& pair) { classical = is_known_linear(pair_) && &pair.phi() == &pair.directions(); });
  const Plan plan{.sweep = pair_.size(),
                  .limit = limit_,
                  .looks = looks,
                  .can_diverge = !classical || options_.step.relax > 2 || options_.schedule,
                  .data_size = [this] { return balanced_norm(*b_); }};
  const Status status = drive(*this, plan, options_);
  return {sweeper_.final_answer(), status, sweeper_.steps(), std::string(sweeper_.stepper().name())};
}

template <Scalar S>
auto PairCourse<S>::look() -> std::optional<Look> {
  // Without a target a look is only for divergence, which the iterate shows as well as the mean.
  const Vector<S>& x = has_target(options_) ? sweeper_.answer() : sweeper_.stepper().x();
  const auto residual_at = [this, start = sweeper_.steps() == 0](const Vector<S>& at) -> Vector<S> {
    return start ? *b_ : *b_ - pair_.measure_all(at);
  };
  if (!has_target(options_)) {
    return Look{infinity, [=, this] { return balanced_norm(residual_at(x)); }, flattened(x)};
  }
  Vector<S> residual = residual_at(x);
  Vector<S> data = *b_;
  if (options_.quantile) {
    const Vector<double> kept = nearest_rows(residual, functional_norms(pair_), *options_.quantile);
    residual.array() *= kept.array();
    data.array() *= kept.array();
  }
  const double plain = residual.stableNorm(), balanced = balanced_norm(residual);
  double excess = plain == 0 ? 0 : plain / (options_.tolerance * data.stableNorm());
  if (balance_)
    excess = std::max(excess, balance_->excess(balanced, balanced_norm(data), x.cwiseAbs(), options_.tolerance));
  if (options_.discrepancy > 0) excess = std::min(excess, plain / options_.discrepancy);
  return Look{excess, [balanced] { return balanced; }, flattened(x)};
}

// Rows count as solve_system has them: scaled by a power of two to a largest entry in [1, 2).
template <Scalar S>
double PairCourse<S>::balanced_norm(const Vector<S>& residual) {
  if (row_factors_.size() == 0) {
    row_factors_.setOnes(pair_.size());
    visit_matrices(pair_, [this](const auto& pair) {
      for (Index n = 0; n < pair.size(); ++n) {
        const auto row = row_view(pair.phi(), n).entries();
        const double largest = row.size() == 0 ? 0 : flattened(row).cwiseAbs().maxCoeff();
        row_factors_[n] = largest == 0 ? 0 : std::ldexp(1.0, -std::ilogb(largest));
      }
      if (options_.tolerance > 0 && is_known_linear(pair_)) {
        const std::function<RowView<S>(Index)> row = [&pair](Index n) { return row_view(pair.phi(), n); };
        balance_.emplace(row, row_factors_, pair.dimension());
      }
    });
  }
  return Vector<S>(residual.cwiseProduct(row_factors_)).stableNorm();
}

template <Scalar S>
Index PairCourse<S>::next_observation(Index done) {
  if (!observer_) return never;
  if (options_.observe_at.empty()) return std::min(limit_, (done / pair_.size() + 1) * pair_.size());
  const auto next = std::ranges::upper_bound(options_.observe_at, done);
  return next == options_.observe_at.end() ? never : *next;
}

template class PairCourse<double>;
template class PairCourse<Complex>;

}  // namespace kacz::detail
