#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "solvers/monitor.hpp"
#include "solvers/sweeper.hpp"

namespace kacz {
namespace {

// The steps between stops, in the order that they come: observations, looks at the residual, progress reports.
template <Scalar S>
class Run {
 public:
  Run(const Pair<S>& pair, const SolverOptions& options, const Observer<S>& observer, const Vector<S>* b)
      : pair_(pair),
        options_(options),
        observer_(observer),
        b_(b),
        sweeper_(pair, options),
        limit_(detail::step_limit(options, pair.size())) {
    if (!std::ranges::is_sorted(options.observe_at)) throw InputError("the steps to observe must ascend");
    if (b == nullptr || (options.tolerance == 0 && options.discrepancy == 0)) return;
    monitor_.emplace(options, limit_ / pair.size(), b->stableNorm());
    target_ = std::max(options.tolerance * b->stableNorm(), options.discrepancy);
    next_look_ = 0;
  }

  Solution<S> finish(const detail::Feed<S>& feed) {
    std::optional<Status> status = monitor_ ? look() : std::nullopt;
    while (!status && sweeper_.steps() < limit_) {
      const Index done = sweeper_.steps(), observation = next_observation();
      Index stop = std::min({limit_, observation, next_look_});
      if (options_.progress) stop = std::min(stop, done + std::max(limit_ / 200, sweeper_.stepper().batch()));
      if (!sweeper_.advance(stop - done, feed)) status = Status::diverged;
      if (!status && stop == observation && !observer_(stop, sweeper_.stepper().x())) status = Status::stopped;
      if (!status && monitor_ && stop == std::min(next_look_, limit_)) status = look();
      if (options_.progress) options_.progress(static_cast<double>(stop) / static_cast<double>(limit_));
    }
    return {detail::long_copy(sweeper_.stepper().x()), status.value_or(Status::limit), sweeper_.steps(),
            std::string(sweeper_.stepper().name())};
  }

 private:
  static constexpr Index never = std::numeric_limits<Index>::max();

  Index next_observation() const {
    if (!observer_) return never;
    const Index done = sweeper_.steps();
    if (options_.observe_at.empty()) return std::min(limit_, (done / pair_.size() + 1) * pair_.size());
    const auto next = std::ranges::upper_bound(options_.observe_at, done);
    return next == options_.observe_at.end() ? never : *next;
  }

  std::optional<Status> look() {
    const Vector<S>& x = sweeper_.stepper().x();
    const double residual = (*b_ - pair_.measure_all(x)).stableNorm();
    if (residual <= target_) return Status::converged;
    const Index sweeps = sweeper_.steps() / pair_.size();
    const std::optional<Status> status = monitor_->look(sweeps, detail::flattened(x), residual);
    next_look_ = (sweeps + monitor_->next_gap(sweeps, residual / target_)) * pair_.size();
    return status;
  }

  const Pair<S>& pair_;
  const SolverOptions& options_;
  const Observer<S>& observer_;
  const Vector<S>* b_;
  detail::Sweeper<S> sweeper_;
  Index limit_;
  std::optional<detail::Monitor> monitor_;
  double target_ = 0;
  Index next_look_ = never;
};

[[noreturn]] void refuse_measurement(Index n) { throw InputError(fmt::format("measurement {} is not finite", n)); }

}  // namespace

std::string_view name(Status status) {
  constexpr std::array names{"converged", "stalled", "diverged", "limit", "stopped"};
  return names.at(static_cast<std::size_t>(status));
}

template <Scalar S>
Solution<S> solve(const Pair<S>& pair, const std::type_identity_t<Vector<S>>& b, const SolverOptions& options,
                  const std::type_identity_t<Observer<S>>& observer) {
  if (b.size() != pair.size()) {
    throw InputError(fmt::format("there are {} measurements for {} pairs", b.size(), pair.size()));
  }
  for (Index n = 0; n < b.size(); ++n) {
    if (!detail::is_finite(b[n])) refuse_measurement(n);
  }
  return Run<S>(pair, options, observer, &b).finish(detail::feed_from(b));
}

template <Scalar S>
Solution<S> solve_on_demand(const Pair<S>& pair, const std::type_identity_t<Measurements<S>>& b,
                            const SolverOptions& options, const std::type_identity_t<Observer<S>>& observer) {
  // Where they are needed again, make them once.
  if (options.tolerance != 0 || options.discrepancy != 0 ||
      (pair.size() > 0 && detail::step_limit(options, pair.size()) > pair.size())) {
    require_memory(static_cast<double>(pair.size()) * sizeof(S), "the measurements");
    return solve<S>(pair, Vector<S>::NullaryExpr(pair.size(), [&](Index n) { return b(n); }), options, observer);
  }
  return Run<S>(pair, options, observer, nullptr).finish([&](std::span<const Index> n, std::span<S> values) {
    for (std::size_t i = 0; i < n.size(); ++i) {
      values[i] = b(n[i]);
      if (!detail::is_finite(values[i])) refuse_measurement(n[i]);
    }
  });
}

#define KACZ_INSTANTIATE(S)                                                                                  \
  template Solution<S> solve<S>(const Pair<S>&, const Vector<S>&, const SolverOptions&, const Observer<S>&); \
  template Solution<S> solve_on_demand<S>(const Pair<S>&, const Measurements<S>&, const SolverOptions&,      \
                                          const Observer<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
