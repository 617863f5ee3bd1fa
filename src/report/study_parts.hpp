#pragma once

#include <kacz/studies/study.hpp>

#include "report/phrases.hpp"

namespace kacz::detail {

/// A value for a label: short, where the tables have every digit.
std::string short_text(const Value& value);

/// Such as "epsilon = 0.1, classical", for the chosen axes of a grid point.
std::string point_text(const Study& study, const StudyRun& run, const std::vector<std::size_t>& axes);

/// The quantities that a study without errors is about: those that it shows, or else the chief ones that it has.
std::vector<std::string> leading_quantities(const StudyResult& result);

/// What a quantity is called for a person.
std::string quantity_label(const Study& study, const std::string& quantity);

/// Whether a quantity is a yes or no, so that its mean over the trials is the figure to give.
bool is_share(const Study& study, const std::string& quantity);

/// That mean, or else the median; NaN where the grid point lacks the quantity.
double typical_value(const Study& study, const StudyRun& run, const std::string& quantity);

std::vector<ReportTable> study_tables(const StudyResult& result);
/// It warns of what the study asks to show and cannot be drawn.
std::vector<Figure> study_figures(const StudyResult& result, std::vector<std::string>& warnings);

}  // namespace kacz::detail
