#include <algorithm>
#include <map>

#include <kacz/analysis/learning.hpp>
#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/spaces/spaces.hpp>

#include "core/numbers.hpp"
#include "kernels/simd.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz {
namespace {

// The modes ±k together, or a group that stands for many.
struct Mode {
  double decay;  // 2 Re ĥ
  double gain;   // Σ |ĥ|²
  double energy;
  double turn = 0;  // Im ĥ, where it matters
};

// What bounds the relaxations of a run.
struct Reach {
  double largest;
  double total;
};

// The degree beyond which no mode moves noticeably. The last octave speaks for the later modes only if it holds a fair
// share of them, which that of a modulated kernel does not.
Index moving_degree(const Kernel& kernel, const Reach& reach) {
  constexpr Index most = 1 << 21;
  const auto& own = detail::KernelData::of(kernel).function;
  const auto is_noticed = [&](double coefficient) { return 2 * coefficient * reach.total > 1e-4; };
  const auto moves = [&](Index degree) {
    const Vector<Complex> octave = kernel.spectrum(degree).tail(degree / 2);
    if (is_noticed(octave.cwiseAbs().maxCoeff())) return true;
    const double later = own ? own->truncation_error(degree) : 0;
    return later > 4 * octave.norm() && is_noticed(later);
  };
  if (kernel.degree().value_or(limits::steps) <= limits::modes) return *kernel.degree();
  Index degree = 256;
  while (degree < most && moves(degree)) degree *= 2;
  return degree;
}

// A mode enters the sum only through products of 1 − ω decay, which on a range from d to 2d above the least decay is a
// polynomial in the decay to about 1e-12, for every n at once. So each such range is replaced by Chebyshev points,
// which share out the gains and energies as interpolation does.
std::vector<Mode> grouped(const std::vector<Mode>& modes, const Reach& reach) {
  constexpr int points = 16;
  const double least = std::ranges::min(modes, {}, &Mode::decay).decay;
  std::map<int, std::vector<Mode>> ranges;
  std::vector<Mode> result;
  for (const Mode& mode : modes) {
    const double distance = (mode.decay - least) * reach.total;
    const bool alone = mode.decay * reach.largest > 0.25 || std::abs(mode.turn) * reach.total > 1e-6;
    (alone ? result : ranges[distance < 1 ? -1 : std::ilogb(distance)]).push_back(mode);
  }
  for (const auto& [unused, members] : ranges) {
    const auto [low, high] = std::ranges::minmax(members, {}, &Mode::decay);
    const double middle = (low.decay + high.decay) / 2, radius = (high.decay - low.decay) / 2;
    const int count = radius * reach.total < 1e-12 ? 1 : points;
    if (std::ssize(members) <= count) {
      result.insert(result.end(), members.begin(), members.end());
      continue;
    }
    Eigen::Array<double, points, 2> moments = decltype(moments)::Zero();  // Σ (gain, energy) T_j
    for (const Mode& mode : members) {
      const double s = count == 1 ? 0 : (mode.decay - middle) / radius;
      double previous = s, current = 1;
      for (int j = 0; j < count; ++j) {
        moments.row(j) += current * Eigen::Array2d(mode.gain, mode.energy).transpose();
        previous = std::exchange(current, 2 * s * current - previous);
      }
    }
    for (int i = 0; i < count; ++i) {
      const double angle = detail::pi * (i + 0.5) / count;
      Eigen::Array<double, 1, 2> share = moments.row(0) / count;
      for (int j = 1; j < count; ++j) share += 2 * std::cos(j * angle) / count * moments.row(j);
      result.push_back({middle + radius * std::cos(angle), share[0], share[1]});
    }
  }
  return result;
}

// The mean squares of the error's modes, step by step.
class Recursion {
 public:
  Recursion(const Kernel& kernel, const PeriodicFunction<Complex>& signal, double noise, const Reach& reach,
            bool averaged)
      : noise_(noise * noise) {
    const Index degree = moving_degree(kernel, reach);
    const Vector<Complex> h = kernel.spectrum(degree), x = signal.coefficients(degree);
    std::vector<Mode> modes{{2 * h[0].real(), std::norm(h[0]), std::norm(x[degree])}};
    for (Index k = 1; k <= degree; ++k) {
      modes.push_back({2 * h[k].real(), 2 * std::norm(h[k]), std::norm(x[degree + k]) + std::norm(x[degree - k]),
                       averaged ? h[k].imag() : 0});
    }
    modes = grouped(modes, reach);
    // The modes beyond neither decay nor lose their share of what each step stirs up.
    const double kernel_tail = kernel.degree() == degree ? 0 : kernel.function().truncation_error(degree);
    modes.push_back({0, kernel_tail * kernel_tail, std::pow(signal.truncation_error(degree), 2)});

    state_.setZero(detail::simd::padded(std::ssize(modes)), 6);
    for (Index i = 0; i < std::ssize(modes); ++i)
      state_.row(i).head(4) << modes[i].decay / 2, modes[i].turn, modes[i].gain, modes[i].energy;
    arrays_ = {&state_(0, 0), &state_(0, 1), &state_(0, 2), &state_(0, 3), &state_(0, 4), &state_(0, 5), state_.rows()};
    gain_ = state_.col(2).sum();
    step(0);
  }
  Recursion(const Recursion&) = delete;
  Recursion& operator=(const Recursion&) = delete;

