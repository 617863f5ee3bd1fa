#pragma once

#include <array>
#include <optional>
#include <string_view>

// Dates as people write them, with an optional time of day and zone.
namespace kacz::detail {

struct Date {
  double seconds;  ///< since 1970-01-01 00:00, in UTC where it has a zone
  bool zoned;
  bool short_year = false;  ///< of two digits, and taken to lie from 1969 to 2068
};

/// The orders in which three numbers can be a date. The year can come first only where it has two digits, as in
/// 16/02/15.
enum class Reading { day_first, month_first, year_first };
inline constexpr std::array readings{Reading::day_first, Reading::month_first, Reading::year_first};

/// 2024-03-01, 2024-03, 01/03/2024, 1 Mar 2024, March 1st, 2024 and their like. What has one meaning has it in every
/// reading.
std::optional<Date> parse_date(std::string_view cell, Reading reading);

/// Whether it is a date in any reading.
bool is_date(std::string_view cell);

/// Digits alone, as in 202403, 20240301 or 202403011230, for the years 1700 to 2199. They may also be a number.
std::optional<Date> parse_compact_date(std::string_view cell);

/// Whether it is AM or PM.
bool is_half_of_day(std::string_view cell);

}  // namespace kacz::detail
