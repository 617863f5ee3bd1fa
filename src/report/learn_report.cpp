#include <fmt/format.h>

#include <kacz/report/report.hpp>

#include "core/resolve.hpp"
#include "report/phrases.hpp"

namespace kacz {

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
                   {"engine", learned.engine}};
  document.facts = {
      {"samples", fmt::format("{}{}", samples.times.size(),
                              samples.missing > 0 ? fmt::format(", and {} skipped as missing", samples.missing) : "")},
      {"residual rms", figure_text(learned.residual_rms)},
      {"prediction rms",
       figure_text(learned.prediction_rms) + ", in the first sweep alone, on each sample before its step"}};
  if (tuning) {
    document.json["cross_validation_rms"] = to_json(tuning->rms);
    const std::string shape =
        options.has("shape") ? fmt::format("--shape {} ", to_text(options.values().at("shape"))) : "";
    document.facts.emplace_back("tuned", fmt::format("{}--relax {} --sweeps {}, with a held-out rms of {}", shape,
                                                     tuning->relax, tuning->sweeps, figure_text(tuning->rms)));
  }
  if (!at.empty()) document.facts.emplace_back("values", values_text(values));
  if (samples.dates) {
    document.notes.push_back(fmt::format("Times are {} since 1970-01-01 00:00.",
                                         options.has("time-unit") ? options.text("time-unit") : "days"));
  }

  std::vector<double> phases, grid;
  for (const double time : samples.times) {
    phases.push_back(period * (fold(time, period) + (fold(time, period) < 0 ? 1 : 0)));
  }
  for (int i = 0; i <= 1000; ++i) grid.push_back(period * i / 1000);
  const std::vector<double> curve = doubles(f(grid));
  document.tables = {{"curve", {{"phase", grid}, {"value", curve}}},
                     {"fit",
                      {{"time", samples.times},
                       {"phase", phases},
                       {"value", samples.values},
                       {"learned", doubles(f(samples.times))}}}};

  Series dots{.label = "samples", .style = Series::Style::points};
  const std::size_t stride = phases.size() / 5000 + 1;
  for (std::size_t i = 0; i < phases.size(); i += stride) {
    dots.x.push_back(phases[i]);
    dots.y.push_back(samples.values[i]);
  }
  document.figures = {{.name = "folded",
                       .title = "Folded samples and the learned curve",
                       .x_label = samples.time_name + ", modulo the period",
                       .y_label = samples.value_name,
                       .series = {dots, {"learned", grid, curve, Series::Style::line, 1}},
                       .caption = stride > 1 ? fmt::format("One sample in {} is drawn.", stride)
                                             : "Every sample, moved into one period."}};
  return Report(std::move(document));
}

}  // namespace kacz
