#include "io/dates.hpp"

#include <algorithm>
#include <chrono>
#include <span>
#include <string>

#include "core/text.hpp"

namespace kacz::detail {
namespace {

constexpr std::array<std::string_view, 12> month_names{"january",   "february", "march",    "april",
                                                       "may",       "june",     "july",     "august",
                                                       "september", "october",  "november", "december"};
constexpr std::array<std::string_view, 7> day_names{"monday", "tuesday",  "wednesday", "thursday",
                                                    "friday", "saturday", "sunday"};

// Reads a date in lower case from left to right.
struct Cursor {
  bool skip(std::string_view text) {
    const bool there = rest.starts_with(text);
    rest.remove_prefix(there ? text.size() : 0);
    return there;
  }

  void skip_any(std::string_view marks) { rest.remove_prefix(std::min(rest.find_first_not_of(marks), rest.size())); }
  std::size_t digits_ahead() const { return std::min(rest.find_first_not_of("0123456789"), rest.size()); }

  // A number of `least` to `most` digits, or −1.
  int digits(std::size_t least, std::size_t most) {
    const std::size_t count = std::min(most, digits_ahead());
    if (count < least) return -1;
    int value = 0;
    for (const char digit : rest.substr(0, count)) value = 10 * value + (digit - '0');
    rest.remove_prefix(count);
    return value;
  }

  // The place, from 1, of the name that the next three or more letters begin; or −1.
  int name(std::span<const std::string_view> names) {
    const std::string_view word = rest.substr(0, rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
    const auto found =
        std::ranges::find_if(names, [&](std::string_view full) { return word.size() >= 3 && full.starts_with(word); });
    if (found == names.end()) return -1;
    rest.remove_prefix(word.size());
    return static_cast<int>(found - names.begin()) + 1;
  }

  std::string_view rest;
};

struct Day {
  int year = -1, month = -1, day = -1;
  bool short_year = false;

  void read_year(Cursor& in) {
    short_year = in.digits_ahead() == 2;
    year = short_year ? in.digits(2, 2) : in.digits(4, 4);
    if (short_year) year += year < 69 ? 2000 : 1900;
  }

  void read_day(Cursor& in) {
    day = in.digits(1, 2);
    for (const char* ending : {"st", "nd", "rd", "th"}) in.skip(ending);
  }

