#include "spaces/written.hpp"

#include <algorithm>
#include <numeric>

#include "core/numbers.hpp"
#include "expression/enclosure.hpp"
#include "expression/precise.hpp"
#include "expression/survey.hpp"

namespace kacz::detail {
namespace {

constexpr std::size_t most_doubts = 64;
constexpr double tip_reach = 0x1p-50;

class Written final : public Representation<Complex> {
 public:
  Written(Expression expression, Growth growth, double period, Precision precision)
      : expression_(std::move(expression)), precision_(precision) {
    const Survey found = survey(expression_);
    support = found.support;
    surveyed_ = !found.incomplete &&
                std::ranges::none_of(found.breaks, [](const Survey::Break& point) { return point.blur > 0; });
    suspect = found.incomplete || !found.breaks.empty();
    std::vector<double> edges = found.features;
    for (const double point : std::span(found.doubts).first(std::min(found.doubts.size(), most_doubts)))
      note_cancellation(point);
    for (std::size_t i = 0; i < found.breaks.size(); ++i) {
      const Survey::Break& point = found.breaks[i];
      const bool divides = (point.hazards & hazard::divides) != 0, singular = (point.hazards & hazard::singular) != 0;
      bool bridged = divides && bridge(found, i, 128 * epsilon);
      if (singular && !bridged) {
        note_cancellation(point.at);
        bridged = divides && bridge(found, i, 4e-9);
      }
      if (bridged) {
        edges.insert(edges.end(), {point.at - bridges_.back().reach, point.at + bridges_.back().reach});
        continue;
      }
      breaks_.push_back(point.at);
      if (singular) {
        cusps.push_back(point.at);
        note_tip(point, i > 0 ? found.breaks[i - 1].at : -0.5,
                 i + 1 < found.breaks.size() ? found.breaks[i + 1].at : 0.5);
      }
      if (!note_hidden_peak(point, growth) && singular) note_poles(point, growth, period);
    }
    smoothness.error += flattened_;
    std::erase_if(edges, [](double u) { return std::abs(u) >= 0.5; });
    std::ranges::sort(edges);
    smoothness.edges = merged(merged(edges, breaks_), smoothness.edges);
    smoothness.singularities = merged(breaks_, continues() ? std::vector<double>() : std::vector{-0.5});
    std::erase(smoothness.singularities, 0.5);
  }

  Complex at(double u) const override { return mended(u, expression_(u)); }

  void sample(std::span<const double> u, std::span<Complex> values) const override {
    expression_.sample(u, values, precision_);
    const Eigen::Map<const Eigen::ArrayXd> parts(reinterpret_cast<const double*>(values.data()), 2 * std::ssize(u));
    const bool patched = !bridges_.empty() || !cancelling_.empty() || !tips_.empty();
    if (!patched && (breaks_.empty() || !std::isnan(parts.sum()))) return;
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (patched || std::isnan(values[i].real() + values[i].imag())) values[i] = mended(u[i], values[i]);
    }
  }

  // See Hints.
  double swing(double u) const {
    constexpr double reach = 1e-11;
    if (std::abs(u) > 0.5 - reach) return infinity;
    const auto next = std::ranges::lower_bound(breaks_, u - reach);
    if (surveyed_ && (next == breaks_.end() || *next > u + reach)) return 0;
    const auto [re, im] = surveyed_ ? enclose(expression_, *next - 4 * tip_reach,
                                              std::ranges::upper_bound(breaks_, u + reach)[-1] + 4 * tip_reach)
                                    : enclose(expression_, u - reach, u + reach);
    const double width = re.upper - re.lower + im.upper - im.lower;
    return std::isnan(width) ? infinity : std::max(width, 1e-300);
  }

  double tip_doubt(double u) const {
    const double miss = surveyed_ ? 0 : std::abs(value_at_cusp(expression_, u - 1e-12, u + 1e-12) - at(u));
    return std::isfinite(miss) ? miss : 0;
  }

  double noise() const {
    double size = 0, miss = 0;
    for (const double u : {-0.4372, -0.3113, -0.1709, -0.0531, 0.0877, 0.2239, 0.3581, 0.4693}) {
      size = std::max(size, std::abs(at(u)));
      miss = std::max(miss, std::abs(at(u) - precise_value(expression_, u)));
    }
    return miss > 1e-9 * size && std::isfinite(miss) ? 2 * miss : 0;
  }

  bool suspect = false;
  std::vector<double> cusps;  // and poles

 private:
  using Tip = std::pair<double, Complex>;  // a cusp's place and value

  // Around a removable singularity the values cancel to noise. A polynomial through those further out replaces them.
  struct Bridge {
    double at;
    double reach;  // half of the polynomial's panel
    PanelValues coefficients;
  };

