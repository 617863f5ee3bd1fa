#include "spaces/poles.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "kernels/lapack.hpp"

namespace kacz::detail {
namespace {

// Doubles are dense around 0. Elsewhere, a distance of 2^−40 still has four digits.
constexpr double reach_at_zero = 0x1p-110;
constexpr double reach_elsewhere = 0x1p-40;
constexpr double grading = 4;
constexpr std::size_t most_powers = 4;
// Closer powers would need huge weights, and stand for one another. Values near 0 are exact enough to bear larger ones.
constexpr double closest_powers = 0.05, closest_at_zero = 1e-4;

bool is_same_pole(const Pole& a, const Pole& b) { return a.side == b.side && std::abs(fold(a.at - b.at)) < 0x1p-46; }

std::vector<double> leading_powers(std::vector<double> powers, double reach) {
  const double closest = reach == reach_at_zero ? closest_at_zero : closest_powers;
  std::ranges::sort(powers);
  std::vector<double> kept;
  for (const double power : powers) {
    if (kept.size() < most_powers && (kept.empty() || power > kept.back() + closest)) kept.push_back(power);
  }
  return kept;
}

double stretch_node(Index j) { return 1.5 * std::pow(grading, j); }  // in reaches

// Nodes beyond the reach, with the weights that integrate each power over the stretch within it. None lies on its very
// end, where a tabulated function may already be cut off.
void add_last_stretch(const Pole& pole, Quadrature& rule) {
  if (pole.powers.front() <= -1) {
    throw InputError(
        fmt::format("an integral diverges at {:.6g} of the period, where its integrand grows like the "
                    "power {:.3g} of the distance",
                    pole.at, pole.powers.front()));
  }
  const Index count = std::ssize(pole.powers);
  const Lu<double> system(Matrix<double>::NullaryExpr(
      count, count, [&](Index i, Index j) { return std::pow(stretch_node(j), pole.powers[i]); }));
  const Matrix<double> weights =
      system.solve(Matrix<double>::NullaryExpr(count, 1, [&](Index i, Index) { return 1 / (1 + pole.powers[i]); }));
  for (Index j = 0; j < count; ++j) {
    rule.nodes.push_back(pole.point(pole.reach * stretch_node(j)));
    rule.weights.push_back(pole.reach * weights(j, 0));
  }
}

// The share of ∫ d^power over the last stretch that a rule for the reach 1 misses.
double stretch_miss(const Quadrature& rule, double power) {
  double integral = 0, rounding = 0;
  for (Index j = 0; j < std::ssize(rule.nodes); ++j) {
    const double term = (1 + power) * rule.weights[j] * std::pow(stretch_node(j), power);
    integral += term;
    rounding += epsilon * std::abs(term);
  }
  return std::abs(integral - 1) + rounding;
}

struct StretchMiss {
  const Pole* pole;
  double share = 0;   // of the integral over the last stretch
  double amount = 0;  // where the pole has the size 1 at the ends of the period
};

// What the rules for the products of the shared poles miss of each pole, times itself or the strongest at its place.
std::vector<StretchMiss> stretch_misses(const std::vector<Pole>& shared, const std::vector<Pole>& each) {
  std::vector<StretchMiss> misses;
  for (const Pole& product : poles_of_product(shared, shared)) {
    if (product.powers.front() <= -1) continue;  // the integral itself is refused
    Quadrature rule;
    add_last_stretch({0, 1, 1, product.powers}, rule);
    for (const Pole& pole : each) {
      if (!is_same_pole(pole, product)) continue;
      StretchMiss& miss = misses.emplace_back(StretchMiss{&pole});
      for (const double power : {2 * pole.powers.front(), pole.powers.front() + product.powers.front() / 2}) {
        const double share = stretch_miss(rule, power);
        miss.share = std::max(miss.share, share);
        miss.amount = std::max(miss.amount, share * std::pow(2 * product.reach, 1 + power));
      }
    }
  }
  return misses;
}

}  // namespace

// For A + B d^β, the differences of three values in geometric progression are in the ratio that gives β.
std::optional<MeasuredPole> measure_pole(const std::function<Complex(double)>& f, double at, int side, double blur) {
  Pole pole{fold(at), side, std::max(reach_elsewhere, std::exp2(std::ceil(std::log2(blur)) + 8))};
  const bool dense = at == 0 && blur == 0 && is_finite(f(side * reach_at_zero));
  if (dense) pole.reach = reach_at_zero;
  const double ratio = dense ? 0x1p16 : (blur > 0 ? 2 : 8), nearest = pole.reach * (dense || blur > 0 ? 1 : 0x1p6);
  std::array<Complex, 4> values{};
  for (int j = 0; j < 4; ++j) values[j] = f(at + side * nearest * std::pow(ratio, j));
  const auto gain = [&](int j) { return values[j] - values[j + 1]; };
  const auto power = [&](int j) { return std::log(std::abs(gain(j + 1) / gain(j))) / std::log(ratio); };
  const double leading = power(0), doubt = std::abs(power(1) - leading);
  const bool grows = std::abs(gain(0)) > 1e-9 * std::abs(values[0]) && std::abs(values[0]) > std::abs(values[1]) &&
                     std::abs(values[1]) > std::abs(values[2]) && std::abs(values[2]) > std::abs(values[3]);
  if (!grows || !(leading < 1e-4)) return std::nullopt;  // a logarithm has the power 0
  pole.powers = leading_powers({leading, 0}, reach_elsewhere);
  return MeasuredPole{pole, doubt};
}

double pole_error(const Representation<Complex>& f, const Pole& pole, double share) {
  const double mass = pole.reach / std::max(1 + 2 * pole.powers.front(), epsilon);
  return std::abs(f.at(pole.point(1.5 * pole.reach))) * std::sqrt(mass) *
         std::min(share + epsilon * std::abs(pole.at) / pole.reach, 1.0);
}

std::vector<Pole> poles_of_sum(std::vector<Pole> a, const std::vector<Pole>& b) {
  for (const Pole& pole : b) {
    const auto same = std::ranges::find_if(a, [&](const Pole& other) { return is_same_pole(pole, other); });
    if (same == a.end()) {
      a.push_back(pole);
      continue;
    }
    same->reach = std::max(same->reach, pole.reach);
    same->powers = leading_powers(merged(same->powers, pole.powers), same->reach);
  }
  return a;
}

std::vector<Pole> poles_of_product(const std::vector<Pole>& a, const std::vector<Pole>& b) {
  std::vector<Pole> shared;
  for (const Pole& first : a) {
    for (const Pole& second : b) {
      if (!is_same_pole(first, second)) continue;
      std::vector<double> powers;
      for (const double p : first.powers) {
        for (const double q : second.powers) powers.push_back(p + q);
      }
      shared.push_back(
          {first.at, first.side, first.reach, leading_powers(powers, std::max(first.reach, second.reach))});
    }
  }
  return poles_of_sum(poles_of_sum(a, b), shared);
}

Pole moved_pole(Pole pole, double to, bool reflected) {
  return {fold(to), reflected ? -pole.side : pole.side, std::max(pole.reach, reach_elsewhere), std::move(pole.powers)};
}

std::vector<double> pole_edges(const std::vector<Pole>& poles) {
  std::vector<double> edges;
  for (const Pole& pole : poles) {
    edges.push_back(pole.at);
    for (int level = 0; pole.reach * std::pow(grading, level) < 0.5; ++level)
      edges.push_back(pole.point(pole.reach * std::pow(grading, level)));
  }
  std::ranges::sort(edges);
  return edges;
}

bool is_within_reach(const std::vector<Pole>& poles, double u) {
  return std::ranges::any_of(poles, [u](const Pole& pole) {
    const double distance = pole.side * fold(u - pole.at);
    return distance >= 0 && distance < pole.reach;
  });
}

Quadrature last_stretches(const std::vector<Pole>& poles) {
  Quadrature rule;
  for (const Pole& pole : poles) add_last_stretch(pole, rule);
  return rule;
}

double share_missed(const std::vector<Pole>& shared, const std::vector<Pole>& each) {
  double worst = 0;
  for (const StretchMiss& miss : stretch_misses(shared, each)) worst = std::max(worst, miss.amount);
  return worst;
}

double error_among(const Representation<Complex>& f, const std::vector<Pole>& shared) {
  double error = 0;
  for (const StretchMiss& miss : stretch_misses(shared, f.smoothness.poles)) {
    if (miss.share > 1e-13) error += pole_error(f, *miss.pole, std::sqrt(miss.share));
  }
  return error;
}

void stream_rule(std::span<const double> edges, const std::vector<Pole>& poles, double frequency,
                 const RuleSink& sink) {
  if (poles.empty()) return stream_panels(edges, frequency, sink);
  stream_panels(merged(edges, pole_edges(poles)), frequency, [&](const Quadrature& piece) {
    Quadrature kept;
    for (std::size_t i = 0; i < piece.nodes.size(); ++i) {
      if (is_within_reach(poles, piece.nodes[i])) continue;
      kept.nodes.push_back(piece.nodes[i]);
      kept.weights.push_back(piece.weights[i]);
    }
    sink(kept);
  });
  Quadrature last = last_stretches(poles);
  sink(last);
}

void refuse_pole(double t) {
  throw InputError(fmt::format("the function is not finite at t = {:.6g}: it grows without bound there", t));
}

}  // namespace kacz::detail
