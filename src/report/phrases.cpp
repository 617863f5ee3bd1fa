#include "report/phrases.hpp"

#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/numbers.hpp"
#include "studies/job_options.hpp"

namespace kacz::detail {
namespace {

std::string law_text(const Rate& rate) {
  switch (rate.kind) {
    case Rate::Kind::geometric:
      return std::isnan(rate.value) ? "geometric, by a factor too close to 1 to tell"
                                    : fmt::format("geometric, {} a step", factor_text(rate.value));
    case Rate::Kind::algebraic: return fmt::format("algebraic, n^-{:.3g}", rate.value);
    case Rate::Kind::stalled: return std::isnan(rate.value) ? "stalled" : fmt::format("stalled at {:.4g}", rate.value);
    case Rate::Kind::exact: return fmt::format("exact, to the floor, by step {}", rate.to);
    default: return std::string(name(rate.kind));
  }
}

}  // namespace

std::string figure_text(double value) { return std::isfinite(value) ? fmt::format("{:.6g}", value) : "overflow"; }
std::string figure_text(Complex value) {
  return is_finite(value) ? fmt::format("{:.6g}{:+.6g}j", value.real(), value.imag()) : "overflow";
}
std::string figure_text(const Bounds& bounds) {
  return fmt::format("[{}, {}]", figure_text(bounds.lower), figure_text(bounds.upper));
}

std::string factor_text(double factor) {
  const int digits =
      std::clamp(3 - static_cast<int>(std::floor(std::log10(std::max(std::abs(1 - factor), 1e-15)))), 4, 16);
  return fmt::format("{:.{}g}", factor, digits);
}

std::string rounded_text(double value, double rounding) {
  return value != 0 && std::abs(value) < rounding ? "0 (to rounding)" : figure_text(value);
}

std::string values_text(const Values& values) {
  return std::visit(
      [](const auto& vector) {
        std::vector<std::string> shown;
        for (Index i = 0; i < std::min<Index>(vector.size(), 8); ++i) shown.push_back(figure_text(vector[i]));
        if (vector.size() > 8) shown.push_back(fmt::format("... ({} in all)", vector.size()));
        return fmt::format("{}", fmt::join(shown, ", "));
      },
      values);
}

std::string rate_text(const Rate& rate, const std::optional<Rate>& theory, const std::optional<Bounds>& interval,
                      const std::string& no_interval) {
  std::string text = law_text(rate);
  if (interval) {
    const auto end = [&](double value) {
      return rate.kind == Rate::Kind::geometric ? factor_text(value) : fmt::format("{:.3g}", value);
    };
    text += fmt::format(", 95% interval {} to {}", end(interval->lower), end(interval->upper));
  } else if (!no_interval.empty()) {
    text += fmt::format(", no interval: {}", no_interval);
  }
  if (rate.kind != Rate::Kind::unclear && rate.kind != Rate::Kind::exact) {
    text += fmt::format(" (steps {} to {})", rate.from, rate.to);
  }
  if (rate.kind == Rate::Kind::algebraic && std::abs(rate.slope + rate.value) > rate.value / 8)
    text += fmt::format(", but the last decade's slope is {:.3g}", rate.slope);
  if (std::isnan(rate.value) && std::isfinite(rate.slope) && rate.kind != Rate::Kind::exact)
    text += fmt::format(", slope {:.3g}", rate.slope);
  if (!theory) return text;
  const bool differs = theory->kind != rate.kind && rate.kind != Rate::Kind::unclear && rate.kind != Rate::Kind::exact;
  return text + (differs ? "; but theory, in the long run: " : "; theory: ") + law_text(*theory);
}

std::string study_rate_text(const StudyErrors& errors) {
  const bool expected = errors.trials.size() > 1 && std::isfinite(errors.rate.value);
  return rate_text(errors.rate, errors.theory, errors.trials.size() > 1 ? errors.rate.interval : std::nullopt,
                   expected ? errors.rate.interval_reason : "");
}

Json rate_json(const Rate& rate, const std::optional<Rate>& theory) {
  return {{"kind", name(rate.kind)},
          {"value", to_json(rate.value)},
          {"range", {rate.from, rate.to}},
          {"slope", to_json(rate.slope)},
          {"theory", theory ? Json{{"kind", name(theory->kind)}, {"value", to_json(theory->value)}} : Json()}};
}

Json values_json(const Values& values) {
  return std::visit([](const auto& vector) { return to_json(vector); }, values);
}

std::vector<double> parts(const Values& values, bool imaginary) {
  return std::visit(
      [&](const auto& vector) {
        return doubles(imaginary ? Vector<double>(vector.imag()) : Vector<double>(vector.real()));
      },
      values);
}

std::string error_name(Model::Space space) {
  if (space == Model::Space::vectors) return "error";
  return space == Model::Space::c ? "sup error" : "L2 error";
}

std::string error_name(const StudyResult& result) {
  std::set<Model::Space> spaces;
  for (const StudyRun& run : result.runs) {
    if (!run.trials.empty()) spaces.insert(space_of(result.study.model, run.options));
  }
  return spaces.size() == 1 ? error_name(*spaces.begin()) : "error";
}

Series error_series(std::string label, const std::vector<Index>& steps, std::vector<double> errors, double floor,
                    int colour) {
  for (double& error : errors) error = std::max(error, floor / 100);
  return {std::move(label), doubles(steps), std::move(errors), Series::Style::line_points, colour};
}

std::optional<Series> law_series(const std::optional<Rate>& theory, const Series& curve, double floor) {
  if (!theory || (theory->kind != Rate::Kind::geometric && theory->kind != Rate::Kind::algebraic)) return std::nullopt;
  std::size_t end = curve.x.size();
  while (end > 0 && !(std::isfinite(curve.y[end - 1]) && curve.y[end - 1] > 30 * floor)) --end;
  if (end < 4 || std::isnan(theory->value)) return std::nullopt;
  const std::string label = theory->kind == Rate::Kind::geometric ? factor_text(theory->value) + "^n"
                                                                  : fmt::format("n^-{:.3g}", theory->value);
  Series law{.label = "theory: " + label, .style = Series::Style::dashed, .colour = curve.colour};
  const double last = curve.x[end - 1];
  for (std::size_t i = end / 2; i < end; ++i) {
    const double n = curve.x[i];
    law.x.push_back(n);
    law.y.push_back(2 * curve.y[end - 1] *
                    (theory->kind == Rate::Kind::geometric ? std::pow(theory->value, n - last)
                                                           : std::pow(n / last, -theory->value)));
  }
  return law;
}

void mark_floor(Figure& figure, double floor, const std::string& label, int colour) {
  Bounds span{infinity, 0};
  bool near = false;
  for (const Series& series : figure.series) {
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (series.x[i] > 0 || !figure.log_x) {
        span = {std::min(span.lower, series.x[i]), std::max(span.upper, series.x[i])};
      }
      near = near || series.y[i] < 100 * floor;
    }
  }
  if (!near || floor <= 0) return;
  figure.series.push_back({label, {span.lower, span.upper}, {floor, floor}, Series::Style::dashed, colour});
  constexpr std::string_view meaning =
      " Below the floor, values are rounding or discretisation, and are drawn no lower than a hundredth of it.";
  if (!figure.caption.ends_with(meaning)) figure.caption += meaning;
}

}  // namespace kacz::detail
