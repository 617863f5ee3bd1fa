#pragma once

#include <kacz/models/model.hpp>
#include <kacz/studies/study.hpp>

#include "report/document.hpp"
#include "report/labels.hpp"

// What several reports say and draw alike.
namespace kacz::detail {

/// Six digits, or "overflow".
std::string figure_text(double value);
std::string figure_text(Complex value);
std::string figure_text(const Bounds& bounds);
/// The same, or "0 (to rounding)" for a value under that size.
std::string rounded_text(double value, double rounding);
/// A factor, with enough digits to show its distance from 1.
std::string factor_text(double factor);
/// The first few entries.
std::string values_text(const Values& values);

/// Such as "algebraic, n^-0.75 (steps 100 to 10000)".
std::string rate_text(const Rate& rate, const std::optional<Rate>& theory = {},
                      const std::optional<Bounds>& interval = {}, const std::string& no_interval = {});
std::string study_rate_text(const StudyErrors& errors);
Json rate_json(const Rate& rate, const std::optional<Rate>& theory = {});

Json values_json(const Values& values);
/// The real or the imaginary parts.
std::vector<double> parts(const Values& values, bool imaginary = false);

template <class Range>
std::vector<double> doubles(const Range& range) {
  return {range.begin(), range.end()};
}

/// What a report says beside a run with --schedule optimal.
inline const std::string optimal_note =
    "The optimal schedule knows the signal's spectrum, so it is a yardstick and not a method. It makes each next mean "
    "square least, and another schedule may do better in the long run.";

/// What the error is called in a model's space.
std::string error_name(Model::Space space);
/// The same for a study, in which the space may differ between grid points.
std::string error_name(const StudyResult& result);

/// An error curve for logarithmic axes, on which 0 has no place: it is drawn a hundred times below the floor.
Series error_series(std::string label, const std::vector<Index>& steps, std::vector<double> errors, double floor,
                    int colour);
/// The law of a geometric or algebraic rate, as a dashed line a little above the late part of a curve.
std::optional<Series> law_series(const std::optional<Rate>& theory, const Series& curve, double floor);
/// Adds a line at the floor, where a curve comes near it.
void mark_floor(Figure& figure, double floor, const std::string& label = "error floor", int colour = -1);

}  // namespace kacz::detail