  void step(double relax) {
    const auto [total, pull] = detail::simd::mean_square_step(arrays_, relax, total_ + noise_);
    total_ = total;
    pull_ = pull;
    if (!has_vanished() || total_ == 0) return;
    state_.rightCols(3).setZero();  // subnormal numbers are slow, and mean nothing here
    total_ = 0;
  }

  // Counts the iterate after that step in the mean.
  void average(double relax) {
    pairs_ += detail::simd::correlation_step(arrays_, relax);
    ++averaged_;
  }

  bool has_vanished() const { return noise_ == 0 && total_ < 1e-280; }
  double best_relaxation() const { return std::max(pull_, 0.0) / (gain_ * (total_ + noise_)); }

  double root_mean_square() const {
    const double square = averaged_ > 0 ? pairs_ / std::pow(averaged_, 2) : total_;
    return std::isfinite(square) ? std::sqrt(std::max(square, 0.0)) : detail::infinity;
  }

 private:
  double noise_;
  Eigen::ArrayXXd state_;
  detail::simd::MeanSquares arrays_{};
  double gain_ = 0, total_ = 0, pull_ = 0;
  double pairs_ = 0;  // the sum of E⟨e_i, e_j⟩ over the averaged errors
  Index averaged_ = 0;
};

// Shows the relaxations of the steps first, …, last − 1 in turn.
template <class Visit>
void for_relaxations(const LearningProcess& process, Index first, Index last, const Visit& visit) {
  std::array<double, 1024> factors{};
  for (; first < last; first += std::ssize(factors)) {
    const std::span part(factors.data(), std::min(std::ssize(factors), last - first));
    process.schedule.fill(first, part);
    for (const double factor : part) visit(process.relax * factor);
  }
}

}  // namespace

std::vector<double> predicted_l2(const Kernel& kernel, const PeriodicFunction<double>& signal,
                                 std::span<const Index> steps, double relax, double noise) {
  return predicted_l2(kernel, signal.to_complex(), steps, {relax, noise});
}

std::vector<double> predicted_l2(const Kernel& kernel, const PeriodicFunction<Complex>& signal,
                                 std::span<const Index> steps, const LearningProcess& process) {
  if (steps.empty()) return {};
  if (!std::ranges::is_sorted(steps) || steps.front() < 0) {
    throw InputError("the steps to predict must ascend from 0 or more");
  }
  Reach reach{0, 0};
  for_relaxations(process, 0, steps.back(),
                  [&](double relax) { reach = {std::max(reach.largest, relax), reach.total + relax}; });
  Recursion recursion(kernel, signal, process.noise, reach, process.average_from.has_value());
  std::vector<double> curve;
  for (Index done = 0; const Index step : steps) {
    for_relaxations(process, done, step, [&](double relax) {
      recursion.step(relax);
      if (process.average_from && done >= *process.average_from) recursion.average(relax);
      ++done;
    });
    curve.push_back(recursion.root_mean_square());
  }
  return curve;
}

Schedule optimal_schedule(const Kernel& kernel, const PeriodicFunction<Complex>& signal, Index steps, double noise,
                          double relax) {
  if (steps < 1) throw InputError("a schedule needs at least one step");
  require_memory(sizeof(double) * static_cast<double>(steps), "the optimal schedule");
  // No ω exceeds max |ĥ_k| / Σ |ĥ_k|², and no ĥ_k exceeds ‖h‖.
  const double largest = relax / PeriodicL2<double>().norm(kernel.function());
  Recursion recursion(kernel, signal, noise, {largest, largest * static_cast<double>(steps)}, false);
  auto factors = std::make_shared<std::vector<double>>();
  for (double factor = 1; std::ssize(*factors) < steps; recursion.step(relax * factor)) {
    if (!recursion.has_vanished() && std::isfinite(recursion.best_relaxation())) factor = recursion.best_relaxation();
    factors->push_back(factor);
  }
  return Schedule([factors](Index n) { return (*factors)[std::min(n, std::ssize(*factors) - 1)]; });
}

}  // namespace kacz
