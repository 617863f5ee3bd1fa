#include <fmt/format.h>

#include <kacz/report/report.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "report/phrases.hpp"
#include "studies/run_settings.hpp"

namespace kacz {
namespace {

using namespace detail;

std::vector<const MethodResult*> methods_of(const RunResult& result) {
  std::vector<const MethodResult*> methods{&result};
  for (const MethodResult& other : result.compared) methods.push_back(&other);
  return methods;
}

Json method_json(const MethodResult& method, const RunResult& result) {
  Json json{{"method", name(method.method)},
            {"engine", method.engine},
            {"steps", method.steps},
            {"error", to_json(method.error)}};
  if (method.error_l2) json["error_l2"] = to_json(*method.error_l2);
  json["error_floor"] = to_json(method.error_floor);
  json["rate"] = rate_json(method.rate, method.theory);
  if (method.rate_l2) json["rate_l2"] = rate_json(*method.rate_l2, method.theory_l2);
  if (run_settings(result).has("target")) {
    json["steps_to_target"] = method.steps_to_target ? Json(*method.steps_to_target) : Json();
  }
  json["quantities"] = method.quantities;
  json["curve"] = {{"step", method.curve.step}, {"error", method.curve.error}};
  if (!method.curve.error_l2.empty()) json["curve"]["error_l2"] = method.curve.error_l2;
  if (!method.curve.predicted_l2.empty()) json["curve"]["predicted_l2"] = method.curve.predicted_l2;
  json[result.space == Model::Space::vectors ? "x" : "values"] = values_json(method.values);
  return json;
}

std::string method_prefix(const MethodResult& method, const RunResult& result) {
  return result.compared.empty() ? "" : fmt::format("{}: ", name(method.method));
}

// The exact curve has no scatter, so its last points show where its slope has got to, unless an average starts
// among them.
std::string exact_curve_text(const Curve& curve, const Settings& settings) {
  const std::vector<double>& errors = curve.predicted_l2;
  const std::size_t last = errors.size() - 1, before = last - std::min<std::size_t>(last, 2);
  const double slope = std::log(errors[last] / errors[before]) /
                       std::log(static_cast<double>(curve.step[last]) / static_cast<double>(curve.step[before]));
  const Index from = settings.has("average-from") ? settings.integer("average-from") : 0;
  const bool has_slope = std::isfinite(slope) && (from < curve.step[before] || from >= curve.step[last]);
  return fmt::format("the exact root mean square L2 error is {}{}", figure_text(errors[last]),
                     has_slope ? fmt::format(", and ends with the slope {:.2f}", slope) : "");
}

Index sweeps_of(const RunResult& result) {
  const Settings settings = run_settings(result);
  return settings.has("sweeps") ? settings.integer("sweeps") : 1;
}

void add_answer(Document& document, const MethodResult& method, const RunResult& result) {
  const std::string prefix = method_prefix(method, result);
  const auto fact = [&](const std::string& label, const std::string& text) {
    document.facts.emplace_back(prefix + label, text);
  };
  fact(error_name(result.space),
       fmt::format("{} ({} {:.1e})", figure_text(method.error),
                   method.error < method.error_floor ? "under the floor of" : "floor", method.error_floor));
  fact("rate", rate_text(method.rate, method.theory));
  if (const Index sweeps = sweeps_of(result); sweeps > 1 && method.rate.kind == Rate::Kind::geometric)
    fact("a sweep",
         "leaves " + factor_text(std::pow(method.rate.value, method.steps / sweeps)) + " of this signal's error");
  if (method.error_l2) {
    const bool at_end = !method.curve.predicted_l2.empty() && method.curve.step.back() == method.steps;
    fact("L2 error", figure_text(*method.error_l2));
    fact("L2 rate", rate_text(*method.rate_l2, method.theory_l2));
    if (at_end) fact("over all draws", exact_curve_text(method.curve, run_settings(result)));
  }
  if (run_settings(result).has("target")) {
    fact("steps to target", method.steps_to_target ? std::to_string(*method.steps_to_target) : "not reached");
  }
  if (!parts(method.values).empty()) {
    fact(result.space == Model::Space::vectors ? "x" : "values", values_text(method.values));
  }
}

void add_details(Document& document, const MethodResult& method, const RunResult& result) {
  const std::string prefix = method_prefix(method, result);
  for (const auto& [quantity, value] : method.quantities) {
    document.facts.emplace_back(prefix + label_of(quantity), figure_text(value));
  }
  document.facts.emplace_back(prefix + "engine", method.engine + " (the way in which the steps were computed)");
}

ReportTable curve_table(const RunResult& result) {
  ReportTable table{"curve"};
  for (const MethodResult* method : methods_of(result)) {
    const Curve& curve = method->curve;
    for (std::size_t i = 0; i < curve.step.size(); ++i) {
      table.add("method", std::string(name(method->method)));
      table.add("step", static_cast<double>(curve.step[i]));
      table.add("error", curve.error[i]);
      if (!result.curve.error_l2.empty()) {
        table.add("error_l2", curve.error_l2.empty() ? not_a_number : curve.error_l2[i]);
      }
      if (!result.curve.predicted_l2.empty()) {
        table.add("predicted_l2", curve.predicted_l2.empty() ? not_a_number : curve.predicted_l2[i]);
      }
    }
  }
  return table;
}

Figure error_figure(const RunResult& result) {
  Figure figure{.name = "error",
                .title = result.model + ": distance between the signal and the iterate",
                .x_label = "steps",
                .y_label = result.error_l2 ? "error" : error_name(result.space),
                .log_x = true,
                .log_y = true,
                .caption = "The error of the true signal, tails included."};
  int colour = 0;
  const auto add = [&](const std::string& label, const MethodResult& method, const std::vector<double>& errors,
                       const std::optional<Rate>& theory) {
    figure.series.push_back(error_series(label, method.curve.step, errors, method.error_floor, colour++));
    if (const auto law = law_series(theory, figure.series.back(), method.error_floor)) figure.series.push_back(*law);
  };
  std::vector<std::pair<const MethodResult*, int>> with_own_floor;  // and the colour of each
  for (const MethodResult* method : methods_of(result)) {
    if (method->error_floor > 10 * result.error_floor && method->error < 100 * method->error_floor)
      with_own_floor.emplace_back(method, colour);
    const std::string label(name(method->method));
    const std::string prefix = result.compared.empty() ? "" : label + ", ";
    add(method->error_l2 ? prefix + "sup norm" : label, *method, method->curve.error, method->theory);
    if (method->error_l2) add(prefix + "L2 norm", *method, method->curve.error_l2, method->theory_l2);
  }
  if (!result.curve.predicted_l2.empty()) {
    figure.series.push_back(
        error_series("exact rms", result.curve.step, result.curve.predicted_l2, result.error_floor, 6));
    figure.series.back().style = Series::Style::dashed;
  }
  mark_floor(figure, result.error_floor);
  for (const auto& [method, own_colour] : with_own_floor)
    mark_floor(figure, method->error_floor, fmt::format("floor of {}", name(method->method)), own_colour);
  return figure;
}

// With several methods, the last iterate of each; with one, the iterate as it approaches the signal.
void add_reconstruction(Document& document, const RunResult& result) {
  const bool vectors = result.space == Model::Space::vectors, dots = vectors || result.drawn_on_support;
  Figure figure{.name = "reconstruction",
                .title = result.model + ": signal and reconstruction",
                .x_label = vectors ? "entry" : "t",
                .y_label = "value"};
  ReportTable table{"reconstruction"};
  const std::vector<double> signal = parts(result.drawn_signal), signal_imaginary = parts(result.drawn_signal, true);
  for (const MethodResult* method : methods_of(result)) {
    for (const MethodResult::Snapshot& snapshot : method->snapshots) {
      const bool last = &snapshot == &method->snapshots.back(), complex = snapshot.values.index() == 1;
      const std::vector<double> real = parts(snapshot.values), imaginary = parts(snapshot.values, true);
      for (std::size_t i = 0; i < real.size(); ++i) {
        table.add("method", std::string(name(method->method)));
        table.add("step", static_cast<double>(snapshot.step));
        table.add(figure.x_label, result.drawn_at[i]);
        table.add("signal", signal[i]);
        if (vectors ? complex : result.drawn_signal.index() == 1) table.add("signal_imaginary", signal_imaginary[i]);
        table.add("value", real[i]);
        if (result.snapshots.front().values.index() == 1) table.add("value_imaginary", imaginary[i]);
      }
      if (complex) figure.y_label = "real part";
      if (!last && (dots || !result.compared.empty())) continue;
      const int colour = result.compared.empty()
                             ? (last ? 1 : std::array{5, 2, 0}[(&snapshot - method->snapshots.data()) % 3])
                             : static_cast<int>(figure.series.size());
      const std::string label =
          result.compared.empty() ? "after " + counted(snapshot.step, "step") : std::string(name(method->method));
      figure.series.push_back(
          {label, result.drawn_at, real, dots ? Series::Style::points : Series::Style::line, colour});
    }
  }
  // On top, since a good reconstruction would cover it.
  figure.series.push_back(
      {"signal", result.drawn_at, signal, result.drawn_on_support ? Series::Style::points : Series::Style::dashed, 6});
  figure.caption = result.drawn_on_support ? "Drawn on the measure's support, since nothing else counts."
                                           : "The signal beside the iterates.";
  document.figures.push_back(std::move(figure));
  document.tables.push_back(std::move(table));
}

}  // namespace

Report report(const RunResult& result) {
  const std::string method = result.compared.empty() ? fmt::format(", {} method", name(result.method)) : "";
  Document document{"run", fmt::format("{}{}, {}", result.model, method, counted(result.steps, "step")), result.options,
                    result.warnings, result.seconds};
  document.json = {{"model", result.model}, {"signal_norm", to_json(result.signal_norm)}};
  document.json.update(method_json(result, result));
  for (const MethodResult* each : methods_of(result)) add_answer(document, *each, result);
  if (!result.system.empty()) {
    document.json["system"] = result.system;
    document.facts.emplace_back("system", result.system);
  }
  document.facts.emplace_back("signal norm", figure_text(result.signal_norm));
  for (const MethodResult* each : methods_of(result)) add_details(document, *each, result);
  if (run_settings(result).flag("compare")) document.json["compare"] = Json::object();
  for (const MethodResult& other : result.compared) {
    document.json["compare"][std::string(name(other.method))] = method_json(other, result);
  }

  if (run_settings(result).is("schedule", "optimal")) document.notes.push_back(optimal_note);
  if (sweeps_of(result) > 1 && result.space != Model::Space::vectors && result.rate.kind == Rate::Kind::stalled) {
    document.notes.emplace_back(
        "Sweeps repeat a finite list, so the error cannot fall below the signal's distance from its span. An analysis "
        "of the list gives the factor a sweep within that span.");
  }
  document.tables.push_back(curve_table(result));
  document.figures.push_back(error_figure(result));
  if (!result.snapshots.empty() && !result.drawn_at.empty()) add_reconstruction(document, result);
  return Report(std::move(document));
}

}  // namespace kacz
