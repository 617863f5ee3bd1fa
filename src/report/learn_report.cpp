#include <algorithm>

#include <fmt/format.h>

#include <kacz/report/report.hpp>

#include "core/resolve.hpp"
#include "report/phrases.hpp"

namespace kacz {
namespace {

using detail::Series;

constexpr Index most_dots = 5000;

// The samples to draw. Outliers, and samples whose errors say that they mean nothing, would flatten the figure.
struct Drawn {
  Drawn(const Learned& learned, const Samples& samples) {
    std::vector<double> errors = samples.errors;
    const auto middle = errors.begin() + std::ssize(errors) / 2;
    std::ranges::nth_element(errors, middle);
    for (Index n = 0; n < std::ssize(samples.times); ++n) {
      if (!std::ranges::binary_search(learned.outliers, n) && (errors.empty() || samples.errors[n] <= 20 * *middle))
        kept.push_back(n);
    }
    stride = std::ssize(kept) / most_dots + 1;
    if (const Index left = std::ssize(samples.times) - std::ssize(kept); left > 0) {
      remark = errors.empty()
                   ? fmt::format(" {} not drawn.", left == 1 ? "One outlier is" : fmt::format("{} outliers are", left))
                   : fmt::format(" Samples with over 20 times the median error are not drawn: there are {}.", left);
    }
    if (stride > 1) remark += fmt::format(" One sample in {} is drawn.", stride);
  }

  Series dots(const std::string& label, const std::vector<double>& x, const std::vector<double>& y) const {
    Series series{.label = label, .style = Series::Style::points};
    for (Index i = 0; i < std::ssize(kept); i += stride) {
      series.x.push_back(x[kept[i]]);
      series.y.push_back(y[kept[i]]);
    }
    return series;
  }

  // The means of y over equal stretches of x.
  Series trend(const std::vector<double>& x, const std::vector<double>& y) const {
    const Index stretches = std::clamp<Index>(std::ssize(kept) / 20, 2, 40);
    const auto [low, high] = std::ranges::minmax(x);
    Matrix<double> sums = Matrix<double>::Zero(3, stretches);
    for (const Index n : kept) {
      const double place = high > low ? (x[n] / 2 - low / 2) / (high / 2 - low / 2) : 0;
      sums.col(std::min(static_cast<Index>(place * static_cast<double>(stretches)), stretches - 1)) +=
          Eigen::Vector3d(1, x[n], y[n]);
    }
    Series series{.label = "local mean", .style = Series::Style::line, .colour = 1};
    for (const auto& sum : sums.colwise()) {
      if (sum[0] == 0) continue;
      series.x.push_back(sum[1] / sum[0]);
      series.y.push_back(sum[2] / sum[0]);
    }
    return series;
  }

