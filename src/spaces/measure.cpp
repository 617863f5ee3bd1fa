#include <map>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/spaces/spaces.hpp>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "expression/indexed.hpp"
#include "fft/fft.hpp"
#include "spaces/measure_data.hpp"
#include "spaces/poles.hpp"
#include "spaces/written.hpp"

namespace kacz {
namespace {

// Where only moments are known, a function that no series resolves is cut at this degree.
constexpr Index cut_degree = 1 << 16;

using detail::RuleSink;
using detail::Smoothness;

// The weights by position, scaled to sum to 1.
std::map<double, double> distribution(const std::vector<double>& points, const std::vector<double>& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::map<double, double> masses;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (weights[i] > 0) masses[points[i]] += weights[i];
  }
  for (auto& [point, mass] : masses) mass /= total;
  return masses;
}

detail::MeasureData moment_data(std::function<Vector<Complex>(Index)> moments) {
  if (const Complex mass = moments(1)[0]; !(std::abs(mass - 1.0) <= 1e-14)) {
    throw InputError(fmt::format("a probability measure has the moment 1 at n = 0, not {:.6g}", mass.real()));
  }
  detail::MeasureData data = detail::smoothed_data(detail::checked_moments(std::move(moments)));
  data.has_only_moments = true;
  return data;
}

void scale_weights(Quadrature& piece, double factor) {
  for (double& weight : piece.weights) weight *= factor;
}

// The most by which f differs from the series with these coefficients at some points.
template <Scalar S>
double series_miss(const PeriodicFunction<S>& f, const Vector<Complex>& c, std::span<const double> u) {
  if (u.empty()) return 0;
  const Vector<S> miss =
      detail::values_at(*detail::Representation<S>::of(f), u) - detail::values_at(*detail::make_series<S>(c), u);
  return miss.cwiseAbs().maxCoeff();
}

}  // namespace

Measure::Measure(detail::MeasureData data) : data_(std::make_shared<const detail::MeasureData>(std::move(data))) {}

Measure Measure::lebesgue() {
  return Measure({.moments = [](Index count) { return detail::long_copy(Vector<Complex>::Unit(count, 0)); },
                  .rule = [](const Smoothness& f, double frequency,
                             const RuleSink& sink) { detail::stream_rule(f.edges, f.poles, frequency, sink); },
                  .is_lebesgue = true});
}

Measure Measure::cantor() {
  static const Measure measure = [] {
    detail::MeasureData data = detail::self_similar_data(1.0L / 3, {-1.0L / 3, 1.0L / 3}, {0.5, 0.5});
    data.moments = detail::cantor_moments;
    return Measure(std::move(data));
  }();
  return measure;
}

Measure Measure::self_similar(double ratio, const std::vector<double>& offsets,
                              const std::vector<double>& probabilities) {
  constexpr std::size_t most_maps = 1000;
  if (!(ratio > 0 && ratio <= 0.999))
    throw OptionError("ratio", fmt::format("expected a number in (0, 0.999], got {}", ratio));
  if (offsets.empty() || offsets.size() > most_maps)
    throw OptionError("offsets", fmt::format("expected 1 to {} numbers", most_maps));
  for (const double offset : offsets) {
    if (std::abs(offset) / (1 - ratio) <= 0.5 + 1e-12) continue;
    throw OptionError("offsets",
                      fmt::format("with the offset {} the support reaches {:.6g}, and it must lie in [-1/2, 1/2]: "
                                  "at this ratio, offsets are at most {:.6g} in size",
                                  offset, offset / (1 - ratio), (1 - ratio) / 2));
  }
  if (!probabilities.empty()) {
    const double total = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
    if (probabilities.size() != offsets.size() || std::ranges::min(probabilities) < 0 ||
        !(std::abs(total - 1) <= 1e-6)) {
      throw OptionError(
          "probabilities",
          fmt::format(
              "expected one for each of the {} offsets, none negative, with the sum 1; got {} with the sum {:.8g}",
              offsets.size(), probabilities.size(), total));
    }
  }
  std::vector<long double> places;
  std::vector<double> masses;
  for (const auto& [offset, mass] :
       distribution(offsets, probabilities.empty() ? std::vector<double>(offsets.size(), 1) : probabilities)) {
    places.push_back(offset);
    masses.push_back(mass);
  }
  if (places.size() == 1) return atoms({static_cast<double>(places[0]) / (1 - ratio)}, {1});
  return Measure(detail::self_similar_data(ratio, places, masses));
}

