#include "analysis/regimes.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace kacz::detail {
namespace {

// The root catches what lies between the kinds.
constexpr std::array<Law, 12> laws{
    {{Rate::Kind::stalled, 0.5, [](double, double) { return 0.0; }},
     {Rate::Kind::stalled, 0.01, [](double n, double) { return -1 / (n * n * n); }},
     {Rate::Kind::stalled, 0.01, [](double n, double) { return -1 / n; }},
     {Rate::Kind::stalled, 0.01, [](double n, double last) { return -std::exp(-3 * n / last); }},
     {Rate::Kind::logarithmic, 0.5, [](double n, double) { return std::log(std::log(n + 2)); }},
     {Rate::Kind::algebraic, 1, [](double n, double) { return std::log(n); }},
     {Rate::Kind::unclear, 0.03, [](double n, double) { return std::sqrt(n); }},
     {Rate::Kind::geometric, 1, [](double n, double) { return n; }},
     {Rate::Kind::supergeometric, 0.25, [](double n, double) { return n * std::log(n); }},
     {Rate::Kind::supergeometric, 0.25, [](double n, double) { return std::pow(n, 1.5); }},
     {Rate::Kind::supergeometric, 0.25, [](double n, double) { return std::pow(n, 1.75); }},
     {Rate::Kind::supergeometric, 0.25, [](double n, double) { return n * n; }}}};

// An autoregression of order two, from point to point.
struct Noise {
  double prior;
  double memory;   // the correlation of neighbours; 1 for a random walk in n
  double inertia;  // the partial correlation of points that are two apart, negated

  bool walks() const { return memory == 1; }
  // The share of its variance that is new at each point.
  double fresh() const { return walks() ? 1 : (1 - memory * memory) * (1 - inertia * inertia); }
  bool goes_with(Rate::Kind kind) const {
    if (walks()) return kind == Rate::Kind::geometric || kind == Rate::Kind::unclear;
    return inertia == 0 || kind == Rate::Kind::algebraic;
  }
};

// Independent scatter; scatter that lasts for a few points, as on a staircase; the walk that random orders make; and
// the smooth waves in which a sum of geometric falls winds about a power.
constexpr std::array<Noise, 4> noises{{{1, 0, 0}, {0.3, 0.7, 0}, {0.3, 1, 0}, {0.01, 0.9, 0.8}}};

constexpr double change_odds = 0.02;  // of a new regime, or a knee, in a decade
constexpr double rise_odds = 0.1;     // against a fall
constexpr double known_odds = 100;    // for a last regime that the foreknowledge expects
constexpr double inexactness = 0.03;  // of a trend's change from point to point: no real curve keeps closer to a law
constexpr double steepest_logarithm = 0.2;  // as a power, at its last step

// Hypotheses that lie this far below another in log probability are dropped, which only saves time.
constexpr double log_negligible = 14;

// A law and a noise on the points of a curve. All but g have one entry for each step between neighbours.
struct Candidate {
  const Law* law;
  Noise noise;
  Eigen::ArrayXd g;
  Eigen::ArrayXd scale;  // which gives the noise of all those steps one size
  Eigen::ArrayXd log_scale;
  Eigen::ArrayXd log_stride;  // of g, on that scale
};

std::vector<Candidate> candidates_for(const Stretch& curve) {
  const Index count = curve.size() - 1;
  std::vector<Candidate> all;
  for (const Law& law : laws) {
    const Eigen::ArrayXd g = curve.n.unaryExpr([&](double n) { return law.shape(n, curve.last()); });
    for (const Noise& noise : noises) {
      if (!noise.goes_with(law.kind)) continue;
      Eigen::ArrayXd scale = Eigen::ArrayXd::Ones(count);
      if (noise.walks()) scale = (curve.n.tail(count) - curve.n.head(count)).rsqrt();
      all.push_back({&law, noise, g, scale, scale.log(), ((g.tail(count) - g.head(count)) * scale).max(1e-300).log()});
    }
  }
  return all;
}

struct Evidence {
  Fit fit;
  double log;  // of the prior times the marginal likelihood
};

// A regime that ends at a given point, and grows towards the start of the curve. Its level is integrated out exactly,
// and its other parameters by Laplace's method.
class Regime {
 public:
  // The hinge is 0 up to a knee, and empty without one.
  Regime(const Stretch& curve, const Candidate& candidate, Index last, Eigen::ArrayXd hinge = {})
      : curve_(curve), candidate_(candidate), hinge_(std::move(hinge)), last_(last), first_(last) {
    sums_.aa = candidate.noise.fresh();
    log_volume_ = (std::log(sums_.aa) + std::log(1 - candidate.noise.inertia * candidate.noise.inertia)) / 2;
  }

