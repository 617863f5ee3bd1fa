#include <algorithm>
#include <map>

#include <kacz/analysis/learning.hpp>
#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "kernels/simd.hpp"

namespace kacz {
namespace {

// The modes ±k together, or a group that stands for many.
struct Mode {
  double decay;  // 2ω Re ĥ
  double gain;   // ω² Σ |ĥ|²
  double energy;
};

// The degree beyond which no mode moves noticeably within that many steps.
Index moving_degree(const Kernel& kernel, double relax, Index steps) {
  constexpr Index most = 1 << 21;
  const auto moves = [&](Index degree) {
    return 2 * relax * kernel.spectrum(degree).tail(degree / 2).cwiseAbs().maxCoeff() * static_cast<double>(steps) >
           1e-4;
  };
  if (kernel.degree().value_or(limits::steps) <= limits::modes) return *kernel.degree();
  Index degree = 256;
  while (degree < most && moves(degree)) degree *= 2;
  return degree;
}

// A mode enters the sum only through (1 − decay)^n, which on a range from d to 2d above the least decay is a
// polynomial in the decay to about 1e-12, for every n at once. So each such range is replaced by Chebyshev points,
// which share out the gains and energies as interpolation does.
std::vector<Mode> grouped(const std::vector<Mode>& modes, Index steps) {
  constexpr int points = 16;
  const double least = std::ranges::min(modes, {}, &Mode::decay).decay;
  std::map<int, std::vector<Mode>> ranges;
  std::vector<Mode> result;
  for (const Mode& mode : modes) {
    const double distance = (mode.decay - least) * static_cast<double>(steps);
    (mode.decay > 0.25 ? result : ranges[distance < 1 ? -1 : std::ilogb(distance)]).push_back(mode);
  }
  for (const auto& [unused, members] : ranges) {
    const auto [low, high] = std::ranges::minmax(members, {}, &Mode::decay);
    const double middle = (low.decay + high.decay) / 2, radius = (high.decay - low.decay) / 2;
    const int count = radius * static_cast<double>(steps) < 1e-12 ? 1 : points;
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

}  // namespace

std::vector<double> predicted_l2(const Kernel& kernel, const PeriodicFunction<double>& signal,
                                 std::span<const Index> steps, double relax, double noise) {
  if (steps.empty()) return {};
  if (!std::ranges::is_sorted(steps) || steps.front() < 0) {
    throw InputError("the steps to predict must ascend from 0 or more");
  }
  const Index last = std::max<Index>(steps.back(), 1), degree = moving_degree(kernel, relax, last);
  const Vector<Complex> h = kernel.spectrum(degree), x = signal.coefficients(degree).tail(degree + 1);
  std::vector<Mode> modes;
  for (Index k = 0; k <= degree; ++k) {
    const double copies = k == 0 ? 1 : 2;
    modes.push_back({2 * relax * h[k].real(), copies * std::norm(relax * h[k]), copies * std::norm(x[k])});
  }
  // The modes beyond neither decay nor lose their share of what each step stirs up.
  const double kernel_tail = kernel.degree() == degree ? 0 : relax * kernel.function().truncation_error(degree);
  const Mode rest{0, kernel_tail * kernel_tail, std::pow(signal.truncation_error(degree), 2)};
  modes = grouped(modes, last);
  modes.push_back(rest);

  const Index size = detail::simd::padded(std::ssize(modes));
  Eigen::ArrayX3d state = Eigen::ArrayX3d::Zero(size, 3);
  for (Index i = 0; i < std::ssize(modes); ++i) state.row(i) << modes[i].decay, modes[i].gain, modes[i].energy;
  std::vector<double> curve;
  for (Index done = 0; const Index step : steps) {
    const double total =
        detail::simd::mean_square_steps(&state(0, 0), &state(0, 1), noise * noise, size, step - done, &state(0, 2));
    done = step;
    curve.push_back(std::isfinite(total) ? std::sqrt(std::max(total, 0.0)) : detail::infinity);
  }
  return curve;
}

}  // namespace kacz
