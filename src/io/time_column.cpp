#include "io/time_column.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/text.hpp"
#include "io/files.hpp"

namespace kacz::detail {
namespace {

// Among the first cells that are not missing.
double share_of(const Table& table, Index column, const std::function<bool(const std::string&)>& is) {
  double count = 0, all = 0;
  for (const std::vector<std::string>& row : table.head()) {
    if (is_missing(row[column])) continue;
    count += is(row[column]) ? 1 : 0;
    ++all;
  }
  return all > 0 ? count / all : 0;
}

bool is_compact(const std::string& cell) { return parse_compact_date(cell).has_value(); }

// Of the whole numbers in a few decades' range, one in 27 has the shape of a date, and of those in one month's all do.
constexpr double most_compact = 0.8;

}  // namespace

bool holds_dates(const Table& table, Index column, DateOrder order) {
  return order != DateOrder::numbers &&
         (share_of(table, column, is_date) > 0.5 || share_of(table, column, is_compact) > most_compact);
}

TimeColumn::TimeColumn(const Table& table, Index column, DateOrder order, std::vector<std::string>& warnings)
    : table_(table), column_(column) {
  if (order == DateOrder::numbers) return;
  find_clock(warnings);
  if (clock_ || share_of(table, column, is_date) >= 0.5) {
    settle_reading(order, warnings);
  } else if (share_of(table, column, is_compact) > most_compact) {
    settle_compact(warnings);
  } else {
    refuse_fractions();
    question_numbers(order, warnings);
  }
}

// Right after the dates, a clock belongs to them. Elsewhere it does if it alone can tell the rows of one day apart.
void TimeColumn::find_clock(std::vector<std::string>& warnings) {
  const auto& head = table_.head();
  const auto is_clock = [&](Index j) {
    const auto row = std::ranges::find_if(
        head, [&](const auto& cells) { return !is_missing(cells[column_]) && !is_missing(cells[j]); });
    return j != column_ && row != head.end() && is_date((*row)[column_] + " " + (*row)[j]) &&
           (is_date((*row)[column_]) || is_compact((*row)[column_]));
  };
  if (column_ + 1 < table_.width() && is_clock(column_ + 1)) {
    clock_ = column_ + 1;
    return;
  }
  Index repeats = 0;
  for (std::size_t i = 1; i < head.size(); ++i) repeats += head[i][column_] == head[i - 1][column_] ? 1 : 0;
  if (table_.width() < 3 || 3 * repeats < std::ssize(head) || !holds_dates(table_, column_, DateOrder::automatic) ||
      share_of(table_, column_, [](const std::string& cell) { return cell.find(':') != std::string::npos; }) > 0)
    return;
  std::vector<Index> clocks;
  for (Index j = 0; j < table_.width(); ++j) {
    if (is_clock(j)) clocks.push_back(j);
  }
  if (clocks.size() == 1) clock_ = clocks[0];
  warnings.push_back(clock_ ? fmt::format("{}: the time of day was taken from column {}", table_.file(), *clock_ + 1)
                            : table_.file() +
                                  ": rows share their dates, and all count as midnight; a time of day is read from a "
                                  "column such as 13:00 right after the dates");
}

// 03012016, 160103 and 2016003 are dates to some people.
void TimeColumn::question_numbers(DateOrder order, std::vector<std::string>& warnings) const {
  if (order != DateOrder::automatic) {
    throw OptionError(
        "dates", fmt::format("the times of {} are no dates that can be read; write them as 2024-03-01 or 01/03/2024",
                             table_.file()));
  }
  const auto is_code = [](const std::string& cell) {
    return cell.size() >= 5 && cell.size() <= 12 && cell.find_first_not_of("0123456789") == std::string::npos;
  };
  if (share_of(table_, column_, is_code) < 1) return;
  const std::string name = table_.headers().empty() ? "" : lower_case(table_.headers().front()[column_]);
  const auto is_padded = [](const std::string& cell) { return cell.starts_with('0'); };
  const auto is_day = [](const std::string& cell) {
    const double number = parse_real(cell).value_or(0), day = std::fmod(number, 1000);
    return (cell.size() == 6 && is_compact("20" + cell)) ||
           (cell.size() == 7 && number > 19e5 && number < 21e5 && day >= 1 && day <= 366) ||
           (cell.size() == 8 && (is_compact(cell.substr(4) + cell.substr(2, 2) + cell.substr(0, 2)) ||
                                 is_compact(cell.substr(4) + cell.substr(0, 4))));
  };
  if (name.find("yy") != std::string::npos || share_of(table_, column_, is_padded) > 0 ||
      share_of(table_, column_, is_day) == 1)
    warnings.push_back(
        table_.file() +
        ": the times were read as numbers; if they are dates, write them as 2024-03-01, and else say --dates numbers");
}

bool TimeColumn::is_missing_in(Row cells) const {
  return is_missing(cells[column_]) || (clock_ && is_missing(cells[*clock_]));
}

std::string TimeColumn::text_of(Row cells) const {
  return clock_ ? fmt::format("{} {}", cells[column_], cells[*clock_]) : std::string(cells[column_]);
}

void TimeColumn::for_each_time(const std::function<void(Index, const std::string&)>& visit) const {
  table_.for_each_row([&](Index line, Row cells) {
    if (std::ssize(cells) == table_.width() && !is_missing_in(cells)) visit(line, text_of(cells));
  });
}

void TimeColumn::settle_compact(std::vector<std::string>& warnings) {
  kind_ = Kind::compact;
  std::string first;
  for_each_time([&](Index line, const std::string& cell) {
    if (first.empty()) first = cell;
    if (is_compact(cell) && cell.size() == first.size()) return;
    refuse_line(table_.file(), line,
                fmt::format("the times look like dates, but {} is none; if they are numbers, say --dates numbers",
                            quote(cell)));
  });
  warnings.push_back(fmt::format("{}: times such as {} were read as dates; if they are numbers, say --dates numbers",
                                 table_.file(), first));
}

void TimeColumn::settle_reading(DateOrder order, std::vector<std::string>& warnings) {
  kind_ = Kind::written;
  std::vector<Reading> open(readings.begin(), readings.end());
  if (order != DateOrder::automatic) open = {order == DateOrder::day_first ? Reading::day_first : Reading::month_first};
  std::pair<Index, std::string> doubtful, settling;
  bool short_year = false;
  for_each_time([&](Index line, const std::string& cell) {
    std::vector<Reading> left;
    std::vector<double> meanings;
    for (const Reading reading : open) {
      const std::optional<Date> date = parse_date(cell, reading);
      if (!date) continue;
      left.push_back(reading);
      meanings.push_back(date->seconds);
      short_year = short_year || date->short_year;
    }
    if (left.empty() && is_date(cell)) {
      refuse_line(table_.file(), line,
                  fmt::format("{} does not have its day and month in the order of {}", quote(cell),
                              order != DateOrder::automatic
                                  ? "--dates"
                                  : fmt::format("{} in line {}", quote(settling.second), settling.first)));
    }
    if (left.empty()) return;  // it is refused if its row is wanted
    if (left.size() < open.size()) settling = {line, cell};
    if (doubtful.first == 0 && std::ranges::count(meanings, meanings[0]) < std::ssize(meanings))
      doubtful = {line, cell};
    open = left;
  });
  // With points, the day comes first wherever dates are so written.
  const bool dotted = doubtful.second.find('.') < 3 && open.front() == Reading::day_first;
  if (open.size() > 1 && doubtful.first > 0 && !dotted) {
    refuse_line(table_.file(), doubtful.first,
                fmt::format("{} can be read in more than one way, and no other line settles it: say --dates day-first "
                            "or --dates month-first",
                            quote(doubtful.second)));
  }
  reading_ = open.front();
  if (short_year) warnings.push_back(table_.file() + ": years of two digits were taken to lie from 1969 to 2068");
}

// 3/4 may be a day and a month, and 3/2016 a month and a year.
void TimeColumn::refuse_fractions() const {
  const auto could_be_date = [](const std::string& cell) {
    const std::vector<std::string_view> parts = split(cell, '/');
    const double a = parse_real(parts[0]).value_or(0), b = parts.size() == 2 ? parse_real(parts[1]).value_or(0) : 0;
    return std::min(a, b) >= 1 && std::min(a, b) <= 12 &&
           (std::max(a, b) <= 31 || (std::max(a, b) >= 1700 && std::max(a, b) < 2200));
  };
  if (share_of(table_, column_, could_be_date) < 1) return;
  for_each_time([this](Index line, const std::string& cell) {
    refuse_line(table_.file(), line,
                fmt::format("{} could be a fraction or part of a date: say --dates numbers, or write whole dates",
                            quote(cell)));
  });
}

double TimeColumn::seconds(Index line, Row cells) {
  const std::string text = text_of(cells);
  const std::optional<Date> date = kind_ == Kind::compact ? parse_compact_date(text) : parse_date(text, reading_);
  if (!date) {
    refuse_line(table_.file(), line,
                parse_real(text) ? "the times mix dates and numbers"
                                 : fmt::format("expected a date such as 2024-03-01 12:30, found {}", quote(text)));
  }
  if (zoned_.value_or(date->zoned) != date->zoned)
    refuse_line(table_.file(), line, "some times have a time zone and others none");
  zoned_ = date->zoned;
  return date->seconds;
}

}  // namespace kacz::detail
