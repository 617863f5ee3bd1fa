#include <numeric>
#include <set>

#include <fmt/format.h>

#include "core/numbers.hpp"
#include "core/resolve.hpp"
#include "report/study_parts.hpp"

namespace kacz::detail {
namespace {

constexpr std::string_view varied_mark = "vary_";

// The columns that say which grid point a row is about. They bear a mark, until drop_marks finds their names free.
void add_point(ReportTable& table, const StudyResult& result, const StudyRun& run) {
  table.add("run", static_cast<double>(&run - result.runs.data()));
  for (std::size_t a = 0; a < run.point.size(); ++a) {
    const std::optional<double> number = number_in(run.point[a]);
    const std::string column = fmt::format("{}{}", varied_mark, result.study.vary[a].name);
    number ? table.add(column, *number) : table.add(column, to_text(run.point[a]));
  }
}

// A varied name has one spelling in all the tables.
void drop_marks(std::vector<ReportTable>& tables, const Study& study) {
  for (std::size_t a = 0; a < study.vary.size(); ++a) {
    const std::string& name = study.vary[a].name;
    const auto has_it = [&](const ReportTable& table) {
      return std::ranges::count(table.columns, name, &TableColumn::name) > 0;
    };
    if (std::ranges::any_of(tables, has_it)) continue;
    for (ReportTable& table : tables) {
      if (!table.columns.empty()) table.columns[a + 1].name = name;
    }
  }
}

void add_statistics(ReportTable& table, const std::string& name, const Statistics* s) {
  for (const auto& [suffix, part] : {std::pair{"_mean", &Statistics::mean},
                                     {"_rms", &Statistics::rms},
                                     {"_median", &Statistics::median},
                                     {"_q05", &Statistics::q05},
                                     {"_q95", &Statistics::q95}}) {
    table.add(name + suffix, s != nullptr ? s->*part : not_a_number);
  }
}

void add_rate(ReportTable& table, const std::string& column, const StudyErrors* errors) {
  const StudyRate rate = errors != nullptr ? errors->rate : StudyRate();
  const std::optional<Rate> theory = errors != nullptr ? errors->theory : std::nullopt;
  table.add(column + "_kind", std::string(errors != nullptr ? name(rate.kind) : ""));
  table.add(column + "_value", rate.value);
  table.add(column + "_low", rate.interval ? rate.interval->lower : not_a_number);
  table.add(column + "_high", rate.interval ? rate.interval->upper : not_a_number);
  table.add(column + "_from", errors != nullptr ? static_cast<double>(rate.from) : not_a_number);
  table.add(column + "_to", errors != nullptr ? static_cast<double>(rate.to) : not_a_number);
  table.add(column + "_slope", rate.slope);
  table.add(column + "_theory", theory ? theory->value : not_a_number);
}

// Which columns any grid point needs.
struct Layout {
  explicit Layout(const StudyResult& result) {
    for (const StudyRun& run : result.runs) {
      l2 = l2 || run.error_l2;
      predicted = predicted || !run.predicted_l2.empty();
      failures = failures || !run.failure.empty();
      for (const auto& [quantity, values] : run.quantities) quantities.insert(quantity);
    }
  }

