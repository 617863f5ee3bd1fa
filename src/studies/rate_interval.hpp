#pragma once

#include <kacz/studies/study.hpp>

namespace kacz::detail {

/// A rate of the root mean square of some trials, which are the columns, with its interval or the reason for none.
StudyRate with_interval(const Rate& rate, const std::vector<Index>& steps, const Matrix<double>& errors);

}  // namespace kacz::detail
