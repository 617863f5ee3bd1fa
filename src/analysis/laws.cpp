#include "analysis/laws.hpp"

#include <algorithm>
#include <map>

// Each law says that log error = a + b g(n). It is fitted under each model of the noise, and weighs its prior times its
// marginal likelihood. A fit that shows too little to be of its kind counts for `unclear`.
namespace kacz::detail {
namespace {

using Array = Eigen::ArrayXd;
using Kind = Rate::Kind;

constexpr Index fewest_points = 6;
constexpr double misfit = 0.015;    // of a trend's size: real curves follow no law more closely
constexpr double slow_power = 0.2;  // below it, a noisy fall is far more often logarithmic than algebraic
constexpr double rare = 0.05;

struct Law {
  Kind kind;
  double power;  // g(n) = n^power, where that is not 0
  double prior;
};

// The square root is there to catch what lies between the kinds.
constexpr std::array<Law, 11> laws{{{Kind::stalled, 0, 1},
                                    {Kind::stalled, -3, rare},
                                    {Kind::stalled, -1, rare},
                                    {Kind::stalled, -0.5, rare},
                                    {Kind::logarithmic, 0, 1},
                                    {Kind::algebraic, 0, 1},
                                    {Kind::unclear, 0.5, rare},
                                    {Kind::geometric, 1, 1},
                                    {Kind::supergeometric, 0, 0.25},
                                    {Kind::supergeometric, 1.5, 0.25},
                                    {Kind::supergeometric, 2, 0.25}}};

Array shape(const Law& law, const Array& n) {
  if (law.power != 0) return n.pow(law.power);
  if (law.kind == Kind::logarithmic) return (n + 2).log().log();
  if (law.kind == Kind::supergeometric) return n * n.log();
  return law.kind == Kind::algebraic ? Array(n.log()) : Array::Zero(n.size());
}

// Independent scatter; scatter that lasts for a few points, as on a staircase; and a random walk in n, as random orders
// make.
enum class Noise { independent, lasting, walk };

// Turns the noise into independent numbers, and removes the level a.
class Whitener {
 public:
  Whitener(Noise noise, const Array& n)
      : noise_(noise),
        memory_(noise == Noise::lasting ? 0.7 : 0),
        gaps_(n.tail(n.size() - 1) - n.head(n.size() - 1)),
        level_(filtered(Array::Ones(n.size()))) {}

  Array operator()(const Array& v) const {
    if (noise_ == Noise::walk) return (v.tail(gaps_.size()) - v.head(gaps_.size())) / gaps_.sqrt();
    const Array white = filtered(v);
    return white - level_ * (level_ * white).sum() / level_.square().sum();
  }

  double log_volume() const {
    return (noise_ == Noise::walk ? gaps_.log().sum() : std::log(level_.square().sum() / (1 - memory_ * memory_))) / 2;
  }

  // What the misfit of a trend of size 1 adds to each number.
  double misfit_of(const Array& trend) const {
    return misfit * (noise_ == Noise::walk ? 3 * std::sqrt(trend.square().mean()) : std::sqrt(1 - memory_));
  }

 private:
  Array filtered(const Array& v) const {
    Array white(v.size());
    white << v[0] * std::sqrt(1 - memory_ * memory_), v.tail(v.size() - 1) - memory_ * v.head(v.size() - 1);
    return white;
  }

  Noise noise_;
  double memory_;
  Array gaps_;
  Array level_;
};

struct Fit {
  double change = 0;     // of the trend over the stretch
  double remaining = 0;  // and beyond it, for a law that settles
  double scatter = 0;
  double log_weight = 0;
};

Fit fitted(const Law& law, const Whitener& whiten, const Stretch& stretch) {
  const Array g = shape(law, stretch.n);
  const double range = g[g.size() - 1] - g[0], count = static_cast<double>(g.size()) - 1;
  const Array x = range == 0 ? g : Array((g - g[0]) / range), trend = whiten(x), y = whiten(stretch.y);
  const double change = range == 0 ? 0 : (trend * y).sum() / trend.square().sum();
  const double variance = (y - change * trend).square().sum() / (count - (range == 0 ? 0 : 1)) +
                          std::pow(change * whiten.misfit_of(trend), 2) + 1e-12;
  const double occam = std::log1p(trend.square().sum() * std::max(change * change, 0.25) / variance);
  const Array residuals = stretch.y - change * x;
  return {change, range == 0 ? 0 : change * g[g.size() - 1] / range,
          std::sqrt((residuals - residuals.mean()).square().mean()),
          std::log(law.prior) - whiten.log_volume() - (count * std::log(variance) + occam) / 2};
}

// What a fit must show to be of its law's kind.
Kind kind_shown(const Law& law, const Fit& fit, const Stretch& stretch, double start) {
  const auto provided = [](bool shown, Kind kind) { return shown ? kind : Kind::unclear; };
  if (law.power < 0) return provided(std::abs(fit.remaining) < 0.05, Kind::stalled);
  if (law.kind == Kind::stalled) {  // wide scatter about the start is what a run that has hardly begun looks like
    const bool begun = stretch.span() >= 20 && stretch.y.mean() < start - 1;
    return provided(stretch.span() >= 3 && fit.scatter < (begun ? 1 : 0.15), Kind::stalled);
  }
  if (fit.change > 0)
    return provided(fit.change > std::max(0.3, 4 * fit.scatter) && stretch.y[stretch.size() - 1] > start + 1,
                    Kind::diverging);
  if (law.kind == Kind::algebraic || law.kind == Kind::logarithmic) return provided(stretch.span() >= 9.5, law.kind);
  const double least_fall = law.kind == Kind::supergeometric ? 4 : 1;  // the shoulder of any plateau falls ever faster
  return provided(-fit.change > std::max(least_fall, 6 * fit.scatter), law.kind);
}

}  // namespace

Likeliest likeliest_kind(const Stretch& stretch, double start) {
  if (stretch.size() < fewest_points) return {};
  std::vector<std::pair<double, Kind>> weights;
  for (const Noise noise : {Noise::independent, Noise::lasting, Noise::walk}) {
    const Whitener whiten(noise, stretch.n);
    for (const Law& law : laws) {
      if (noise == Noise::walk && law.kind != Kind::geometric && law.kind != Kind::unclear) continue;
      const Fit fit = fitted(law, whiten, stretch);
      const double power = -fit.change / std::log(stretch.span());
      const bool is_level = law.kind == Kind::stalled && law.power == 0;
      if (!is_level && std::abs(fit.change) <= fit.scatter + 1e-9) continue;  // no trend shows
      if (law.kind == Kind::logarithmic && power > 1.5 * slow_power) continue;
      const bool unlikely = law.kind == Kind::algebraic && power < slow_power;
      weights.emplace_back(fit.log_weight + (unlikely ? std::log(rare) : 0), kind_shown(law, fit, stretch, start));
    }
  }
  const double largest = std::ranges::max(weights).first;
  std::map<Kind, double> shares;
  double total = 0;
  for (const auto& [log_weight, kind] : weights) {
    shares[kind] += std::exp(log_weight - largest);
    total += std::exp(log_weight - largest);
  }
  const auto best = std::ranges::max_element(shares, {}, [](const auto& share) { return share.second; });
  return {best->first, best->second / total};
}

}  // namespace kacz::detail
