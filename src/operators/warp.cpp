#include <algorithm>

#include <boost/math/tools/roots.hpp>
#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "operators/basis.hpp"
#include "operators/unit.hpp"
#include "spaces/poles.hpp"

namespace kacz {
namespace detail {
namespace {

constexpr double most_turns = 1000;

// A strictly monotone γ on [−1/2, 1/2], as a map of the circle.
class Warp {
 public:
  Warp(std::function<double(double)> gamma, PeriodicFunction<double> slope)
      : gamma_(std::move(gamma)), slope_(std::move(slope)), start_(gamma_(-0.5)), end_(gamma_(0.5)) {
    const double turn = end_ > start_ ? 1 : -1;
    steepest_ = PeriodicC<double>().norm(slope_);
    flattest_ = steepest_ - distance(slope_, PeriodicFunction<double>::constant(turn * steepest_)).sup;
    if (!(flattest_ > 1e-8 * steepest_)) {
      throw InputError(
          "a warp must rise or fall throughout, with a slope that stays away from 0; otherwise the operator is "
          "unbounded or has no inverse");
    }
    if (!(turns() <= most_turns)) throw InputError(fmt::format("a warp may cover at most {} periods", most_turns));
    require_antiderivative();
    breaks_ = slope_.singularities();
    if (std::abs(turns() - std::round(turns())) > 8 * epsilon * turns()) breaks_ = merged(breaks_, std::array{-0.5});
  }

  double turns() const { return std::abs(end_ - start_); }
  PeriodicFunction<double> stretch() const { return (end_ > start_ ? 1.0 : -1.0) * slope_; }
  double norm_bound() const { return std::sqrt(std::ceil(turns() - 1e-12) / flattest_); }

  // x ∘ γ.
  ComplexFunction pull(const ComplexFunction& x) const {
    const auto back = [this](double v) { return preimages(v); };
    const Probe& f = probe_of(x);
    Smoothness known = carried(f->smoothness, back, steepest_);
    known.singularities = merged(known.singularities, breaks_);
    return tabulated([&](double u) { return f->at(fold(gamma_(u))); }, std::move(known), x);
  }

  // The sum of y / |γ′| over the preimages.
  ComplexFunction push(const ComplexFunction& y) const {
    const auto forth = [this](double u) { return std::vector{fold(gamma_(u))}; };
    const Probe& f = probe_of(y);
    Smoothness own = f->smoothness;
    own.singularities = merged(own.singularities, breaks_);
    own.bandwidth += Representation<double>::of(slope_)->smoothness.bandwidth;
    Smoothness known = carried(own, forth, 1 / flattest_);
    if (!own.singularities.empty() && own.singularities[0] == -0.5)
      known.singularities = merged(known.singularities, forth(0.5));
    const auto value = [&](double v) {
      Complex sum = 0;
      for (const double u : preimages(v)) sum += f->at(u) / std::abs(slope_(u));
      return sum;
    };
    return tabulated(value, std::move(known), y);
  }

 private:
  void require_antiderivative() const {
    const Quadrature rule = slope_.quadrature(64);
    const Vector<double> slopes = slope_(rule.nodes);
    const std::vector<double>& unit = gauss_rule(panel_nodes).nodes;
    double sum = start_;
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
      sum += rule.weights[i] * slopes[static_cast<Index>(i)];
      if (i % panel_nodes != panel_nodes - 1) continue;
      const double width = rule.weights[i] / gauss_rule(panel_nodes).weights.back(),
                   edge = rule.nodes[i] + width * (0.5 - unit.back());
      if (std::abs(sum - gamma_(std::min(edge, 0.5))) <= 1e-9 * (steepest_ + std::abs(start_))) continue;
      throw InputError(fmt::format(
          "a warp must be continuous, with the slope as its derivative, and this one is not by {:.4g} of the period",
          edge));
    }
  }

