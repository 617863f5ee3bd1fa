#pragma once

#include <kacz/core/options.hpp>
#include <kacz/io/matrix_file.hpp>

namespace kacz::detail {

/// --delimiter, --decimal, --header and --skip-lines, for a job that reads any of these files; always, if none are
/// named.
std::vector<Option> table_options(const std::vector<std::string>& files = {});

/// What those options say.
ReadOptions read_options(const Settings& settings);

}  // namespace kacz::detail