  // Takes in the point before. Columns are measured from the last point, so that nothing cancels, and are filtered to
  // make their noise independent.
  void grow() {
    const Index k = --first_;
    const bool second = k + 1 == last_;  // it has only one neighbour to remember
    const Noise& noise = candidate_.noise;
    const double far = second ? 0 : -noise.inertia, near = noise.memory * (1 - far);
    const auto white = [&](const Eigen::ArrayXd& v) {
      return v[k] - v[last_] - near * (v[k + 1] - v[last_]) - far * (v[std::min(k + 2, last_)] - v[last_]);
    };
    const double weight = candidate_.scale[k] * candidate_.scale[k] * (second ? 1 - noise.inertia * noise.inertia : 1);
    sums_.add(weight, 1 - near - far, white(candidate_.g), hinge_.size() > 0 ? white(hinge_) : 0, white(curve_.y));
    log_volume_ += candidate_.log_scale[k];
    log_strides_ += candidate_.log_stride[k];
  }

  // Nothing where a simpler law says the same, or where the evidence is surely below `log_least`.
  std::optional<Evidence> evidence(double log_least) const {
    const bool trends = sums_.bb > 0, bends = hinge_.size() > 0;
    // Gaussian elimination: each column keeps the part that the earlier ones do not explain.
    Sums left = sums_;
    left.add(-1 / left.aa, left.aa, left.ab, left.ac, left.ay);
    const Sums levelled = left;
    if (trends) left.add(-1 / left.bb, 0, left.bb, left.bc, left.by);
    if ((trends && levelled.bb <= 0) || (bends && left.cc <= 0)) return {};
    Fit fit{.bend = bends ? left.cy / left.cc : 0};
    const auto count = static_cast<double>(last_ - first_);
    const double squares = std::max(left.yy - fit.bend * left.cy, 0.0);
    if (log_volume_ - count * (std::log(2 * pi * squares / count) + 1) / 2 < log_least) return {};

    fit.size = trends ? (levelled.by - fit.bend * levelled.bc) / levelled.bb : 0;
    fit.level = curve_.y[last_] - fit.size * candidate_.g[last_] - (bends ? fit.bend * hinge_[last_] : 0) +
                (sums_.ay - fit.size * sums_.ab - fit.bend * sums_.ac) / sums_.aa;
    const double allowed = inexactness * fit.size * std::exp(log_strides_ / count);
    const double variance = squares / (count - (trends ? 1 : 0) - (bends ? 1 : 0)) + allowed * allowed + 1e-20;
    const Noise& noise = candidate_.noise;
    fit.scatter = std::sqrt(variance * (noise.walks() ? curve_.n[last_] - curve_.n[first_] : 1 / noise.fresh()));
    fit.winds = noise.inertia > 0;
    const double weight = candidate_.law->prior * noise.prior / std::sqrt(count * sums_.aa) *
                          (trends ? occam_of_size(fit.size, variance / levelled.bb) : 1) *
                          (bends ? occam_of_bend(fit, variance / left.cc) : 1);
    if (weight == 0) return {};
    return Evidence{fit,
                    log_volume_ + std::log(weight) - (count * std::log(2 * pi * variance) + squares / variance) / 2};
  }

 private:
  // Of the products of the columns: a for the level, b for g, c for the hinge and y for the log errors.
  struct Sums {
    double aa = 0, ab = 0, ac = 0, ay = 0, bb = 0, bc = 0, by = 0, cc = 0, cy = 0, yy = 0;

    void add(double weight, double a, double b, double c, double y) {
      const double wa = weight * a, wb = weight * b, wc = weight * c;
      *this = {aa + wa * a, ab + wa * b, ac + wa * c, ay + wa * y, bb + wb * b,
               bc + wb * c, by + wb * y, cc + wc * c, cy + wc * y, yy + weight * y * y};
    }
  };

  // An Occam factor is the prior probability of the values that the curve leaves open, whose variance is `doubt`.
  // log |b| has the density 1 / (1 + u⁴) about that of a typical size.
  double occam_of_size(double size, double doubt) const {
    const Rate::Kind kind = candidate_.law->kind;
    if (size * size < doubt) return 0;
    if (kind == Rate::Kind::logarithmic && std::abs(size) > steepest_logarithm * std::log(curve_.n[last_])) return 0;
    const double range = candidate_.g[last_] - candidate_.g[first_];
    double typical = (kind == Rate::Kind::stalled ? 1 : 5) / range;
    if (kind == Rate::Kind::algebraic) typical = 0.8;
    if (kind == Rate::Kind::logarithmic) typical = 1;
    const double square = size * size + doubt, u = std::log(std::sqrt(square) / typical);
    return std::sqrt(doubt / square / pi) / (1 + u * u * u * u) *
           (size > 0 && kind != Rate::Kind::stalled ? rise_odds : 1);
  }

