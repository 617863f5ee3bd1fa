#include "analysis/margins.hpp"

#include <algorithm>

#include <boost/math/tools/minima.hpp>

#include <kacz/core/error.hpp>

#include "analysis/rounded_sweep.hpp"
#include "core/numbers.hpp"
#include "core/parallel.hpp"

namespace kacz {
namespace detail {
namespace {

// The determinant of R is Π (1 − ω ⟨ψ_n, φ_n⟩), so no ω beyond 2 / min |⟨ψ_n, φ_n⟩| is effective. The grid is even up
// to where the first single step turns unstable, and geometric on either side.
template <Scalar S>
std::vector<double> relaxations_to_try(const DensePair<S>& pair, int count) {
  Eigen::ArrayXd sizes = pair.diagonal().cwiseAbs();
  if (sizes.maxCoeff() == 0) return {};
  const double usual = 2 / sizes.maxCoeff(), top = 2 / (sizes > 0).select(sizes, infinity).minCoeff();
  std::vector<double> grid;
  for (int j = 6; j > 0; --j) grid.push_back(usual / count / std::pow(4, j));
  for (int j = 1; j <= count; ++j) grid.push_back(usual * j / count);
  for (int j = 1; j <= count && top > 1.001 * usual; ++j)
    grid.push_back(usual * std::pow(top / usual, 1.0 * j / count));
  return grid;
}

}  // namespace

template <Scalar S>
std::optional<Margins::Relaxation> best_relaxation(const DensePair<S>& pair, ExactPair exact) {
  const bool small = pair.dimension() * pair.dimension() * pair.size() < 1'000'000;
  const auto log_radius = [&](double relax) {
    exact.relax = relax;
    return std::clamp(rounded_sweep(pair, exact, false).log_radius(), -1e300, 1e300);
  };
  const std::vector<double> grid = relaxations_to_try(pair, small ? 64 : 10);
  if (grid.empty()) return std::nullopt;
  std::vector<double> values(grid.size());
  std::ranges::transform(grid, values.begin(), log_radius);
  const auto at = static_cast<std::size_t>(std::ranges::min_element(values) - values.begin());
  const double left = at == 0 ? grid[0] / 4 : grid[at - 1], right = grid[std::min(at + 1, grid.size() - 1)];
  // The search is over the distance from the right end, where the best relaxation of nearly parallel vectors lies.
  boost::uintmax_t iterations = 100;
  const auto [back, least] = boost::math::tools::brent_find_minima(
      [&](double s) { return log_radius(std::lerp(right, left, s)); }, 0.0, 1.0, small ? 26 : 11, iterations);
  exact.relax = least < values[at] ? std::lerp(right, left, back) : grid[at];

  // Where the eigenvalues in doubles are wrong, so is the search.
  const Verdict<S> verdict = judge(pair, exact, cursory).verdict;
  const double found = std::exp2(std::min(least, values[at]));
  if (!verdict.effective || std::abs(verdict.spectral_radius - found) > 0.01 * (1 - found)) return std::nullopt;
  return Margins::Relaxation{exact.relax, estimate_within(verdict.spectral_radius, verdict.radius_bounds)};
}

template std::optional<Margins::Relaxation> best_relaxation(const DensePair<Complex>&, ExactPair);

Estimate estimate_within(double value, const Bounds& bounds) {
  const bool holds = bounds.upper == bounds.lower || bounds.upper - bounds.lower <= 2e-3 * value;
  return {holds ? value : not_a_number, {std::max(bounds.lower, 0.0), bounds.upper}};
}

template <Scalar S>
Margins margins_of(const DensePair<S>& pair, const ExactPair& exact, const Verdict<S>& verdict, int threads) {
  const RoundedSweep<S> sweep = rounded_sweep(pair, exact);
  const bool held = std::isfinite(sweep.error) && sweep.exponent < 300;
  const Matrix<S> r = held ? Matrix<S>(sweep.matrix * std::exp2(sweep.exponent)) : Matrix<S>();
  const double error = sweep.error * std::exp2(sweep.exponent);
  const Estimate zero{0, {0, 0}}, one{1, {1, 1}};
  Margins found{.sweep = r.template cast<Complex>()};
  if (verdict.certified && !verdict.effective) found.stability_radius = zero;
  if (verdict.radius_bounds.lower > 1) found.transient_growth = {infinity, {infinity, infinity}};
  if (exact.classical && exact.relax <= 2) found.transient_growth = one;  // no step lengthens the error

  const std::array<std::function<void()>, 4> jobs{
      [&] { found.random_radius = random_radius(pair, exact.relax); },
      [&] { found.best_relax = best_relaxation(pair, exact); },
      [&] {
        if (held && std::isnan(found.stability_radius.value)) found.stability_radius = distance_to_circle(r, error);
        if (!verdict.certified) found.stability_radius = {not_a_number, {0, found.stability_radius.bounds.upper}};
      },
      [&] {
        if (!held || !std::isnan(found.transient_growth.value)) return;
        found.transient_growth = largest_power(r, error);
        // An eigenvalue that may lie outside the circle by a rounding error may grow without bound.
        if (verdict.radius_bounds.upper > 1)
          found.transient_growth = {not_a_number, {found.transient_growth.bounds.lower, infinity}};
      }};
  parallel_for(std::ssize(jobs), pair.dimension() > 32 ? threads : 1, [&](Index job) { jobs[job](); });
  return found;
}

}  // namespace detail

template <Scalar S>
Margins margins(const DensePair<S>& pair, double relax) {
  if (!(relax > 0 && relax < detail::infinity)) throw OptionError("relax", "expected a positive number");
  detail::ExactPair exact = detail::exact_pair(pair);
  exact.relax = relax;
  return detail::margins_of(pair, exact, detail::judge(pair, exact, detail::thorough).verdict, 1);
}

#define KACZ_INSTANTIATE(S)                                                                           \
  template Margins detail::margins_of(const DensePair<S>&, const ExactPair&, const Verdict<S>&, int); \
  template Margins margins(const DensePair<S>&, double);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
