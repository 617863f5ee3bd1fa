#include "spaces/written.hpp"

#include <algorithm>

#include "core/numbers.hpp"
#include "expression/enclosure.hpp"
#include "expression/precise.hpp"
#include "expression/survey.hpp"
#include "spaces/breaks.hpp"
#include "spaces/bridge.hpp"
#include "spaces/overlooked.hpp"

namespace kacz::detail {
namespace {

constexpr std::size_t most_doubts = 64;
// The tails that a bridge may have: from doubles, and from precise values, after which nothing else is left to try.
constexpr double clean_bridge = 128 * epsilon, last_bridge = 4e-9;

class Written final : public Representation<Complex> {
 public:
  Written(Expression expression, Growth growth, double period, Precision precision)
      : values_(std::move(expression)), precision_(precision) {
    const Survey found = survey(values_.expression());
    support = found.support;
    surveyed_ = !found.incomplete &&
                std::ranges::none_of(found.breaks, [](const Survey::Break& point) { return point.blur > 0; });
    incomplete_ = found.incomplete;
    suspect_ = found.incomplete || !found.breaks.empty();
    for (const double point : std::span(found.doubts).first(std::min(found.doubts.size(), most_doubts)))
      values_.inspect(point);
    for (std::size_t i = 0; i < found.breaks.size(); ++i) {
      if (add_bridge(found, i)) continue;
      if (const auto point = breaks_.add(values_, found, i)) add_poles(*point, growth, period);
    }
    smoothness.error += breaks_.flattening + breaks_.corners + breaks_.dents + std::sqrt(breaks_.towers) +
                        breaks_.hidden * (growth == Growth::bounded ? 1 : std::sqrt(8 * tip_reach));

    std::vector<double> edges = found.features;
    for (const Bridge& bridge : bridges_)
      edges.insert(edges.end(), {bridge.at - bridge.reach, bridge.at + bridge.reach});
    std::erase_if(edges, [](double u) { return std::abs(u) >= 0.5; });
    std::ranges::sort(edges);
    smoothness.edges = merged(merged(edges, breaks_.places), smoothness.edges);
    smoothness.singularities = merged(breaks_.places, continues() ? std::vector<double>() : std::vector{-0.5});
    std::erase(smoothness.singularities, 0.5);
    if (smoothness.poles.empty()) smoothness.cusps = breaks_.cusps;
    if (breaks_.misplaced > 0)
      smoothness.error += breaks_.misplaced / std::max(rough_norm(), std::sqrt(breaks_.misplaced));
  }

  Complex at(double u) const override { return mended(u, values_.expression()(u)); }

  void sample(std::span<const double> u, std::span<Complex> values) const override {
    values_.expression().sample(u, values, precision_);
    const Eigen::Map<const Eigen::ArrayXd> parts(reinterpret_cast<const double*>(values.data()), 2 * std::ssize(u));
    const bool patched = !bridges_.empty() || values_.cancels_anywhere() || !breaks_.tips.empty();
    if (!patched && (breaks_.places.empty() || !std::isnan(parts.sum()))) return;
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (patched || std::isnan(values[i].real() + values[i].imag())) values[i] = mended(u[i], values[i]);
    }
  }

  bool has_cusps() const { return !breaks_.cusps.empty(); }

  bool is_incomplete() const { return incomplete_; }

  // They refer to this function.
  Hints hints() const {
    return {suspect_,
            smoothness.edges,
            noise(),
            [this](double u) { return swing(u); },
            [this](double u) { return tip_doubt(u); },
            breaks_.cusps,
            breaks_.kinks,
            breaks_.dots};
  }

  // The most by which doubles miss the precise values, between the edges and where the function is largest.
  double rounding() const {
    constexpr std::size_t most_probes = 32;
    const std::vector<double>& edges = smoothness.edges;
    const std::size_t stride = edges.size() / most_probes + 1;
    double worst = 0;
    for (std::size_t i = 1; i < edges.size(); i += stride) {
      const double u = std::lerp(edges[i - 1], edges[i], 0.381966), miss = miss_at(u);
      // What the rounding of the argument explains moves a feature without changing it.
      const double nudge = 4 * epsilon * std::abs(u), moved = std::abs(at(u + nudge) - at(u - nudge));
      if (edges[i] - edges[i - 1] > 1e-12 && miss > 8 * moved + 16 * epsilon * std::abs(at(u)))
        worst = std::max(worst, miss);
    }
    return worst;
  }

 private:
  // The L² norm, from a few values between each two edges.
  double rough_norm() const {
    const std::vector<double>& edges = smoothness.edges;
    double squared = 0;
    for (std::size_t i = 1; i < edges.size(); ++i) {
      for (const double share : {0.118, 0.447, 0.854}) {
        const double square = std::norm(at(std::lerp(edges[i - 1], edges[i], share)));
        if (std::isfinite(square)) squared += square * (edges[i] - edges[i - 1]) / 3;
      }
    }
    return std::sqrt(squared);
  }

  double miss_at(double u) const {
    const double miss = std::abs(at(u) - precise_value(values_.expression(), u));
    return std::isfinite(miss) ? miss : 0;
  }

  double noise() const {
    double size = 0, miss = 0;
    for (const double u : {-0.4372, -0.3113, -0.1709, -0.0531, 0.0877, 0.2239, 0.3581, 0.4693}) {
      size = std::max(size, std::abs(at(u)));
      miss = std::max(miss, miss_at(u));
    }
    return miss > 1e-9 * size ? 2 * miss : 0;
  }