  std::vector<double> preimages(double v) const {
    const double lower = std::min(start_, end_), upper = std::max(start_, end_);
    std::vector<double> points;
    for (auto turn = static_cast<Index>(std::ceil(lower - v)); v + static_cast<double>(turn) < upper; ++turn) {
      const double target = v + static_cast<double>(turn);
      const auto miss = [&](double u) { return std::pair(gamma_(u) - target, slope_(std::min(u, 0.5 - 0x1p-54))); };
      // In 2 + u, since Newton's tolerance is relative; one more step restores the digits.
      boost::uintmax_t iterations = 200;
      const double guess = std::clamp(1.5 + (target - start_) / (end_ - start_), 1.5, 2.5);
      const double u = boost::math::tools::newton_raphson_iterate([&](double w) { return miss(w - 2); }, guess, 1.5,
                                                                  2.5, 44, iterations) -
                       2;
      const auto [off, slope] = miss(u);
      points.push_back(std::clamp(u - off / slope, -0.5, 0.5 - 0x1p-54));
    }
    return points;
  }

  template <class Move>
  Smoothness carried(const Smoothness& from, const Move& move, double crowding) const {
    const auto moved_all = [&](const std::vector<double>& points) {
      std::vector<double> all;
      for (const double point : points) std::ranges::copy(move(point), std::back_inserter(all));
      std::ranges::sort(all);
      return all;
    };
    Smoothness to{.edges = merged(moved_all(from.edges), std::array{-0.5, 0.5}),
                  .bandwidth = from.bandwidth * crowding,
                  .singularities = moved_all(from.singularities)};
    for (const Pole& pole : from.poles) {
      for (const double point : move(pole.at)) to.poles.push_back(moved_pole(pole, point, end_ < start_));
    }
    return to;
  }

  ComplexFunction tabulated(std::function<Complex(double)> value, Smoothness known, const ComplexFunction& x) const {
    const std::shared_ptr<Tabulated> result =
        tabulate(Formula<Complex>(std::move(value), std::move(known)), {.afresh = true});
    result->smoothness.error += norm_bound() * x.resolution_error();
    for (const Pole& pole : result->smoothness.poles)
      result->smoothness.error += pole_error(*result, pole, epsilon / pole.reach);
    return Representation<Complex>::wrap(result);
  }

  std::function<double(double)> gamma_;
  PeriodicFunction<double> slope_;
  double start_;
  double end_;
  double steepest_;
  double flattest_;
  std::vector<double> breaks_;
};

}  // namespace

template <class Space>
Operator<Space> warp_operator(const Space& space, const std::function<double(double)>& gamma,
                              const PeriodicFunction<double>& slope) {
  using S = typename Space::Field;
  constexpr bool uniform = std::same_as<Space, PeriodicC<S>>;
  const auto map = std::make_shared<const Warp>(gamma, slope);
  if (uniform && std::abs(map->turns() - std::round(map->turns())) > 1e-12)
    throw InputError("a warp that covers no whole number of periods leads out of C");
  const auto pull = lifted<Space>([map](const ComplexFunction& x) { return map->pull(x); });
  const auto push = lifted<Space>([map](const ComplexFunction& y) { return map->push(y); });
  const auto inverse = [=]() -> Operator<Space> {
    if (std::abs(map->turns() - 1) > 1e-12) {
      throw InputError(fmt::format("the warp has no inverse: it covers {:.6g} periods, not one", map->turns()));
    }
    const auto stretch = narrowed<S>(map->stretch().to_complex()).with_period(space.period);
    return {space,
            space,
            [=](const PeriodicFunction<S>& y) { return push(stretch * y); },
            [=](const PeriodicFunction<S>& x) { return stretch * pull(x); },
            {.inverse = [=] { return warp_operator(space, gamma, slope); }}};
  };
  typename Operator<Space>::Known known{.inverse = inverse};
  if (!uniform) known.norm = [map] { return Bounds{0, map->norm_bound()}; };
  return {space, space, pull, push, std::move(known)};
}

}  // namespace detail

template <class Space>
Operator<Space> warp(const Space& space, const std::function<double(double)>& gamma,
                     const std::function<double(double)>& slope) {
  const auto unit = [gamma, period = space.period](double u) { return gamma(u * period) / period; };
  return detail::warp_operator(space, unit, PeriodicFunction<double>(slope, space.period).with_period(1));
}

#define KACZ_INSTANTIATE(Space)                                                                      \
  template Operator<Space> detail::warp_operator(const Space&, const std::function<double(double)>&, \
                                                 const PeriodicFunction<double>&);                   \
  template Operator<Space> warp(const Space&, const std::function<double(double)>&,                  \
                                const std::function<double(double)>&);
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
