
#include "core/numbers.hpp"
#include "report/study_parts.hpp"

namespace kacz::detail {
namespace {

// The chief quantities of an analysis, in the order in which a report gives them.
const std::vector<std::pair<std::string, std::string>>& chief_quantities() {
  static const std::vector<std::pair<std::string, std::string>> all{
      {"spectral_radius", "spectral radius of a sweep"},
      {"effective", "share of effective pairs"},
      {"stability_radius", "stability radius"},
      {"random_radius", "mean-square factor in random order"},
      {"worst_error", "worst L2 error"},
      {"riesz_lower", "lower Riesz bound"},
      {"riesz_upper", "upper Riesz bound"},
      {"partial_sum_norm", "norm of x -> x_n"},
      {"mean_square_gain", "mean-square gain"}};
  return all;
}

}  // namespace

std::vector<std::string> leading_quantities(const StudyResult& result) {
  std::vector<std::string> names = result.study.show;
  if (names.empty()) {
    names = {"found"};
    for (const auto& [name, label] : chief_quantities()) names.push_back(name);
  }
  std::erase_if(names, [&](const std::string& name) {
    return std::ranges::none_of(result.runs, [&](const StudyRun& run) { return run.quantities.contains(name); });
  });
  return names;
}

std::string quantity_label(const Study& study, const std::string& quantity) {
  if (study.find && quantity == "found") return study.find->option + " at the crossing";
  for (const auto& [name, label] : chief_quantities()) {
    if (name == quantity && study.task == Study::Task::analyze) return label;
  }
  return quantity;
}

bool is_share(const Study& study, const std::string& quantity) {
  const std::array endings{"effective", "certified",    "marginal", "symmetric",
                           "positive",  "biorthogonal", "definite", "stable"};
  return study.task == Study::Task::analyze &&
         std::ranges::any_of(endings, [&](const char* end) { return quantity.ends_with(end); });
}

double typical_value(const Study& study, const StudyRun& run, const std::string& quantity) {
  if (!run.quantities.contains(quantity)) return not_a_number;
  const Statistics s = statistics(run.quantities.at(quantity));
  return is_share(study, quantity) ? s.mean : s.median;
}

}  // namespace kacz::detail
