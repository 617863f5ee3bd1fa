#pragma once

#include <kacz/studies/study.hpp>

namespace kacz::detail {

/// A rate of the root mean square of some trials, which are the columns, with its interval or the reason for none.
StudyRate with_interval(const Rate& rate, const std::vector<Index>& steps, const Matrix<double>& errors);

/// Withdraws a grid point's intervals where a known kind of event is so rare that its trials may all have missed it.
void withhold_for_rare_events(const Model& model, const Settings& job, StudyRun& run);

}  // namespace kacz::detail