  // Keeps the value at a cusp, which no double need meet.
  void note_tip(const Survey::Break& point, double previous, double next) {
    const Complex tip = value_at_cusp(expression_, point.at - tip_reach, point.at + tip_reach);
    if (!is_finite(tip)) return;
    double at = point.at;
    // Where the base touches 0, as 1 − cos does, doubles give 0 on a whole stretch, and only precise values place it.
    if (cancels_at(at) && value_at(at) != tip) {
      const double end = expression_(std::midpoint(at, next)) == tip && cancels_at(next) ? next : at + point.blur;
      if (end == at && previous < at && cancels_at(previous) && expression_(std::midpoint(previous, at)) == tip)
        return;  // its far end
      if (end > at) at = highest_point([&](double u) { return -std::abs(value_at(u) - tip); }, at - point.blur, end);
    }
    // At an end of the period, the value is only ever approached from within.
    const double inside = std::abs(at) == 0.5 ? std::nextafter(at, 0.0) : at, miss = std::abs(tip - value_at(inside));
    if (!(miss <= 1e-14 * std::abs(tip))) {
      tips_.emplace_back(at, tip);
      // At a mere corner, the tip flattens what doubles could follow.
      if (miss < 1e-11 * std::abs(tip))
        flattened_ = std::max(flattened_, 2 * std::abs(tip - value_at(at - std::copysign(tip_reach, at))));
    }
    if (at == point.at) return;
    for (std::vector<double>* points : {&breaks_, &cusps}) points->insert(std::ranges::upper_bound(*points, at), at);
  }

  // Where doubles blur a pole because its base cancels, as in log(1 − cos), precise values place it.
  void note_poles(Survey::Break point, Growth growth, double period) {
    const auto height = [this](double u) { return std::abs(value_at(u)); };
    if (cancels_at(point.at)) {
      const double reach = std::max(point.blur, 1e-7), lower = std::max(point.at - reach, -0.5),
                   upper = std::min(point.at + reach, 0.5);
      const double round = std::round(2 * point.at) / 2;
      const double at = std::abs(round - point.at) <= reach && height(round) >= height(point.at)
                            ? round
                            : highest_point(height, lower, upper);
      const bool has_tip = !tips_.empty() && std::abs(tips_.back().first - at) <= reach;
      if (!has_tip && height(at) > 1.1 * height(at - std::copysign(reach, at))) {
        const auto is_here = [at](const Pole& pole) { return std::abs(at) < 0.5 && std::abs(pole.at - at) < 0x1p-46; };
        if (std::ranges::any_of(smoothness.poles, is_here)) return;
        point = {at, point.hazards, 0};
        if (!std::ranges::binary_search(breaks_, at)) breaks_.insert(std::ranges::upper_bound(breaks_, at), at);
      }
    }
    find_poles(*this, point.at, point.blur, growth, period, [this](double u) { return value_at(u); });
  }

  // What towers over its neighbours within the last few doubles around a break cannot be sampled, and counts as error.
  // Returns whether the function is known to be bounded there.
  bool note_hidden_peak(const Survey::Break& point, Growth growth) {
    if ((point.hazards & (hazard::steep | hazard::singular)) == 0 || point.blur > 0 || std::abs(point.at) == 0.5)
      return false;
    const auto [re, im] = enclose(expression_, point.at - tip_reach, point.at + tip_reach);
    const double peak = std::hypot(std::max(-re.lower, re.upper), std::max(-im.lower, im.upper));
    if (!std::isfinite(re.upper - re.lower + im.upper - im.lower) || peak > 1e100) return false;
    const double beside =
        std::max(std::abs(value_at(point.at - 4 * tip_reach)), std::abs(value_at(point.at + 4 * tip_reach)));
    const bool has_tip = !tips_.empty() && std::abs(tips_.back().first - point.at) < 1e-3;
    if (!has_tip && peak > ((point.hazards & hazard::singular) != 0 ? 1e3 : 1.001) * beside)
      smoothness.error += (peak - beside) * (growth == Growth::bounded ? 1 : std::sqrt(8 * tip_reach));
    return true;
  }

  void note_cancellation(double at) {
    const double radius = cancelling_radius(expression_, at);
    if (radius == 0) return;
    Bounds added{at - radius, at + radius};
    std::erase_if(cancelling_, [&](const Bounds& other) {
      if (other.lower > added.upper || other.upper < added.lower) return false;
      added = {std::min(added.lower, other.lower), std::max(added.upper, other.upper)};
      return true;
    });
    cancelling_.insert(std::ranges::lower_bound(cancelling_, at, {}, &Bounds::upper), added);
  }

  bool cancels_at(double u) const {
    const auto stretch = std::ranges::lower_bound(cancelling_, u, {}, &Bounds::upper);
    return stretch != cancelling_.end() && u >= stretch->lower;
  }

  // Exactly at 0/0, it is the value next to it.
  Complex value_at(double u) const {
    if (!cancels_at(u)) return expression_(u);
    const Complex value = precise_value(expression_, u);
    return is_finite(value) ? value : precise_value(expression_, u == 0 ? 0x1p-200 : std::nextafter(u, 1));
  }

