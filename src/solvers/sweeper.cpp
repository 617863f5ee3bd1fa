#include "solvers/sweeper.hpp"

#include <numeric>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"

namespace kacz::detail {

template <Scalar S>
Sweeper<S>::Sweeper(const Pair<S>& pair, const SolverOptions& options)
    : pair_(pair),
      stepper_(make_stepper(pair, options.step)),
      schedule_(pair.size(), options),
      greedy_(options.order == Order::greedy) {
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
bool Sweeper<S>::advance(Index count, const Feed<S>& feed) {
  if (greedy_) return advance_greedily(count, feed);
  while (count > 0) {
    const Index size = std::min(count, stepper_->batch());
    if (std::ssize(n_) < size) {
      n_.resize(size);
      b_.resize(size);
      c_.resize(size);
    }
    const std::span n(n_.data(), size);
    const std::span b(b_.data(), size), c(c_.data(), size);
    schedule_.fill(n);
    feed(n, b);
    stepper_->advance(n, b, c);
    if (watcher_) watcher_(n, c);
    steps_ += size;
    count -= size;
    if (!is_finite(Eigen::Map<const Vector<S>>(c.data(), size).sum())) return false;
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
  for (Index i = 0; i < count; ++i, ++steps_) {
    if (gram_columns_.empty() || i % pair_.size() == 0) residuals = b - pair_.measure_all(stepper_->x());
    Index n = 0;
    residuals.cwiseAbs2().cwiseProduct(squared_weights_).maxCoeff(&n);
    S c = 0;
    stepper_->advance({&n, 1}, {&b[n], 1}, {&c, 1});
    if (watcher_) watcher_({&n, 1}, {&c, 1});
    if (!is_finite(c)) return false;
    if (!gram_columns_.empty()) residuals -= c * gram_column(n);
  }
  return true;
}

template class Sweeper<double>;
template class Sweeper<Complex>;

}  // namespace kacz::detail
