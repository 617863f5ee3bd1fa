#pragma once

#include <kacz/io/matrix_file.hpp>

namespace kacz {

/// What settles times such as 01/02/2016 or 20160215, where the file leaves them open.
enum class DateOrder { automatic, day_first, month_first, numbers };

/// Which cells of a table are the samples. A column is given by its name, in any letter case, or its number from 1.
struct SampleColumns {
  std::optional<std::string> time{};       ///< by default the first column, or the dates where they come later
  std::optional<std::string> value{};      ///< by default the second, or the numbers beside such dates
  std::optional<std::string> where{};      ///< "COLUMN=VALUE" keeps only such rows
  double seconds_per_unit = 86400;         ///< dates become that unit since 1970-01-01 00:00 UTC: days by default
  std::optional<std::string> error{};      ///< the values' standard errors
  DateOrder dates = DateOrder::automatic;  ///< how to read dates that could be read in several ways
};

/// Times and values, in the file's order.
struct Samples {
  std::vector<double> times;            ///< in any order, and in the unit of the period
  std::vector<double> values;           ///< one a time
  Index missing = 0;                    ///< rows skipped for a missing time, value or error
  bool dates = false;                   ///< whether the times were dates
  std::string time_name = "time";       ///< the label of the times in figures
  std::string value_name = "value";     ///< that of the values
  std::vector<std::string> warnings{};  ///< what the user should be told about how they were read
  std::vector<double> errors{};         ///< standard errors, one a sample; or none
  std::vector<Index> lines{};           ///< where each sample stands in its file; or none
  bool from_arrays = false;             ///< whether `lines` are positions in arrays instead, from 0
};

/// Reads samples from a text table, or from the columns of any other matrix file.
Samples read_samples(const std::filesystem::path& file, const SampleColumns& columns = {},
                     const ReadOptions& options = {});

}  // namespace kacz