Measure Measure::density(const PeriodicFunction<double>& w) {
  const auto form = detail::Representation<double>::of(w);
  const auto weighted = [form](const Smoothness& f, double frequency, const RuleSink& sink) {
    const Smoothness& own = form->smoothness;
    // The density's own degree counts as oscillation.
    detail::stream_rule(detail::merged(f.edges, own.edges), detail::poles_of_product(f.poles, own.poles),
                        frequency + own.bandwidth + own.degree, [&](Quadrature& piece) {
                          Eigen::Map<Eigen::ArrayXd>(piece.weights.data(), std::ssize(piece.weights)) *=
                              detail::values_at(*form, piece.nodes).array();
                          sink(piece);
                        });
  };
  const Quadrature rule = detail::collected([&](const RuleSink& sink) { weighted({}, 4096, sink); });
  const double mass = std::accumulate(rule.weights.begin(), rule.weights.end(), 0.0);
  Index lowest = 0;
  if (detail::values_at(*form, rule.nodes).minCoeff(&lowest) < -1e-13 * std::abs(mass)) {
    throw InputError(
        fmt::format("a density cannot be negative, as this one is at t = {:.6g}", rule.nodes[lowest] * w.period()));
  }
  if (!(mass > 0)) throw InputError("the density is zero, and has no mass to scale to 1");
  const auto moments = [w, mass](Index count) {
    Vector<Complex> result = w.coefficients(count - 1).tail(count) / mass;
    result[0] = 1;
    return result;
  };
  const auto scaled = [weighted, mass](const Smoothness& f, double frequency, const RuleSink& sink) {
    weighted(f, frequency, [&](Quadrature& piece) {
      scale_weights(piece, 1 / mass);
      sink(piece);
    });
  };
  return Measure({.moments = moments, .rule = scaled, .error = w.resolution_error() / mass});
}

Measure Measure::density(const std::string& expression, double period, const Definitions& definitions) {
  const detail::Expression w = detail::compile_expression(expression, definitions, period);
  if (!w.is_real()) throw InputError("a density must be real");
  return density(detail::written_function(w, detail::Growth::integrable, period).real().with_period(period));
}

Measure Measure::poisson(double r) {
  if (!(r >= 0 && r < 1)) throw InputError(fmt::format("the Poisson measure needs 0 <= r < 1, not {}", r));
  const auto moments = [r](Index count) {
    Vector<Complex> result = detail::long_copy(Vector<Complex>::Zero(count));
    for (Index n = 0; n < count && (n == 0 || result[n - 1].real() > 1e-30); ++n) result[n] = std::pow(r, n);
    return result;
  };
  const auto rule = [r](const Smoothness& f, double frequency, const RuleSink& sink) {
    // The density has poles about (1 − r) / 2π from 0: grade the panels towards it.
    std::vector<double> graded;
    for (int level = 2; std::ldexp(32.0, -level) > 1 - r; ++level) {
      graded.insert(graded.end(), {-std::ldexp(1.0, -level), std::ldexp(1.0, -level)});
    }
    std::ranges::sort(graded);
    detail::stream_rule(detail::merged(f.edges, graded), f.poles, frequency, [&](Quadrature& piece) {
      for (std::size_t i = 0; i < piece.nodes.size(); ++i) {
        piece.weights[i] *=
            (1 - r) * (1 + r) / ((1 - r) * (1 - r) + 4 * r * std::pow(std::sin(detail::pi * piece.nodes[i]), 2));
      }
      sink(piece);
    });
  };
  return Measure({.moments = moments, .rule = rule});
}

Measure Measure::atoms(const std::vector<double>& points, const std::vector<double>& weights) {
  if (points.empty() || points.size() != weights.size()) {
    throw InputError("atoms need one weight a point, and at least one point");
  }
  std::vector<double> folded;
  double total = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    total += weights[i];
    if (!std::isfinite(points[i]) || !(weights[i] > 0) || !std::isfinite(total)) {
      throw InputError(fmt::format("atom {} needs a finite position and a positive weight, not {} and {}", i + 1,
                                   points[i], weights[i]));
    }
    folded.push_back(fold(points[i]));
  }
  Quadrature rule;
  for (const auto& [point, mass] : distribution(folded, weights)) {
    rule.nodes.push_back(point);
    rule.weights.push_back(mass);
  }
  const auto stream = [rule](const detail::RuleSink& sink) {
    Quadrature piece = rule;
    sink(piece);
  };
  const auto moments = [stream](Index count) {
    Vector<Complex> result =
        detail::streamed_sums(stream, *detail::make_series<double>(Vector<Complex>::Ones(1)), count - 1, false);
    result[0] = 1;
    return result;
  };
  const auto at_atoms = [stream, nodes = rule.nodes](const Smoothness& f, double, const RuleSink& sink) {
    for (const double atom : nodes) {
      if (detail::is_within_reach(f.poles, atom))
        throw InputError(fmt::format("a function is not finite at the atom {:.6g}", atom));
    }
    stream(sink);
  };
  const auto touches = [nodes = rule.nodes](const Bounds& span) {
    return std::ranges::lower_bound(nodes, span.lower) != std::ranges::upper_bound(nodes, span.upper);
  };
  return Measure({.moments = moments,
                  .rule = at_atoms,
                  .dimension = std::ssize(rule.nodes),
                  .touches = touches,
                  .support = rule.nodes,
                  .atoms = rule.nodes});
}

