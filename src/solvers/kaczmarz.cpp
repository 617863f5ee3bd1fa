#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/solvers/kaczmarz.hpp>

#include "core/numbers.hpp"
#include "solvers/stepper.hpp"

namespace kacz {

template <Scalar S>
Kaczmarz<S>::Kaczmarz(std::shared_ptr<const Pair<S>> pair, const StepOptions& options)
    : pair_(std::move(pair)), options_(options) {
  if (!pair_) throw InputError("the solver needs a pair");
  stepper_ = detail::make_stepper(*pair_, options);
}

template <Scalar S>
Kaczmarz<S>::Kaczmarz(Kaczmarz&&) noexcept = default;
template <Scalar S>
Kaczmarz<S>& Kaczmarz<S>::operator=(Kaczmarz&&) noexcept = default;
template <Scalar S>
Kaczmarz<S>::~Kaczmarz() = default;

template <Scalar S>
S Kaczmarz<S>::step(Index n, S b) {
  S c = 0;
  step({&n, 1}, {&b, 1}, {&c, 1});
  return c;
}

template <Scalar S>
void Kaczmarz<S>::step(std::span<const Index> n, std::span<const S> b, std::span<S> c) {
  if (b.size() != n.size() || c.size() != n.size()) {
    throw InputError(fmt::format("a batch of {} indices has {} measurements and room for {} coefficients", n.size(),
                                 b.size(), c.size()));
  }
  const Index size = pair_->size();
  for (std::size_t i = 0; i < n.size(); ++i) {
    if (n[i] < 0 || n[i] >= size) throw InputError(fmt::format("index {} is outside a list of {}", n[i], size));
    if (!detail::is_finite(b[i])) throw InputError(fmt::format("measurement {} is not finite", n[i]));
  }
  if (n.empty()) return;
  stepper_->advance({n, b, c, detail::plain_rule(options_)});
  steps_ += std::ssize(n);
}

template <Scalar S>
void Kaczmarz<S>::restart(const Vector<S>& x) {
  if (x.size() != pair_->dimension()) {
    throw InputError(fmt::format("the iterate has {} coordinates, not {}", x.size(), pair_->dimension()));
  }
  stepper_->restart(x);
}

template <Scalar S>
const Vector<S>& Kaczmarz<S>::x() {
  return stepper_->x();
}

template <Scalar S>
std::string_view Kaczmarz<S>::engine() const {
  return stepper_->name();
}

template class Kaczmarz<double>;
template class Kaczmarz<Complex>;

}  // namespace kacz
