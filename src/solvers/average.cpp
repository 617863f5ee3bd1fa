#include "solvers/average.hpp"

#include <utility>

#include <kacz/core/limits.hpp>

namespace kacz::detail {

template <Scalar S>
Average<S>::Average(const Pair<S>& pair, Stepper<S>& stepper, Index from, bool repeats)
    : stepper_(stepper), from_(from) {
  require_memory(3.0 * sizeof(S) * static_cast<double>(pair.dimension()), "the mean of the iterates");
  gathered_.setZero(repeats ? pair.size() : 0);
  sum_ = long_copy(Vector<S>::Zero(pair.dimension()));
}

template <Scalar S>
void Average<S>::add(Index first, const StepList<S>& steps) {
  const Index start = std::max<Index>(from_ - first, 0);
  auto weight = static_cast<double>(first + start - from_);
  if (gathered_.size() > 0) {
    S* const sums = gathered_.data();
    for (Index i = start; i < steps.size(); ++i, ++weight) sums[steps.n[i]] += weight * steps.c[i];
    return;
  }
  if (start >= steps.size()) return;
  n_.insert(n_.end(), steps.n.begin() + start, steps.n.end());
  c_.resize(n_.size());
  std::ranges::transform(steps.c.subspan(start), c_.end() - (steps.size() - start), [&](S c) { return weight++ * c; });
  if (std::ssize(n_) >= stepper_.batch()) flush();
}

template <Scalar S>
void Average<S>::flush() {
  stepper_.synthesize(n_, c_, sum_);
  n_.clear();
  c_.clear();
}

template <Scalar S>
const Vector<S>& Average<S>::mean(Index steps) {
  for (Index n = 0; n < gathered_.size(); ++n) {
    if (gathered_[n] == S(0)) continue;
    n_.push_back(n);
    c_.push_back(std::exchange(gathered_[n], 0));
    if (std::ssize(n_) >= stepper_.batch()) flush();
  }
  flush();
  return mean_ = stepper_.x() - sum_ / static_cast<double>(steps - from_);
}

template class Average<double>;
template class Average<Complex>;

}  // namespace kacz::detail
