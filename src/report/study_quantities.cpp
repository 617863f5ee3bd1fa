#include "core/numbers.hpp"
#include "report/study_parts.hpp"

namespace kacz::detail {
namespace {

// The chief quantities of an analysis, in the order in which a report gives them.
constexpr std::array chief_quantities{"spectral_radius", "effective",        "stability_radius",
                                      "random_radius",   "worst_error",      "riesz_lower",
                                      "riesz_upper",     "partial_sum_norm", "mean_square_gain"};

}  // namespace

std::vector<std::string> leading_quantities(const StudyResult& result) {
  std::vector<std::string> names = result.study.show;
  if (names.empty()) {
    names = {"found"};
    names.insert(names.end(), chief_quantities.begin(), chief_quantities.end());
  }
  std::erase_if(names, [&](const std::string& name) {
    return std::ranges::none_of(result.runs, [&](const StudyRun& run) { return run.quantities.contains(name); });
  });
  return names;
}

std::string quantity_label(const Study& study, const std::string& quantity) {
  if (study.find && quantity == "found") return label_of(study.find->option) + " at the crossing";
  return quantity == "effective" && is_share(study, quantity) ? "share of effective pairs" : label_of(quantity);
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