Measure Measure::from_moments(std::function<Complex(Index)> moment) {
  if (!moment) throw InputError("a probability measure has the moment 1 at n = 0");
  return Measure(moment_data([moment = std::move(moment)](Index count) -> Vector<Complex> {
    return Vector<Complex>::NullaryExpr(count, [&](Index n) { return moment(n); });
  }));
}

Measure Measure::from_moments(const std::string& expression, const Definitions& definitions) {
  return Measure(moment_data([numbers = detail::IndexedNumbers(detail::Source(expression, definitions))](Index count) {
    return numbers.first(count);
  }));
}

Measure Measure::with_lebesgue(double share) const {
  if (!(share >= 0 && share <= 1))
    throw OptionError("lebesgue", fmt::format("expected a share in [0, 1], got {}", share));
  if (share == 0 || data_->is_lebesgue) return *this;
  if (share == 1) return lebesgue();
  detail::MeasureData data{.moments = {},
                           .rule = {},
                           .blur = data_->blur,
                           .mass_near = data_->mass_near,
                           .error = data_->error,
                           .atoms = data_->atoms,
                           .has_only_moments = data_->has_only_moments};
  data.moments = [own = data_, share](Index count) {
    Vector<Complex> result = own->moments(count);
    result.tail(count - 1) *= 1 - share;
    return result;
  };
  data.rule = [own = data_, even = lebesgue().data_, share](const Smoothness& f, double frequency,
                                                            const RuleSink& sink) {
    for (const auto& part : {own, even}) {
      part->rule(f, frequency, [&](Quadrature& piece) {
        scale_weights(piece, part == even ? share : 1 - share);
        sink(piece);
      });
    }
  };
  return Measure(std::move(data));
}

Vector<Complex> Measure::moments(Index count) const {
  if (count < 1) throw InputError(fmt::format("expected at least one moment, not {}", count));
  require_memory(sizeof(Complex) * static_cast<double>(count), fmt::format("a list of {} moments", count));
  return data_->moments(count);
}

template <Scalar S>
Vector<Complex> Measure::transform(const PeriodicFunction<S>& f, Index count) const {
  if (count < 1) throw InputError(fmt::format("expected at least one integral, not {}", count));
  const detail::Representation<S>& values = *detail::Representation<S>::of(f);
  // A series that was found by sampling knows nothing of the value at a single point.
  const bool series_serves =
      f.degree() && !data_->dimension && series_miss(f, values.series, data_->atoms) <= 1e-11 * values.series.norm();
  if (!f.is_bounded() || (!data_->has_only_moments && !series_serves)) {
    const double frequency = static_cast<double>(count) + values.smoothness.bandwidth;
    const auto rule = [&](const detail::RuleSink& sink) { data_->rule(values.smoothness, frequency, sink); };
    return detail::streamed_sums(rule, values, count - 1, false);
  }
  // Σ_k f̂_k μ̂(n − k), first over the moments with n − k ≥ 0 and then over the others.
  const Index degree = f.degree().value_or(cut_degree);
  const Vector<Complex> c = f.coefficients(degree);
  Vector<Complex> result = moments(count + degree);
  const Vector<Complex> negative = result.segment(1, degree).reverse().conjugate();
  result = detail::long_copy(detail::convolve(result, c).segment(degree, count));
  const Index reached = std::min(degree, count);
  if (degree > 0) result.head(reached) += detail::convolve(negative, c).segment(2 * degree, reached);
  return result;
}

template <Scalar S>
double Measure::integration_error(const PeriodicFunction<S>& f) const {
  const Smoothness& smoothness = detail::Representation<S>::of(f)->smoothness;
  double error = data_->error == 0 ? 0
                                   : data_->error * (f.is_bounded() ? PeriodicC<S>{f.period()}.norm(f)
                                                                    : std::abs(transform(f, 1)[0]));
  if (f.degree()) return error;
  if (data_->has_only_moments) {
    // Moments may hide an atom, on which the value at a single point counts.
    const Vector<Complex> c = f.coefficients(cut_degree);
    return std::max(distance(f, PeriodicFunction<S>::from_coefficients(c, f.period())).sup,
                    series_miss(f, c, smoothness.singularities));
  }
  if (!data_->mass_near) return error;
  const double reach = std::max(data_->blur, 1e-11);  // beyond what is known of the break's own place
  for (const double point : detail::delicate_points(smoothness, data_->blur)) {
    const double mass = data_->mass_near(point);
    double change = 0;
    for (int j = -8; mass > 0 && j < 8; ++j) {
      change = std::max(change, std::abs(f((point + reach * j / 8) * f.period()) - f((point + reach) * f.period())));
    }
    error += mass * change;
  }
  return error;
}

const std::vector<double>& Measure::support() const { return data_->support; }

std::optional<Index> Measure::dimension() const { return data_->dimension; }

#define KACZ_INSTANTIATE(S)                                                             \
  template Vector<Complex> Measure::transform(const PeriodicFunction<S>&, Index) const; \
  template double Measure::integration_error(const PeriodicFunction<S>&) const;
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
