#include "studies/twin_run.hpp"

#include <bit>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"

namespace kacz::detail {

template <Scalar S>
TwinRun<S>::TwinRun(const Problem<S>& problem, Measurements<S> measurements, SolverOptions options, double scale)
    : problem_(problem),
      measurements_(std::move(measurements)),
      options_(std::move(options)),
      scale_(scale),
      random_(std::bit_cast<std::uint64_t>(scale), "twin") {
  options_.step.threshold *= scale_;
  const auto* dense = exactly<DensePair<S>>(*problem.pair);
  const auto* signal = std::get_if<Vector<S>>(&problem.signal_vector);
  if (dense == nullptr || signal == nullptr || signal->size() != dense->dimension()) return;
  terms_ = [dense, sizes = Vector<double>(signal->cwiseAbs())](Index n) {
    return dense->phi().row(n).cwiseAbs().dot(sizes);
  };
  for (Index n = 0; n < dense->size() && !oblique_ && &dense->phi() != &dense->directions(); ++n)
    oblique_ = dense->phi().row(n).norm() * dense->directions().row(n).norm() * std::abs(dense->scales()[n]) > 1.25;
}

// A measurement is a sum or an integral, whose rounding goes with its terms and not with its value.
template <Scalar S>
S TwinRun<S>::measurement(Index n) {
  const S value = measurements_(n);
  largest_ = std::max(largest_, std::abs(value));
  return scale_ * value + epsilon / 2 * (terms_ ? terms_(n) : largest_) * random_.normal<S>(n);
}

// The measurement that moves an iterate by ‖x‖ along the first vector. It shows the size of the terms even where they
// cancel in every measurement.
template <Scalar S>
double TwinRun<S>::natural_size() const {
  constexpr double far = 1e30;  // so that the signal is nothing beside the vector
  Vector<S> x = Vector<S>::Zero(problem_.pair->dimension());
  const double norm = problem_.error(x, 0).norm;
  problem_.pair->add(0, S(far), x);
  const double size = norm * far / problem_.error(x, 1).norm;
  return size < far / 2 ? size : 0;
}

template <Scalar S>
double TwinRun<S>::drift(Index step, const Vector<S>& x, double error) {
  constexpr double margin = 32;  // two runs may round alike by chance
  const Pair<S>& pair = *problem_.pair;
  if (!sweeper_) {
    sweeper_.emplace(pair, options_);
    if (!terms_) largest_ = natural_size();
    for (Index n = 0; n < pair.size() && step_limit(options_, pair.size()) > pair.size(); ++n)
      kept_.push_back(measurement(n));
  }
  const Feed<S> feed = [this](std::span<const Index> n, std::span<S> b) {
    std::ranges::transform(n, b.begin(), [this](Index i) { return kept_.empty() ? measurement(i) : kept_[i]; });
  };
  if (!sweeper_->advance(step - sweeper_->steps(), feed)) return error;
  const Vector<S> apart = margin * (sweeper_->answer() / scale_ - x);
  double most = 0;
  for (const double side : {-1.0, 1.0}) {
    const Vector<S> moved = x + side * apart;
    const double other = moved.allFinite() ? problem_.error(moved, step).norm : infinity;
    if (std::isfinite(other)) most = std::max(most, std::abs(other - error));  // else the run is about to overflow
  }
  return most;
}

template class TwinRun<double>;
template class TwinRun<Complex>;

}  // namespace kacz::detail
