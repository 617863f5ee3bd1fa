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
    words.push_back((speaks_for_itself ? "" : label_of(study.vary[a].name) + " = ") + short_text(run.point[a]));
  }
  return fmt::format("{}", fmt::join(words, ", "));
}

}  // namespace detail

namespace {

using namespace detail;

constexpr std::size_t most_results = 8;  // lines of a summary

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
    const bool is_median = run.trials.size() > 1 && !is_share(result.study, name);
    const Statistics s = statistics(run.quantities.at(name));
    parts.push_back(fmt::format(
        "{}{} {}{}", is_median ? "median " : "", quantity_label(result.study, name),
        figure_text(typical_value(result.study, run, name)),
        is_median && name == "found" ? fmt::format(" (quantiles 5% and 95%: {:.3g} and {:.3g})", s.q05, s.q95) : ""));
  }
  return fmt::format("{}", fmt::join(parts, "; "));
}

// The errors in L² where theory speaks of those alone.
const StudyErrors& leading_errors(const StudyRun& run) {
  const bool l2 = run.error_l2 && (run.error_l2->theory || !run.predicted_l2.empty()) && !run.error.theory;
  return l2 ? *run.error_l2 : run.error;
}

std::string leading_error_name(const Study& study, const StudyRun& run) {
  return &leading_errors(run) == &run.error ? error_name(space_of(study.model, run.options)) : "L2 error";
}

void add_each_result(Document& document, const StudyResult& result) {
  const Study& study = result.study;
  std::vector<std::size_t> axes(study.vary.size());
  std::iota(axes.begin(), axes.end(), 0);
  for (const StudyRun& run : result.runs) {
    if (run.trials.empty()) continue;
    const StudyErrors& errors = leading_errors(run);
    document.facts.emplace_back(axes.empty() ? "result" : point_text(study, run, axes),
                                study.has_errors()
                                    ? fmt::format("median {} {}; {}", leading_error_name(study, run),
                                                  figure_text(errors.last.median), study_rate_text(errors))
                                    : quantities_text(result, run));
  }
}

// For a larger grid: the least and the largest result, for each combination of the options that are not numbers.
void add_extremes(Document& document, const StudyResult& result) {
  const Study& study = result.study;
  const std::vector<std::string> quantities =
      study.has_errors() ? std::vector<std::string>{""} : leading_quantities(result);
  if (quantities.empty()) return;
  const std::string& quantity = quantities.front();
  std::vector<std::size_t> named, others;
  for (std::size_t a = 0, lines = 1; a < study.vary.size(); ++a) {
    const std::vector<Value>& values = study.vary[a].values;
    const bool splits = !number_in(values.front()) && lines * values.size() <= most_results;
    lines *= splits ? values.size() : 1;
    (splits ? named : others).push_back(a);
  }
  const auto value = [&](const StudyRun* run) {
    return study.has_errors() ? leading_errors(*run).last.median : typical_value(study, *run, quantity);
  };
  const auto lost = [&](const StudyRun* run) { return study.has_errors() && value(run) < run->error_floor; };
  const auto text = [&](const StudyRun* run) {
    return fmt::format("{} ({})", lost(run) ? "under the floor" : figure_text(value(run)),
                       point_text(study, *run, others));
  };
  std::map<std::pair<std::string, std::string>, std::vector<const StudyRun*>> groups;
  for (const StudyRun& run : result.runs) {
    if (run.trials.empty() || std::isnan(value(&run))) continue;
    const std::string what = study.has_errors() ? leading_error_name(study, run) : quantity_label(study, quantity);
    groups[{named.empty() ? "result" : point_text(study, run, named), what}].push_back(&run);
  }
  for (const auto& [key, runs] : groups) {
    const auto [least, largest] = std::ranges::minmax(runs, {}, value);
    const std::string range = std::ranges::all_of(runs, lost)
                                  ? "under the floor throughout"
                                  : fmt::format("least {}, largest {}", text(least), text(largest));
    document.facts.emplace_back(
        key.first,
        fmt::format("{}{}: {}", study.trials > 1 && !is_share(study, quantity) ? "median " : "", key.second, range));
  }
}

void add_facts(Document& document, const StudyResult& result, const ReportTable* published) {
  const Study& study = result.study;
  result.runs.size() <= most_results ? add_each_result(document, result) : add_extremes(document, result);
  for (std::size_t row = 0; published != nullptr && row < published->rows(); ++row) {
    const auto cell = [&](std::size_t column) {
      return std::get<std::vector<std::string>>(published->columns[column].cells)[row];
    };
    document.facts.emplace_back(cell(0), fmt::format("here: {}; {}: {}", cell(1), cell(3), cell(2)));
  }
  if (const auto& find = study.find) {
    document.facts.emplace_back(
        "search", fmt::format("for the {} between {:g} and {:g} at which the {} crosses {:g}", label_of(find->option),
                              find->from, find->to, label_of(find->quantity), find->crosses));
  }
  document.facts.emplace_back("model", study.model.name);
  for (const Study::Axis& axis : study.vary) {
    std::vector<std::string> values(axis.values.size());
    std::ranges::transform(axis.values, values.begin(), short_text);
    document.facts.emplace_back(label_of(axis.name),
                                values.size() <= 6
                                    ? fmt::format("{}", fmt::join(values, ", "))
                                    : fmt::format("{} values, {} to {}", values.size(), values.front(), values.back()));
  }
  document.facts.emplace_back(
      "runs",
      fmt::format("{} x {}{}", counted(std::ssize(result.runs), "grid point"), counted(study.trials, "trial"),
                  result.resumed > 0 ? fmt::format(", {} of them kept from an earlier run", result.resumed) : ""));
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
