#include "io/time_column.hpp"

#include <algorithm>

#include <fmt/format.h>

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
  const auto first = std::ranges::find_if(table.head(), [&](const auto& row) {
    return !is_missing(row[column]) && (column + 1 == table.width() || !is_missing(row[column + 1]));
  });
  clock_ = first != table.head().end() && column + 1 < table.width() &&
           is_date((*first)[column] + " " + (*first)[column + 1]) &&
           (is_date((*first)[column]) || is_compact((*first)[column]));
  if (clock_ || share_of(table, column, is_date) >= 0.5) {
    settle_reading(order, warnings);
  } else if (share_of(table, column, is_compact) > most_compact) {
    settle_compact(warnings);
  } else {
    refuse_fractions();
  }
}

bool TimeColumn::is_missing_in(Row cells) const {
  return is_missing(cells[column_]) || (clock_ && is_missing(cells[column_ + 1]));
}

std::string TimeColumn::text_of(Row cells) const {
  return clock_ ? fmt::format("{} {}", cells[column_], cells[column_ + 1]) : std::string(cells[column_]);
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