  bool l2 = false, predicted = false, failures = false;
  std::set<std::string> quantities;
};

ReportTable runs_table(const StudyResult& result, const Layout& layout) {
  ReportTable table{"runs"};
  for (const StudyRun& run : result.runs) {
    add_point(table, result, run);
    table.add("trials", static_cast<double>(run.trials.size()));
    const auto add_errors = [&](const StudyErrors* errors, const std::string& suffix) {
      add_statistics(table, "error" + suffix, errors != nullptr ? &errors->last : nullptr);
      add_rate(table, "rate" + suffix, errors);
    };
    if (result.study.has_errors()) add_errors(run.trials.empty() ? nullptr : &run.error, "");
    if (layout.l2) add_errors(run.error_l2 ? &*run.error_l2 : nullptr, "_l2");
    if (result.study.has_errors()) table.add("error_floor", run.trials.empty() ? not_a_number : run.error_floor);
    for (const std::string& quantity : layout.quantities) {
      const std::optional<Statistics> s =
          run.quantities.contains(quantity) ? std::optional(statistics(run.quantities.at(quantity))) : std::nullopt;
      add_statistics(table, quantity, s ? &*s : nullptr);
    }
    table.add("failure", run.failure);
  }
  return table;
}

// The same for reading.
ReportTable overview_table(const StudyResult& result, const Layout& layout) {
  const std::string error = error_name(result);
  const std::vector<std::string> leading =
      result.study.has_errors() ? std::vector<std::string>() : leading_quantities(result);
  ReportTable table{.name = "overview", .caption = result.study.has_errors() ? "Last errors and rates" : "Results"};
  if (!result.study.has_errors() && result.study.trials > 1) {
    const bool shares = std::ranges::any_of(leading, [&](const auto& name) { return is_share(result.study, name); });
    table.caption = shares ? "Medians over the trials, and shares" : "Medians over the trials";
  }
  for (const StudyRun& run : result.runs) {
    add_point(table, result, run);
    const bool ran = !run.trials.empty();
    if (result.study.has_errors()) {
      table.add("median " + error, ran ? run.error.last.median : not_a_number);
      table.add("rate", ran ? study_rate_text(run.error) : "");
    }
    for (const std::string& name : leading)
      table.add(quantity_label(result.study, name), typical_value(result.study, run, name));
    for (std::size_t r = 0; r < run.references.size(); ++r)
      table.add(fmt::format("reference {}: {}", r + 1, result.study.references[r].label), run.references[r]);
    if (layout.l2) {
      table.add("rms L2 error", run.error_l2 ? run.error_l2->last.rms : not_a_number);
      if (layout.predicted) table.add("exact rms", run.predicted_l2.empty() ? not_a_number : run.predicted_l2.back());
      table.add("L2 rate", run.error_l2 ? study_rate_text(*run.error_l2) : "");
    }
    if (layout.failures) table.add("failure", run.failure);
  }
  return table;
}

ReportTable curves_table(const StudyResult& result, const Layout& layout) {
  ReportTable table{"curves"};
  for (const StudyRun& run : result.runs) {
    for (std::size_t i = 0; i < run.steps.size(); ++i) {
      add_point(table, result, run);
      table.add("step", static_cast<double>(run.steps[i]));
      add_statistics(table, "error", &run.error.curve[i]);
      if (layout.l2) add_statistics(table, "error_l2", run.error_l2 ? &run.error_l2->curve[i] : nullptr);
      if (layout.predicted) table.add("predicted_l2", run.predicted_l2.empty() ? not_a_number : run.predicted_l2[i]);
    }
  }
  return table;
}

ReportTable trials_table(const StudyResult& result, const Layout& layout) {
  ReportTable table{"trials"};
  for (const StudyRun& run : result.runs) {
    for (std::size_t i = 0; i < run.trials.size(); ++i) {
      add_point(table, result, run);
      table.add("trial", static_cast<double>(run.trials[i]));
      table.add("seed", static_cast<double>(trial_seed(result.study, run.trials[i])));
      if (result.study.has_errors()) table.add("error", run.error.trials[i]);
      if (layout.l2) table.add("error_l2", run.error_l2 ? run.error_l2->trials[i] : not_a_number);
      for (const std::string& quantity : layout.quantities) {
        table.add(quantity, run.quantities.contains(quantity) ? run.quantities.at(quantity)[i] : not_a_number);
      }
    }
  }
  return table;
}

std::string our_figure(const StudyRun& run, const std::string& quantity) {
  const std::vector<double>* values = run.quantities.contains(quantity) ? &run.quantities.at(quantity) : nullptr;
  if (quantity == "error") values = &run.error.trials;
  if (quantity == "error_l2" && run.error_l2) values = &run.error_l2->trials;
  if (values == nullptr || values->empty()) return "not measured";
  const Statistics s = statistics(*values);
  const auto text = [](double value) {
    return value >= 1e3 && value < 1e9 ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
  };
  return fmt::format("median {}, mean {}, 90% from {} to {}", text(s.median), text(s.mean), text(s.q05), text(s.q95));
}

ReportTable published_table(const StudyResult& result) {
  const Study& study = result.study;
  ReportTable table{"published"};
  std::vector<std::size_t> axes(study.vary.size());
  std::iota(axes.begin(), axes.end(), 0);
  for (const Study::Published& published : study.published) {
    for (const StudyRun& run : result.runs) {
      const auto agrees = [&](std::size_t a) {
        return !published.where.has(study.vary[a].name) ||
               to_text(published.where.values().at(study.vary[a].name)) == to_text(run.point[a]);
      };
      if (!std::ranges::all_of(axes, agrees)) continue;
      table.add("quantity", published.quantity + (axes.empty() ? "" : ", " + point_text(study, run, axes)));
      table.add("here", our_figure(run, published.quantity));
      table.add("there", published.value);
      table.add("source", published.source);
    }
  }
  return table;
}

}  // namespace

std::vector<ReportTable> study_tables(const StudyResult& result) {
  const Layout layout(result);
  std::vector<ReportTable> tables{overview_table(result, layout), runs_table(result, layout),
                                  curves_table(result, layout), trials_table(result, layout)};
  if (!result.study.has_errors()) tables.erase(tables.begin() + 2);
  drop_marks(tables, result.study);
  if (ReportTable published = published_table(result); published.rows() > 0)
    tables.insert(tables.begin(), std::move(published));
  return tables;
}

}  // namespace kacz::detail