  // `least` bounds the polynomial's tail, relative to the values.
  bool bridge(const Survey& found, std::size_t which, double least) {
    const Survey::Break& point = found.breaks[which];
    double room = 1;
    if (which > 0) room = point.at - found.breaks[which - 1].at;
    if (which + 1 < found.breaks.size()) room = std::min(room, found.breaks[which + 1].at - point.at);

    std::optional<Bridge> best;
    for (int level = 1; level < 30 && least > epsilon; ++level) {
      const double radius = std::ldexp(1.0, -level);
      const auto first = std::ranges::lower_bound(found.features, point.at - radius),
                 last = std::ranges::upper_bound(found.features, point.at + radius);
      if (radius >= room ||
          std::adjacent_find(first, last, [&](double a, double b) { return b - a < radius / 8; }) != last)
        continue;
      std::array<double, panel_nodes> nodes{};
      for (int j = 0; j < panel_nodes; ++j) nodes[j] = point.at + 2 * radius * gauss_rule(panel_nodes).nodes[j];
      PanelValues values;
      expression_.sample(nodes, {values.data(), nodes.size()});
      for (int j = 0; j < panel_nodes; ++j) {
        if (cancels_at(nodes[j])) values[j] = value_at(nodes[j]);
      }
      const double tail = values.allFinite() ? chebyshev_tail(values.data()) / values.cwiseAbs().maxCoeff() : infinity;

      if (tail < least / 4) {
        least = tail;
        best = Bridge{point.at, radius / 2, chebyshev_coefficients(values)};
      } else if (best) {
        break;  // further in there is only more noise
      }
    }
    if (!best) return false;
    // Where terms cancel to exactly 0, the values are smooth and wrong.
    const double u = point.at + 0.77 * best->reach;
    const Complex miss = value_at(u) - precise_value(expression_, u);
    if (std::abs(miss) > 1e-8 * best->coefficients.norm()) return false;

    smoothness.error += least * best->coefficients.norm() * std::sqrt(2 * best->reach);
    bridges_.push_back(*best);
    return true;
  }

  // At a break itself, what is not a number takes the limit from beside it.
  Complex mended(double u, Complex value) const {
    const auto bridge = std::ranges::lower_bound(bridges_, u, {}, [](const Bridge& b) { return b.at + b.reach; });
    if (bridge != bridges_.end() && u >= bridge->at - bridge->reach) {
      sum_chebyshev(bridge->coefficients, {bridge->at - 2 * bridge->reach, bridge->at + 2 * bridge->reach}, {&u, 1},
                    &value);
    } else if (cancels_at(u)) {
      value = value_at(u);
    }

    const auto tip = std::ranges::lower_bound(tips_, u - tip_reach, {}, &Tip::first);
    if (tip != tips_.end() && tip->first <= u + tip_reach) return tip->second;
    if (!std::isnan(value.real() + value.imag())) return value;
    const auto next = std::ranges::lower_bound(breaks_, u - 0x1p-50);
    if (next == breaks_.end() || *next > u + 0x1p-50) return value;
    return expression_(*next == 0 ? std::copysign(0x1p-200, u) : *next + (u < *next ? -0x1p-48 : 0x1p-48));
  }

  // Whether the formula beyond the end of the period is the one from its start.
  bool continues() const {
    return std::ranges::all_of(std::array{0.00037, 0.0113, -0.00029}, [this](double offset) {
      const Complex before = expression_(offset - 0.5), after = expression_(offset + 0.5);
      return std::abs(before - after) <= 1e-10 * std::abs(before);
    });
  }

  Expression expression_;
  Precision precision_;
  std::vector<double> breaks_;
  std::vector<Bridge> bridges_;
  std::vector<Tip> tips_;
  double flattened_ = 0;
  bool surveyed_ = false;           // whether breaks_ are all there are
  std::vector<Bounds> cancelling_;  // ascending stretches on which doubles are not precise enough
};

template <Scalar S>
ComplexFunction resolved_if_bounded(const std::shared_ptr<const Written>& f, double period) {
  const auto value = [f](double u) { return narrow<S>(f->at(u)); };
  const auto batch = [f](std::span<const double> u, std::span<S> values) {
    std::ranges::transform(values_at(*f, u), values.begin(), narrow<S>);
  };
  ComplexFunction function =
      Representation<S>::wrap(
          resolve_function<S>(value, period,
                              {f->suspect, f->smoothness.edges, f->noise(), [&f](double u) { return f->swing(u); },
                               [&f](double u) { return f->tip_doubt(u); }, f->cusps},
                              batch))
          .to_complex();
  if (f->smoothness.error == 0) return function;
  ComplexFunction blurred = with_error(function, function.resolution_error() + f->smoothness.error);
  if constexpr (is_complex<S>) return blurred;
  return blurred.real().to_complex();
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
  if (growth == Growth::bounded || f->cusps.empty()) {
    return expression.is_real() ? resolved_if_bounded<double>(f, period) : resolved_if_bounded<Complex>(f, period);
  }
  const ComplexFunction function = resolved(f, period).with_period(1);
  return expression.is_real() ? function.real().to_complex() : function;
}

}  // namespace kacz::detail
