#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/report/report.hpp>

#include "core/resolve.hpp"
#include "core/text.hpp"
#include "report/study_parts.hpp"
#include "studies/job_options.hpp"

namespace kacz {
namespace detail {

std::string short_text(const Value& value) {
  return std::holds_alternative<double>(value) ? fmt::format("{:.4g}", std::get<double>(value)) : to_text(value);
}

std::string point_text(const Study& study, const StudyRun& run, const std::vector<std::size_t>& axes) {
  std::vector<std::string> words;
  for (const std::size_t a : axes) {
    const bool speaks_for_itself = std::holds_alternative<std::string>(run.point[a]);
    words.push_back((speaks_for_itself ? "" : study.vary[a].name + " = ") + short_text(run.point[a]));
  }
  return fmt::format("{}", fmt::join(words, ", "));
}

}  // namespace detail

namespace {

using namespace detail;

Json statistics_json(const Statistics& s) {
  return {{"mean", to_json(s.mean)},
          {"rms", to_json(s.rms)},
          {"median", to_json(s.median)},
          {"q05", to_json(s.q05)},
          {"q95", to_json(s.q95)}};
}

Json run_json(const StudyRun& run) {
  Json json{{"options", to_json(run.options)},
            {"trials", run.trials.size()},
            {"failure", run.failure.empty() ? Json() : Json(run.failure)},
            {"error", nullptr},
            {"rate", nullptr}};
  if (run.trials.empty()) return json;
  json["quantities"] = Json::object();
  for (const auto& [quantity, values] : run.quantities)
    json["quantities"][quantity] = statistics_json(statistics(values));
  if (run.steps.empty()) return json;
  json["engine"] = run.engine;
  json["error_floor"] = to_json(run.error_floor);
  Json curve{{"step", run.steps}};
  const auto add_errors = [&](const StudyErrors& errors, const std::string& suffix) {
    json["error" + suffix] = statistics_json(errors.last);
    json["rate" + suffix] = rate_json(errors.rate, errors.theory);
    json["rate" + suffix]["interval"] = to_json(errors.rate.interval);
    json["rate" + suffix]["interval_reason"] = errors.rate.interval ? Json() : Json(errors.rate.interval_reason);
    for (const Statistics& point : errors.curve) {
      const Json each = statistics_json(point);
      for (const auto& item : each.items()) curve["error" + suffix + "_" + item.key()].push_back(item.value());
    }
  };
  add_errors(run.error, "");
  if (run.error_l2) add_errors(*run.error_l2, "_l2");
  if (!run.predicted_l2.empty()) curve["predicted_l2"] = run.predicted_l2;
  json["curve"] = curve;
  return json;
}

std::string quantities_text(const StudyResult& result, const StudyRun& run) {
  constexpr std::size_t most = 3;
  std::vector<std::string> parts;
  for (const std::string& name : leading_quantities(result)) {
    if (parts.size() == most || !run.quantities.contains(name)) continue;
    parts.push_back(fmt::format("{}{} {}", run.trials.size() > 1 && !is_share(result.study, name) ? "median " : "",
                                quantity_label(result.study, name),
                                figure_text(typical_value(result.study, run, name))));
  }
  return fmt::format("{}", fmt::join(parts, "; "));
}

void add_facts(Document& document, const StudyResult& result, const ReportTable* published) {
  const Study& study = result.study;
  document.facts = {
      {"model", study.model.name},
      {"runs", fmt::format("{} x {}{}", counted(std::ssize(result.runs), "grid point"), counted(study.trials, "trial"),
                           result.resumed > 0 ? fmt::format(", {} of them from the journal", result.resumed) : "")}};
  if (const auto& find = study.find) {
    document.facts.emplace_back(
        "search", fmt::format("for the {} between {:g} and {:g} at which {} crosses {:g}", find->option, find->from,
                              find->to, find->quantity, find->crosses));
  }
  for (const Study::Axis& axis : study.vary) {
    std::vector<std::string> values(axis.values.size());
    std::ranges::transform(axis.values, values.begin(), short_text);
    document.facts.emplace_back(axis.name, values.size() <= 6 ? fmt::format("{}", fmt::join(values, ", "))
                                                              : fmt::format("{} values, {} to {}", values.size(),
                                                                            values.front(), values.back()));
  }
  std::vector<std::size_t> axes(study.vary.size());
  std::iota(axes.begin(), axes.end(), 0);
  for (const StudyRun& run : result.runs) {
    if (result.runs.size() > 8 || run.trials.empty()) continue;
    if (!study.has_errors()) {
      document.facts.emplace_back(axes.empty() ? "result" : point_text(study, run, axes), quantities_text(result, run));
      continue;
    }
    const StudyErrors& errors = run.error_l2 && (run.error_l2->theory || !run.predicted_l2.empty()) && !run.error.theory
                                    ? *run.error_l2
                                    : run.error;
    document.facts.emplace_back(
        axes.empty() ? "result" : point_text(study, run, axes),
        fmt::format("median {} {}; {}",
                    &errors == &run.error ? error_name(space_of(study.model, run.options)) : "L2 error",
                    figure_text(errors.last.median), study_rate_text(errors)));
  }
  for (std::size_t row = 0; published != nullptr && row < published->rows(); ++row) {
    const auto cell = [&](std::size_t column) {
      return std::get<std::vector<std::string>>(published->columns[column].cells)[row];
    };
    document.facts.emplace_back(cell(0), fmt::format("here: {}; {}: {}", cell(1), cell(3), cell(2)));
  }
}

}  // namespace

Report report(const StudyResult& result) {
  const Study& study = result.study;
  Settings options = study.options;
  options.set("model", study.model.name);
  options.set("trials", study.trials);
  options.set("seed", static_cast<std::int64_t>(study.seed));
  Document document{"study", study.title.empty() ? "Study of " + study.model.name : study.title, options,
                    result.warnings, result.seconds};
  document.json = {{"model", study.model.name}, {"title", study.title},         {"fingerprint", result.fingerprint},
                   {"vary", Json::object()},    {"trial_seeds", Json::array()}, {"runs", Json::array()}};
  for (const Study::Axis& axis : study.vary) {
    for (const Value& value : axis.values) document.json["vary"][axis.name].push_back(to_json(value));
  }
  for (Index trial = 0; trial < study.trials; ++trial) document.json["trial_seeds"].push_back(trial_seed(study, trial));
  for (const StudyRun& run : result.runs) document.json["runs"].push_back(run_json(run));

  document.json["task"] = study.task == Study::Task::run ? "run" : "analyze";
  if (const auto& find = study.find) {
    document.json["find"] = {{"option", find->option},
                             {"from", find->from},
                             {"to", find->to},
                             {"quantity", find->quantity},
                             {"crosses", find->crosses}};
  }

  document.tables = study_tables(result);
  document.figures = study_figures(result, document.warnings);
  add_facts(document, result, document.tables.front().name == "published" ? &document.tables.front() : nullptr);
  if (!study.description.empty()) document.notes.push_back(study.description);
  if (std::ranges::any_of(result.runs, [](const StudyRun& run) { return run.options.is("schedule", "optimal"); }))
    document.notes.push_back(optimal_note);
  return Report(std::move(document));
}

}  // namespace kacz
