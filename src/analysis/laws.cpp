#include "analysis/laws.hpp"

#include <algorithm>
#include <map>

namespace kacz::detail {
namespace {

constexpr double sure = 0.75;  // the probability that names a kind

// What it means that a curve keeps to a law.
constexpr double level_tolerance = 0.1;   // in log error
constexpr double slope_tolerance = 0.25;  // as a share of the law's slope
constexpr double deviations = 3;          // of the noise

// The model counts in points, of which it expects about ten a decade. Closer ones would show one wiggle many times.
Stretch thinned(const Stretch& curve) {
  const double closest = std::min(1.18, std::pow(curve.span(), 0.5 / fewest_errors));
  std::vector<Index> kept{0};
  for (Index k = 1; k < curve.size(); ++k) {
    if (k == curve.size() - 1 || curve.n[k] >= closest * curve.n[kept.back()]) kept.push_back(k);
  }
  return {curve.n(kept), curve.y(kept)};
}

// One ending on its curve.
class Reading {
 public:
  Reading(const Ending& ending, const Stretch& curve, const Foreknowledge& known)
      : ending_(ending), fit_(ending.fit), curve_(curve), known_(known), last_(curve.size() - 1), first_(ending.first) {
    // A law holds for as far back as the curve keeps to it. That may be far beyond its regime, which also ends where
    // only the noise changes. A settling curve counts from where it is near its limit.
    if (is_stall() && fit_.size != 0) first_ = last_;
    while (first_ > 0 && keeps_to_law(first_ - 1)) --first_;
  }

  Index first() const { return first_; }

  // The law's kind, if enough of it shows.
  Rate::Kind kind() const {
    if (last_ - first_ + 1 < fewest_errors) return Rate::Kind::unclear;
    if (is_stall()) return shows_stall() ? Rate::Kind::stalled : Rate::Kind::unclear;
    const bool winds = fit_.winds && fit_.scatter > level_tolerance;
    if (winds || steepening() < 1 / (1 + slope_tolerance)) return Rate::Kind::unclear;
    if (fall() < 0) return shows_rise() ? Rate::Kind::diverging : Rate::Kind::unclear;
    return shows_fall() ? ending_.law->kind : Rate::Kind::unclear;
  }

  Rate::Kind leaning() const {
    if (is_stall() && fit_.bend != 0) return Rate::Kind::unclear;
    if (law_at(last_) - law_of(curve_.last() / least_span) > level_tolerance) return Rate::Kind::diverging;
    return is_stall() || fit_.size > 0 ? Rate::Kind::stalled : ending_.law->kind;
  }

 private:
  double law_of(double n) const { return fit_.level + fit_.size * ending_.law->shape(n, curve_.last()); }
  double law_at(Index k) const { return law_of(curve_.n[k]); }
  // The square of the last step stands for the limit, which a logarithm lacks.
  double limit() const { return law_of(curve_.last() * curve_.last()); }
  double to_go() const { return std::abs(law_at(last_) - limit()); }
  // A curve that settles slowly passes for a faint power or logarithm. Only foreknowledge tells it from a true one.
  bool is_stall() const {
    const Rate::Kind law = ending_.law->kind;
    const bool slow = law == Rate::Kind::logarithmic || law == Rate::Kind::algebraic;
    return law == Rate::Kind::stalled || (slow && known_.may_stall && to_go() <= level_tolerance);
  }
  double span() const { return curve_.last() / curve_.n[first_]; }
  double fall() const { return law_at(first_) - law_at(last_); }
  double steepening() const { return 1 + fit_.bend / fit_.size; }
  double noise() const { return deviations * fit_.scatter; }
  // The standard error of the fall.
  double doubt() const { return fit_.scatter * std::sqrt(12 / static_cast<double>(last_ - first_)); }

  bool keeps_to_law(Index k) const {
    if (is_stall()) return std::abs(curve_.y[k] - limit()) <= (fit_.size == 0 ? 1 : 2) * level_tolerance + noise();
    const double beyond = std::abs(law_at(k) - law_at(ending_.first));
    return std::abs(curve_.y[k] - law_at(k)) <= level_tolerance + noise() + slope_tolerance * beyond;
  }

  // It has neither far to go nor a bend that matters, and its scatter hides no great drift.
  bool shows_stall() const {
    if (span() < least_span) return false;
    const double bent = std::abs(fit_.bend) * std::log(curve_.last() / curve_.n[ending_.knee]);
    const double drift_a_decade = doubt() / std::log10(span());
    return std::max({to_go(), bent, drift_a_decade / 2}) <= level_tolerance;
  }

  bool shows_rise() const { return curve_.y[last_] > curve_.y[0] + 1 && -fall() > 2 * noise(); }

  bool shows_fall() const {
    const Rate::Kind law = ending_.law->kind;
    // The shoulder of any plateau falls ever faster, at first. Nor does one last drop show how a fall speeds up.
    if (law == Rate::Kind::supergeometric) {
      const double drop = law_at(last_ - 1) - law_at(last_);
      return span() >= least_span && fall() > std::max({4.0, 2 * noise(), 2 * drop});
    }
    if (steepening() > 1 + slope_tolerance) return false;
    // A walk can pass for any bend, so a fall must stand well clear of it, unless no slower law can last.
    if (law == Rate::Kind::geometric) return fall() > std::max(1.0, (known_.geometric ? 1 : 2) * noise());
    // Early on, a logarithm is a power with a transient.
    return span() >= least_span && fall() > std::max(level_tolerance + noise(), 2 * doubt() / slope_tolerance) &&
           (law != Rate::Kind::logarithmic || curve_.last() >= 1e4);
  }

  const Ending& ending_;
  const Fit& fit_;
  const Stretch& curve_;
  const Foreknowledge& known_;
  Index last_, first_;
};

}  // namespace

Selection select_law(const Stretch& whole, const Foreknowledge& known) {
  const Stretch curve = thinned(whole);
  std::map<Rate::Kind, Eigen::ArrayXd> shares;  // by the point back to which the law holds
  std::map<Rate::Kind, double> leanings{{Rate::Kind::unclear, 0}};
  for (const Ending& ending : endings_of(curve, known)) {
    const Reading reading(ending, curve, known);
    Eigen::ArrayXd& share = shares.try_emplace(reading.kind(), Eigen::ArrayXd::Zero(curve.size())).first->second;
    share[reading.first()] += ending.probability;
    leanings[reading.leaning()] += ending.probability;
  }
  const Rate::Kind leaning = std::ranges::max_element(leanings, {}, [](const auto& one) { return one.second; })->first;
  for (const auto& [kind, share] : shares) {
    if (kind == Rate::Kind::unclear || share.sum() <= sure) continue;
    Index median = 0;
    while (2 * share.head(median + 1).sum() < share.sum()) ++median;
    return {kind, curve.n[median], leaning};
  }
  return {Rate::Kind::unclear, curve.n[0], leaning};
}

}  // namespace kacz::detail