  double swing(double u) const {
    constexpr double reach = 1e-11;
    if (std::abs(u) > 0.5 - reach) return infinity;
    const std::vector<double>& places = breaks_.places;
    const auto next = std::ranges::lower_bound(places, u - reach);
    if (surveyed_ && (next == places.end() || *next > u + reach)) return 0;
    const Bounds around =
        surveyed_ ? Bounds{*next - 4 * tip_reach, std::ranges::upper_bound(places, u + reach)[-1] + 4 * tip_reach}
                  : Bounds{u - reach, u + reach};
    const double width = enclose(values_.expression(), around.lower, around.upper).width();
    if (std::isfinite(width)) return std::max(width, 1e-300);
    // The bounds take in a pole on a branch that is not taken there. A true one would be a cusp.
    const auto cusp = std::ranges::lower_bound(breaks_.cusps, u - reach);
    return surveyed_ && (cusp == breaks_.cusps.end() || *cusp > u + reach) ? 1e300 : infinity;
  }

  double tip_doubt(double u) const {
    const double miss =
        surveyed_ ? 0 : std::abs(value_at_cusp(values_.expression(), {u - 1e-12, u + 1e-12}, u) - at(u));
    return std::isfinite(miss) ? miss : 0;
  }

  bool add_bridge(const Survey& found, std::size_t which) {
    const Survey::Break& point = found.breaks[which];
    const bool divides = (point.hazards & hazard::divides) != 0;
    std::optional<Bridge> bridge = divides ? find_bridge(values_, found, which, clean_bridge) : std::nullopt;
    if (!bridge && (point.hazards & hazard::singular) != 0) {
      values_.inspect(point.at);
      if (divides) bridge = find_bridge(values_, found, which, last_bridge);
    }
    if (!bridge) return false;
    smoothness.error += bridge->error;
    bridges_.push_back(*bridge);
    return true;
  }

  // Both ends of a blurred stretch lead to the same pole.
  void add_poles(const Survey::Break& point, Growth growth, double period) {
    const auto is_here = [&](const Pole& pole) { return std::abs(pole.at - point.at) < 0x1p-46; };
    if (std::abs(point.at) < 0.5 && std::ranges::any_of(smoothness.poles, is_here)) return;
    find_poles(*this, point.at, point.blur, growth, period, std::cref(values_));
  }

  // At a break itself, what is not a number takes the limit from beside it.
  Complex mended(double u, Complex value) const {
    const auto bridge = std::ranges::lower_bound(bridges_, u, {}, [](const Bridge& b) { return b.at + b.reach; });
    if (bridge != bridges_.end() && u >= bridge->at - bridge->reach) {
      value = (*bridge)(u);
    } else if (values_.cancels_at(u)) {
      value = values_(u);
    }
    const auto tip = std::ranges::lower_bound(breaks_.tips, u - tip_reach, {}, &Tip::at);
    if (tip != breaks_.tips.end() && tip->at <= u + tip_reach) {
      const bool is_left = u == tip->at ? std::abs(value - tip->left) < std::abs(value - tip->right) : u < tip->at;
      return is_left ? tip->left : tip->right;
    }
    if (!std::isnan(value.real() + value.imag())) return value;
    const auto next = std::ranges::lower_bound(breaks_.places, u - tip_reach);
    if (next == breaks_.places.end() || *next > u + tip_reach) return value;
    return values_.expression()(*next == 0 ? std::copysign(0x1p-200, u) : *next + (u < *next ? -4 : 4) * tip_reach);
  }

  // Whether the formula beyond the end of the period is the one from its start.
  bool continues() const {
    return std::ranges::all_of(std::array{0.00037, 0.0113, -0.00029}, [this](double offset) {
      const Complex before = values_.expression()(offset - 0.5), after = values_.expression()(offset + 0.5);
      return std::abs(before - after) <= 1e-10 * std::abs(before);
    });
  }

  CarefulValues values_;
  Precision precision_;
  Breaks breaks_;
  std::vector<Bridge> bridges_;
  bool surveyed_ = false;  // whether there are no other breaks
  bool incomplete_ = false;
  bool suspect_ = false;
};

template <Scalar S>
ComplexFunction resolved_if_bounded(const std::shared_ptr<const Written>& f, double period) {
  const auto value = [f](double u) { return narrow<S>(f->at(u)); };
  const auto batch = [f](std::span<const double> u, std::span<S> values) {
    std::ranges::transform(values_at(*f, u), values.begin(), narrow<S>);
  };
  return Representation<S>::wrap(resolve_function<S>(value, period, f->hints(), batch)).to_complex();
}

}  // namespace

Probe written_probe(const Expression& expression, Growth growth, double period, Precision precision) {
  return std::make_shared<Written>(expression, growth, period, precision);
}

ComplexFunction written_function(const Expression& expression, Growth growth, double period) {
  constexpr Index many_waves = 8;
  const auto is_wave = [](const Node& node) { return node.op == Op::sin || node.op == Op::cos; };
  const Precision precision =
      std::ranges::count_if(expression.nodes(), is_wave) < many_waves ? Precision::standard : Precision::fast;
  const auto f = std::make_shared<const Written>(expression, growth, period, precision);
  const bool bounded = growth == Growth::bounded || !f->has_cusps();
  const auto resolve = expression.is_real() ? resolved_if_bounded<double> : resolved_if_bounded<Complex>;
  ComplexFunction function = bounded ? resolve(f, period) : resolved(f, period).with_period(1);
  double error = bounded ? f->smoothness.error + f->rounding() : 0;
  if (f->is_incomplete()) {
    const Overlooked missed = overlooked(expression, *probe_of(function));
    error += growth == Growth::bounded ? missed.height : missed.l2;
  }
  if (error > 0) function = with_error(function, function.resolution_error() + error);
  return expression.is_real() && !function.is_real() ? function.real().to_complex() : function;
}

}  // namespace kacz::detail