  // A bend has Cauchy's law, as wide as the slope before it.
  double occam_of_bend(const Fit& fit, double doubt) const {
    const double width = candidate_.law->kind == Rate::Kind::stalled ? 1 : std::abs(fit.size),
                 square = fit.bend * fit.bend;
    return square < doubt ? 0 : std::sqrt(2 * doubt / pi) * width / (width * width + square);
  }

  const Stretch& curve_;
  const Candidate& candidate_;
  Eigen::ArrayXd hinge_;
  Index last_, first_;
  Sums sums_;
  double log_volume_ = 0, log_strides_ = 0;
};

// A sum of probabilities, of which the logarithms are given.
struct LogSum {
  double log = -infinity;

  void add(double term) { log = std::max(log, term) + std::log1p(std::exp(-std::abs(log - term))); }
  double negligible() const { return log - log_negligible; }
};

// A stair of a dyadic staircase is no regime. Sparse checkpoints may cover more than that with few errors.
bool is_regime(const Stretch& curve, Index first, Index last) {
  const Index errors = last - first + 1;
  return errors >= fewest_errors || (errors >= 3 && curve.n[last] >= 3.5 * curve.n[first]);
}

double log_change_at(const Stretch& curve, Index k) {
  return std::log(change_odds * std::log10(curve.n[k + 1] / curve.n[k - 1]) / 2);
}

// For each point before the last, the joint probability of the curve up to it and of a regime that starts there.
std::vector<LogSum> starts_of(const Stretch& curve, const std::vector<Candidate>& candidates) {
  std::vector<LogSum> starts(curve.size() - 1);
  starts[0].log = 0;
  for (Index last = 1; is_regime(curve, last, curve.size() - 1); ++last) {
    LogSum& sum = starts[last];
    for (const Candidate& candidate : candidates) {
      Regime regime(curve, candidate, last);
      for (Index first = last - 1; first >= 0; --first) {
        regime.grow();
        const double before = starts[first].log;
        if (!is_regime(curve, first, last) || before == -infinity) continue;
        if (const auto found = regime.evidence(sum.negligible() - before)) sum.add(before + found->log);
      }
    }
    sum.log += log_change_at(curve, last);
  }
  return starts;
}

// Noise also makes it likely that a fall flattens.
double log_odds_of(const Law& law, const Fit& fit, const Foreknowledge& known) {
  const auto favour = [](bool expected) { return expected ? std::log(known_odds) : 0; };
  if (law.kind == Rate::Kind::stalled) return favour(known.may_stall || known.noisy) - favour(known.still_falls);
  return favour(law.kind == Rate::Kind::geometric && fit.size < 0 && known.geometric) +
         favour(known.noisy && fit.bend > 0);
}

}  // namespace

std::vector<Ending> endings_of(const Stretch& curve, const Foreknowledge& known) {
  constexpr Index before_knee = 3;  // steps between points, to show the slope that a knee changes
  if (curve.size() < fewest_errors) return {};
  const std::vector<Candidate> candidates = candidates_for(curve);
  const std::vector<LogSum> starts = starts_of(curve, candidates);
  const Index last = curve.size() - 1;
  std::vector<Ending> endings;  // with logarithms for probabilities, until their sum is known
  LogSum total;
  for (Index knee = last; !is_regime(curve, knee, last); --knee) {
    const double log_knee = knee < last ? log_change_at(curve, knee) : 0;
    for (const Candidate& candidate : candidates) {
      const Eigen::ArrayXd axis = candidate.law->kind == Rate::Kind::stalled ? curve.n.log() : candidate.g;
      Regime regime(curve, candidate, last, knee < last ? (axis - axis[knee]).max(0) : Eigen::ArrayXd());
      for (Index first = last - 1; first >= 0; --first) {
        regime.grow();
        const double before = starts[first].log + log_knee;
        if (!is_regime(curve, first, last) || (knee < last && first > knee - before_knee) || before == -infinity)
          continue;
        const auto found = regime.evidence(total.negligible() - before - std::log(known_odds));
        if (!found) continue;
        const double log = before + found->log + log_odds_of(*candidate.law, found->fit, known);
        endings.push_back({candidate.law, first, knee, found->fit, log});
        total.add(log);
      }
    }
  }
  std::erase_if(endings, [&](const Ending& ending) { return ending.probability < total.negligible(); });
  for (Ending& ending : endings) ending.probability = std::exp(ending.probability - total.log);
  return endings;
}

}  // namespace kacz::detail
