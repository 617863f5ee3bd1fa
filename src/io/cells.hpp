#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <kacz/core/types.hpp>

// What one cell of a text table can hold.
namespace kacz::detail {

/// How a file writes its numbers.
struct NumberStyle {
  char decimal = '.';
  bool grouped = false;    ///< whether the other mark separates thousands
  bool fractions = false;  ///< whether 1/3 is a number, and no date
};

/// A real or complex number: 1.5, 1.5D-3, −2, 1+2j, (1 - 2i). Infinities and NaN parse.
std::optional<Complex> parse_number(std::string_view cell, NumberStyle style);

/// The two parts of such a number in plain form, as in -1.5e3 or 1/3.
struct WrittenNumber {
  std::string re = "0";
  std::string im = "0";
};
std::optional<WrittenNumber> written_number(std::string_view cell, NumberStyle style);

/// What a cell reveals about the decimal mark.
struct Marks {
  bool point = false;       ///< a point that can only be decimal
  bool comma = false;       ///< likewise
  bool open_point = false;  ///< as in 1.234, which could group thousands
  bool open_comma = false;  ///< as in 1,234
  bool grouped = false;     ///< as in 1,234.5
};
Marks marks_of(std::string_view cell);

/// An empty cell, NA, NaN and their like.
bool is_missing(std::string_view cell);

/// Whether a cell starts as a number does, and so is no name.
bool looks_numeric(std::string_view cell);

}  // namespace kacz::detail
