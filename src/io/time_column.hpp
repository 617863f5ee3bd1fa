#pragma once

#include <kacz/io/samples.hpp>

#include "io/dates.hpp"
#include "io/table.hpp"

namespace kacz::detail {

/// Whether most of the first cells of a column are dates.
bool holds_dates(const Table& table, Index column, DateOrder order);

/// The times of a table. It settles once, from the whole column, how they are written.
class TimeColumn {
 public:
  using Row = std::span<const std::string_view>;

  /// The table outlives this object. Throws where its dates can be read in more than one way.
  TimeColumn(const Table& table, Index column, DateOrder order, std::vector<std::string>& warnings);

  bool has_dates() const { return kind_ != Kind::numbers; }
  /// Whether the next column holds the time of day, as in many spreadsheets.
  bool has_clock() const { return clock_ == column_ + 1; }
  bool is_missing_in(Row cells) const;

  /// The date of a row, in seconds.
  double seconds(Index line, Row cells);

 private:
  enum class Kind { numbers, compact, written };

  std::string text_of(Row cells) const;
  void for_each_time(const std::function<void(Index, const std::string&)>& visit) const;
  void settle_compact(std::vector<std::string>& warnings);
  void settle_reading(DateOrder order, std::vector<std::string>& warnings);
  void find_clock(std::vector<std::string>& warnings);
  void question_numbers(DateOrder order, std::vector<std::string>& warnings) const;
  void refuse_fractions() const;

  const Table& table_;
  Index column_;
  Kind kind_ = Kind::numbers;
  Reading reading_ = Reading::day_first;
  std::optional<Index> clock_;
  std::optional<bool> zoned_;
};

}  // namespace kacz::detail