  std::vector<Index> kept;
  Index stride;
  std::string remark;
};

void add_coefficients(detail::Document& document, const PeriodicFunction<double>& f, Index degree) {
  const Vector<Complex> c = f.coefficients(degree);
  document.json["coefficients"] = detail::to_json(c);
  document.facts.emplace_back("c_0, c_1, … (c_-k is the conjugate)",
                              detail::values_text(Vector<Complex>(c.tail(degree + 1))));
  document.notes.emplace_back("The curve is the sum of c_k exp(2 pi i k t / period), where t is the samples' time.");
  document.tables.push_back({"coefficients",
                             {{"k", detail::doubles(Vector<double>::LinSpaced(c.size(), -static_cast<double>(degree),
                                                                              static_cast<double>(degree)))},
                              {"real", detail::doubles(c.real())},
                              {"imaginary", detail::doubles(c.imag())}}});
}

// What a constant would leave of the samples that are no outliers.
double spread_of(const Learned& learned, const Samples& samples) {
  Eigen::ArrayXd kept = Eigen::ArrayXd::Ones(std::ssize(samples.values));
  for (const Index n : learned.outliers) kept[n] = 0;
  const Eigen::Map<const Eigen::ArrayXd> values(samples.values.data(), kept.size());
  return (kept * (values - (kept * values).sum() / kept.sum())).matrix().stableNorm() / std::sqrt(kept.sum());
}

}  // namespace

Report report(const Learned& learned, const Samples& samples, const std::vector<double>& at, const Settings& options,
              const std::optional<Tuning>& tuning) {
  using namespace detail;
  const PeriodicFunction<double>& f = learned.function;
  const double period = f.period();
  const Vector<double> values = f(at);
  Document document{"learn", fmt::format("{} over the period {}", samples.value_name, period), options,
                    learned.warnings, learned.seconds};
  document.json = {{"samples", samples.times.size()},
                   {"missing", samples.missing},
                   {"mean", to_json(learned.mean)},
                   {"values", to_json(values)},
                   {"residual_rms", to_json(learned.residual_rms)},
                   {"prediction_rms", to_json(learned.prediction_rms)},
                   {"steps", learned.steps},
                   {"engine", learned.engine},
                   {"outliers", learned.outliers}};
  if (samples.from_arrays) {
    for (Json& position : document.json["outliers"]) position = samples.lines.at(position.get<Index>());
  } else if (!samples.lines.empty()) {
    document.json["outlier_lines"] = Json::array();
    for (const Index n : learned.outliers) document.json["outlier_lines"].push_back(samples.lines.at(n));
  }
  document.facts = {
      {"residual rms", figure_text(learned.residual_rms) +
                           (samples.errors.empty() ? ", of a spread of " + figure_text(spread_of(learned, samples))
                                                   : ", weighted by the errors")},
      {"prediction rms",
       figure_text(learned.prediction_rms) + ", in the first sweep alone, on each sample before its step"}};
  if (tuning) {
    document.json["cross_validation_rms"] = to_json(tuning->rms);
    const std::string shape =
        options.has("shape") ? fmt::format("--shape {} ", to_text(options.values().at("shape"))) : "";
    document.facts.emplace_back(
        "tuned",
        fmt::format(
            "{}--relax {} --sweeps {}{}{}, with a held-out rms of {}", shape, tuning->relax, tuning->sweeps,
            options.has("order") ? " --order " + options.text("order") : "",
            options.has("average-from") ? fmt::format(" --average-from {}", options.integer("average-from")) : "",
            figure_text(tuning->rms)));
  }
  if (!at.empty()) document.facts.emplace(document.facts.begin(), "values at --eval", values_text(values));
  document.facts.emplace_back(
      "samples", fmt::format("{}{}", samples.times.size(),
                             samples.missing > 0 ? fmt::format(", and {} skipped as missing", samples.missing) : ""));
  if (samples.dates) {
    document.notes.push_back(fmt::format("Times are {} since 1970-01-01 00:00.",
                                         options.has("time-unit") ? options.text("time-unit") : "days"));
  }

  std::vector<double> phases, grid;
  for (const double time : samples.times) {
    phases.push_back(period * (fold(time, period) + (fold(time, period) < 0 ? 1 : 0)));
  }
  for (int i = 0; i <= 1000; ++i) grid.push_back(period * i / 1000);
  const std::vector<double> curve = doubles(f(grid)), fitted = doubles(f(samples.times));
  std::vector<double> residuals(fitted.size());
  std::ranges::transform(samples.values, fitted, residuals.begin(), std::minus());
  document.tables = {
      {"curve", {{"phase", grid}, {"value", curve}}},
      {"fit", {{"time", samples.times}, {"phase", phases}, {"value", samples.values}, {"learned", fitted}}}};
  if (options.has("coefficients")) add_coefficients(document, f, options.integer("coefficients"));

  const Drawn drawn(learned, samples);
  document.figures = {
      {.name = "folded",
       .title = "Folded samples and the learned curve",
       .x_label = samples.time_name + ", modulo the period",
       .y_label = samples.value_name,
       .series = {drawn.dots("samples", phases, samples.values), {"learned", grid, curve, Series::Style::line, 1}},
       .caption = "The samples, moved into one period." + drawn.remark},
      {.name = "residuals",
       .title = "Residuals against time",
       .x_label = samples.dates ? fmt::format("{}, in {} since 1970", samples.time_name,
                                              options.has("time-unit") ? options.text("time-unit") : "days")
                                : samples.time_name,
       .y_label = samples.value_name + " less the curve",
       .series = {drawn.dots("residuals", samples.times, residuals), drawn.trend(samples.times, residuals)},
       .caption = "A slope or a slow wave here is something that the period does not explain." + drawn.remark}};
  return Report(std::move(document));
}

}  // namespace kacz
