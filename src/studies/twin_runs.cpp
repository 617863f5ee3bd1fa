#include "studies/twin_runs.hpp"

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"

namespace kacz::detail {

template <Scalar S>
TwinRuns<S>::TwinRuns(const Problem<S>& problem, Measurements<S> measurements, const SolverOptions& options)
    : problem_(problem), measurements_(std::move(measurements)) {
  for (Twin& twin : twins_) {
    twin.options = options;
    twin.options.step.threshold *= twin.scale;
  }
  const auto* dense = exactly<DensePair<S>>(*problem.pair);
  const auto* signal = std::get_if<Vector<S>>(&problem.signal_vector);
  if (dense == nullptr || signal == nullptr || signal->size() != dense->dimension()) return;
  dense_ = dense;
  signal_ = signal;
  for (Index n = 0; n < dense->size() && &dense->phi() != &dense->directions(); ++n) {
    const double length = dense->directions().row(n).norm() * std::abs(dense->scales()[n]);
    obliqueness_ = std::max(obliqueness_, dense->phi().row(n).norm() * length);
    largest_move_ = std::max(largest_move_, terms_of(n) * length);
  }
}

// In a pair of matrices, a single entry can stick while others still move.
template <Scalar S>
bool TwinRuns<S>::may_hide(const Vector<S>& x, bool rests) const {
  if (dense_ == nullptr) return rests;
  if (&dense_->phi() == &dense_->directions()) return false;
  const Eigen::ArrayXd sizes = signal_->cwiseAbs();
  return rests || (sizes > 0 && (x - *signal_).cwiseAbs().array() <= 16 * epsilon * sizes).any();
}

template <Scalar S>
void TwinRuns<S>::start() {
  const Pair<S>& pair = *problem_.pair;
  const double size = dense_ == nullptr ? natural_size() : 0;
  for (Twin& twin : twins_) {
    twin.sweeper.emplace(pair, twin.options);
    twin.largest = size;
    for (Index n = 0; n < pair.size() && step_limit(twin.options, pair.size()) > pair.size(); ++n)
      twin.kept.push_back(measurement(twin, n));
  }
}

// A measurement is a sum or an integral, whose rounding goes with its terms and not with its value.
template <Scalar S>
S TwinRuns<S>::measurement(Twin& twin, Index n) const {
  const S value = measurements_(n);
  twin.largest = std::max(twin.largest, std::abs(value));
  const double terms = dense_ == nullptr ? twin.largest : terms_of(n);
  return twin.scale * value + epsilon / 2 * terms * twin.random.template normal<S>(n);
}

// The measurement that moves an iterate by ‖x‖ along the first vector. It shows the size of the terms even where they
// cancel in every measurement.
template <Scalar S>
double TwinRuns<S>::natural_size() const {
  constexpr double far = 1e30;  // so that the signal is nothing beside the vector
  Vector<S> x = Vector<S>::Zero(problem_.pair->dimension());
  const double norm = problem_.error(x, 0).norm;
  problem_.pair->add(0, S(far), x);
  const double size = norm * far / problem_.error(x, 1).norm;
  return size < far / 2 ? size : 0;
}

template <Scalar S>
double TwinRuns<S>::drift(Index step, const Vector<S>& x, double error) {
  if (!twins_[0].sweeper) start();
  double most = 0;
  for (Twin& twin : twins_) most = std::max(most, drift_of(twin, step, x, error));
  return most;
}

template <Scalar S>
double TwinRuns<S>::drift_of(Twin& twin, Index step, const Vector<S>& x, double error) const {
  constexpr double margin = 32;  // two runs may round alike by chance
  const Feed<S> feed = [&](std::span<const Index> n, std::span<S> b) {
    std::ranges::transform(n, b.begin(),
                           [&](Index i) { return twin.kept.empty() ? measurement(twin, i) : twin.kept[i]; });
  };
  if (!twin.sweeper->advance(step - twin.sweeper->steps(), feed)) return error;
  const Vector<S> apart = margin * (twin.sweeper->answer() / twin.scale - x);
  double most = 0;
  for (const double side : {-1.0, 1.0}) {
    const Vector<S> moved = x + side * apart;
    const double other = moved.allFinite() ? problem_.error(moved, step).norm : infinity;
    if (std::isfinite(other)) most = std::max(most, std::abs(other - error));  // else the run is about to overflow
  }
  return most;
}

template class TwinRuns<double>;
template class TwinRuns<Complex>;

}  // namespace kacz::detail
