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
  const Index count = steps.size() - start;
  if (count <= 0) return;
  const auto weight = static_cast<double>(first + start - from_);
  const Eigen::Map<const Vector<S>> c(&steps.c[start], count);
  if (gathered_.size() > 0) {
    S* const sums = gathered_.data();
    for (Index i = 0; i < count; ++i) sums[steps.n[start + i]] += (weight + static_cast<double>(i)) * c[i];
    return;
  }
  if (ramp_.size() < count) ramp_.setLinSpaced(count, 0, static_cast<double>(count - 1));
  const auto terms = (ramp_.head(count).array() + weight) * c.array();
  if (n_.empty() && count >= stepper_.batch()) {
    terms_ = terms;
    return stepper_.synthesize(steps.n.subspan(start), {terms_.data(), static_cast<std::size_t>(count)}, sum_);
  }
  n_.insert(n_.end(), steps.n.begin() + start, steps.n.end());
  c_.resize(n_.size());
  Eigen::Map<Vector<S>>(c_.data(), std::ssize(c_)).tail(count) = terms;
  if (std::ssize(n_) >= stepper_.batch()) flush();
}

template <Scalar S>
void Average<S>::flush() {
  stepper_.synthesize(n_, c_, sum_);
  n_.clear();
  c_.clear();
}

template <Scalar S>
void Average<S>::complete() {
  for (Index n = 0; n < gathered_.size(); ++n) {
    if (gathered_[n] == S(0)) continue;
    n_.push_back(n);
    c_.push_back(std::exchange(gathered_[n], 0));
    if (std::ssize(n_) >= stepper_.batch()) flush();
  }
  flush();
}

template <Scalar S>
const Vector<S>& Average<S>::mean_into(Vector<S>& place, Index steps) {
  complete();
  return place = stepper_.x() - sum_ * (1 / static_cast<double>(steps - from_));
}

template class Average<double>;
template class Average<Complex>;

}  // namespace kacz::detail