  std::optional<Date> at(double seconds) const {
    if (std::min({year, month, day}) < 0 || std::max(month, day) > 31) return std::nullopt;
    const auto date = std::chrono::year(year) / month / day;
    if (!date.ok()) return std::nullopt;
    return Date{86400.0 * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) + seconds, false,
                short_year};
  }
};

constexpr std::string_view between = " -/.,";

// February 15, 2016 or Feb 2016.
Day month_named_first(Cursor& in) {
  Day day{.month = in.name(month_names), .day = 1};
  in.skip_any(between);
  if (in.digits_ahead() != 4) day.read_day(in);
  in.skip_any(between);
  day.read_year(in);
  return day;
}

// 2016-02-15, 2016-Feb-15 or 2016-02.
Day year_written_first(Cursor& in) {
  Day day{.year = in.digits(4, 4)};
  const std::string_view mark = in.rest.substr(0, 1);
  if (mark.empty() || between.substr(0, 4).find(mark) == std::string_view::npos) return {};
  in.skip(mark);
  day.month = in.name(month_names);
  if (day.month < 0 && mark != " ") day.month = in.digits(1, 2);
  day.day = in.skip(mark) ? in.digits(1, 2) : (in.rest.empty() && mark == "-" ? 1 : -1);
  return day;
}

// 15 Feb 2016, or three numbers.
Day short_number_first(Cursor& in, Reading reading) {
  const bool could_be_year = in.digits_ahead() == 2;
  Day day;
  day.read_day(in);
  Cursor named = in;
  named.skip_any(between);
  if (day.month = named.name(month_names); day.month > 0) {
    in = named;
    in.skip_any(between);
    day.read_year(in);
    return day;
  }
  const std::string_view mark = in.rest.substr(0, 1);
  if ((mark != "/" && mark != "-" && mark != ".") || !in.skip(mark)) return {};
  day.month = in.digits(1, 2);
  if (!in.skip(mark)) return {};
  day.read_year(in);
  if (reading == Reading::month_first) std::swap(day.day, day.month);
  if (reading != Reading::year_first) return day;
  return could_be_year && day.short_year ? Day{day.day + (day.day < 69 ? 2000 : 1900), day.month, day.year % 100, true}
                                         : Day{};
}

std::optional<double> time_of_day(Cursor& in, bool compact) {
  int hour = in.digits(1, 2);
  const auto part = [&] { return in.skip(":") || (compact && in.digits_ahead() > 0); };
  const bool has_minutes = part();
  const int minute = has_minutes ? in.digits(2, 2) : 0;
  double second = part() ? in.digits(2, 2) : 0;
  if (has_minutes && (in.skip(".") || in.skip(","))) {
    double unit = 1;
    for (int digit = in.digits(1, 1); digit >= 0; digit = in.digits(1, 1)) second += digit * (unit /= 10);
  }
  while (in.skip(" ") || in.skip("\u202F")) {
  }
  const bool morning = in.skip("am") || in.skip("a.m."), evening = !morning && (in.skip("pm") || in.skip("p.m."));
  if (morning || evening ? hour < 1 || hour > 12 : !has_minutes && !compact) return std::nullopt;
  if (morning || evening) hour = hour % 12 + (evening ? 12 : 0);
  const double total = 3600 * hour + 60 * minute + second;
  return hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second < 61 && total < 86401 ? std::optional(total)
                                                                                                : std::nullopt;
}

// The rest of the cell: nothing, or a time of day and perhaps a zone.
std::optional<Date> with_time(const Day& day, Cursor in, bool compact) {
  if (in.rest.empty()) return day.at(0);
  const bool joined = in.skip("t");
  if (!joined && !compact && !in.skip(", ") && !in.skip(" at ") && !in.skip(" ")) return std::nullopt;
  in.skip_any(" ");
  const std::optional<double> time = time_of_day(in, compact || joined);
  std::optional<Date> date = time ? day.at(*time) : std::nullopt;
  if (!date) return date;
  in.skip(" ");
  date->zoned = in.skip("z") || in.skip("utc") || in.skip("gmt");
  if (const bool east = in.skip("+"); east || in.skip("-")) {
    const int hours = in.digits(2, 2);
    const int minutes = in.skip(":") || !in.rest.empty() ? in.digits(2, 2) : 0;
    if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return std::nullopt;
    date->seconds -= (east ? 60 : -60) * (60 * hours + minutes);
    date->zoned = true;
  }
  return in.rest.empty() ? date : std::nullopt;
}

}  // namespace

std::optional<Date> parse_date(std::string_view cell, Reading reading) {
  constexpr std::size_t shortest = 6, longest = 80;
  if (cell.size() < shortest || cell.size() > longest) return std::nullopt;
  const std::string text = lower_case(cell);
  Cursor in{text};
  if (in.name(day_names) > 0) in.skip_any(between);
  const std::size_t digits = in.digits_ahead();
  if (digits == 8 && in.rest.size() > 9 && (in.rest[8] == 't' || in.rest[8] == ' ')) {
    const Day day{in.digits(4, 4), in.digits(2, 2), in.digits(2, 2)};
    return with_time(day, in, false);
  }
  const Day day =
      digits == 0 ? month_named_first(in) : (digits == 4 ? year_written_first(in) : short_number_first(in, reading));
  return day.month > 0 ? with_time(day, in, false) : std::nullopt;
}

bool is_date(std::string_view cell) {
  return std::ranges::any_of(readings, [&](Reading reading) { return parse_date(cell, reading).has_value(); });
}

std::optional<Date> parse_compact_date(std::string_view cell) {
  Cursor in{cell};
  if (in.digits_ahead() != cell.size() || cell.size() < 6 || cell.size() > 14 || cell.size() % 2 == 1)
    return std::nullopt;
  const Day day{in.digits(4, 4), in.digits(2, 2), in.rest.empty() ? 1 : in.digits(2, 2)};
  // Ten digits from before 1900 are Unix times.
  return day.year >= (cell.size() == 10 ? 1900 : 1700) && day.year < 2200 ? with_time(day, in, true) : std::nullopt;
}

bool is_half_of_day(std::string_view cell) {
  return cell.size() <= 4 && std::ranges::count(std::array{"am", "pm", "a.m.", "p.m."}, lower_case(cell)) > 0;
}

}  // namespace kacz::detail
