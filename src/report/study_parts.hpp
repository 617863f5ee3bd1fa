#pragma once

#include <kacz/studies/study.hpp>

#include "report/phrases.hpp"

namespace kacz::detail {

/// A value for a label: short, where the tables have every digit.
std::string short_text(const Value& value);

/// Such as "epsilon = 0.1, classical", for the chosen axes of a grid point.
std::string point_text(const Study& study, const StudyRun& run, const std::vector<std::size_t>& axes);

std::vector<ReportTable> study_tables(const StudyResult& result);
std::vector<Figure> study_figures(const StudyResult& result);

}  // namespace kacz::detail
