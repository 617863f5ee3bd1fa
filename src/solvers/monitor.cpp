#include "solvers/monitor.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

constexpr int window = 12;  // looks

}  // namespace

Monitor::Monitor(const SolverOptions& options, Index most_sweeps)
    : every_sweep_(options.discrepancy > 0),
      has_target_(options.tolerance > 0 || options.discrepancy > 0),
      visits_all_(options.order != Order::random && options.order != Order::weighted),
      patience_(std::clamp<Index>(most_sweeps / 40, 64, 5000)) {
  for (const auto& [option, value] : {std::pair{"tol", options.tolerance}, {"discrepancy", options.discrepancy}}) {
    if (!(value >= 0)) throw OptionError(option, fmt::format("expected 0 or more, got {}", value));
  }
}

Index Monitor::next_gap(Index sweeps, double excess) const {
  if (every_sweep_) return 1;  // stopping late would let the noise in
  if (!has_target_) return std::max<Index>(1, sweeps < 16 ? sweeps : sweeps / 2);
  double gap = static_cast<double>(sweeps) / 8;
  if (looks_.size() > 1) {
    const Look &before = looks_[looks_.size() - 2], &last = looks_.back();
    const double rate = std::log(before.residual / last.residual) / static_cast<double>(last.sweeps - before.sweeps);
    if (rate > 0) gap = std::min(gap, std::ceil(std::log(excess) / rate));
  }
  return gap > 1 ? static_cast<Index>(gap) : 1;
}

bool Monitor::has_stalled(Index sweeps, const Eigen::Ref<const Vector<double>>& x, double residual) {
  // Looks that come closer together than usual would shorten the window.
  if (every_sweep_ && !looks_.empty() && sweeps < looks_.back().sweeps + looks_.back().sweeps / 8) return false;

  const double move = previous_.size() > 0 ? (x - previous_).norm() : x.norm();
  const bool improved = looks_.empty() || residual < 0.999 * looks_.back().residual;
  still_ = visits_all_ && !improved && move <= 4 * epsilon * x.norm() ? still_ + 1 : 0;
  previous_ = x;
  looks_.push_back({sweeps, residual, move});
  if (looks_.size() > window) looks_.pop_front();
  return still_ >= 3 || wanders(sweeps, x);
}

// Over a window of looks, the iterate ends about one move from where it began, at the same level of residual and with
// no new least one.
bool Monitor::wanders(Index sweeps, const Eigen::Ref<const Vector<double>>& x) {
  if (anchor_.size() > 0 && ++since_anchor_ < window) return false;
  const double displacement = anchor_.size() > 0 ? (x - anchor_).norm() : infinity;
  anchor_ = x;
  since_anchor_ = 0;
  const double best_before =
      std::exchange(best_, std::min(best_, std::ranges::min(looks_, {}, &Look::residual).residual));
  if (best_ < (1 - 1e-12) * best_before) return false;
  if (sweeps < patience_ || looks_.size() < window) return false;
  double path = 0, early = 0, late = 0;
  for (int i = 0; i < window; ++i) {
    path += looks_[i].move;
    (i < window / 2 ? early : late) += looks_[i].residual;
  }
  return displacement <= 2 * path / window && late > 0.9 * early && late < 1.3 * early;
}

}  // namespace kacz::detail
