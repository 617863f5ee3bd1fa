#include "solvers/sweeper.hpp"

#include <algorithm>
#include <numeric>

#include "core/interrupt.hpp"
#include "core/numbers.hpp"
#include "frames/pair_types.hpp"

namespace kacz::detail {

template <Scalar S>
Sweeper<S>::Sweeper(const Pair<S>& pair, const SolverOptions& options)
    : pair_(pair),
      stepper_(make_stepper(pair, options.step)),
      ordering_(pair.size(), options),
      rule_(plain_rule(options.step)),
      schedule_(options.schedule),
      average_from_(averaging_start(options)),
      greedy_(options.order == Order::greedy) {
  if (options.quantile) gate_.emplace(pair, options);
  if (options.average_from && is_known_linear(pair) && options.step.engine == Engine::automatic)
    average_.emplace(pair, *stepper_, average_from_, step_limit(options, pair.size()) > pair.size());

  if (!greedy_) return;
  squared_weights_.setOnes(pair.size());
  if (!options.weights.empty()) {
    check_weights(options.weights, pair.size());
    squared_weights_ = Eigen::Map<const Vector<double>>(options.weights.data(), pair.size()).cwiseAbs2();
  }
  // With a linear step, residuals are updated instead of measured again.
  if (is_known_linear(pair) && options.step.engine == Engine::automatic && pair.size() <= 4096)
    gram_columns_.resize(pair.size());
}

template <Scalar S>
const Vector<S>& Sweeper<S>::answer() {
  if (steps_ <= average_from_) return stepper_->x();
  return average_ ? average_->mean(steps_) : plain_mean_;
}

template <Scalar S>
Vector<S> Sweeper<S>::final_answer() {
  return average_ && steps_ > average_from_ ? std::move(*average_).final_mean(steps_) : long_copy(answer());
}

// The most steps that can be taken at once from here.
template <Scalar S>
Index Sweeper<S>::next_batch(const Feed<S>& feed) {
  if (gate_ && steps_ >= gate_->due()) gate_->refresh(steps_, stepper_->x(), feed);
  const Index most = gate_ ? std::min(stepper_->batch(), gate_->due() - steps_) : stepper_->batch();
  return average_ ? most : std::clamp<Index>(average_from_ - steps_, 1, most);
}

template <Scalar S>
bool Sweeper<S>::take(std::span<const Index> n, std::span<const S> b, std::span<S> c) {
  check_interrupt();
  StepList<S> steps{n, b, c, rule_};
  if (schedule_ || !shares_.empty()) {
    factors_.resize(n.size());
    schedule_.fill(steps_, factors_);
    for (std::size_t i = 0; i < n.size() && !shares_.empty(); ++i) factors_[i] *= shares_[n[i]];
    steps.rule.factors = factors_.data();
  }
  if (gate_) {
    gates_.resize(n.size());
    gate_->fill(n, gates_);
    steps.rule.gates = gates_.data();
  }
  stepper_->advance(steps);
  if (watcher_) watcher_(steps);
  if (average_) average_->add(steps_, steps);
  steps_ += steps.size();
  if (!average_ && steps_ > average_from_) {
    if (plain_mean_.size() == 0) plain_mean_.setZero(pair_.dimension());
    plain_mean_ += (stepper_->x() - plain_mean_) / static_cast<double>(steps_ - average_from_);
  }
  return is_finite(std::reduce(c.begin(), c.end()));
}

template <Scalar S>
bool Sweeper<S>::advance(Index count, const Feed<S>& feed) {
  if (greedy_) return advance_greedily(count, feed);
  while (count > 0) {
    const Index size = std::min(count, next_batch(feed));
    if (std::ssize(n_) < size) {
      n_.resize(size);
      b_.resize(size);
      c_.resize(size);
    }
    const std::span n(n_.data(), size);
    const std::span b(b_.data(), size), c(c_.data(), size);
    ordering_.fill(n);
    feed(n, b);
    if (!take(n, b, c)) return false;
    count -= size;
  }
  return true;
}

template <Scalar S>
const Vector<S>& Sweeper<S>::gram_column(Index n) {
  if (gram_columns_[n].size() == 0) {
    Vector<S> psi = Vector<S>::Zero(pair_.dimension());
    pair_.add(n, 1, psi);
    gram_columns_[n] = pair_.measure_all(psi);
  }
  return gram_columns_[n];
}

template <Scalar S>
bool Sweeper<S>::advance_greedily(Index count, const Feed<S>& feed) {
  std::vector<Index> all(pair_.size());
  std::iota(all.begin(), all.end(), 0);
  Vector<S> b(pair_.size()), residuals;

  feed(all, {b.data(), all.size()});
  for (Index i = 0; i < count; ++i) {
    if (gram_columns_.empty() || i % pair_.size() == 0) residuals = b - pair_.measure_all(stepper_->x());
    Index n = 0;
    residuals.cwiseAbs2().cwiseProduct(squared_weights_).maxCoeff(&n);
    S c = 0;
    if (!take({&n, 1}, {&b[n], 1}, {&c, 1})) return false;
    if (!gram_columns_.empty()) residuals -= c * gram_column(n);
  }
  return true;
}

template class Sweeper<double>;
template class Sweeper<Complex>;

}  // namespace kacz::detail
