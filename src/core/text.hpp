#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// The text without the blanks around it.
std::string_view trim(std::string_view text);
/// The text with ASCII letters in lower case.
std::string lower_case(std::string_view text);
/// The runs of text between blanks.
std::vector<std::string_view> words(std::string_view text);
/// The trimmed parts between separators, empty ones too.
std::vector<std::string_view> split(std::string_view text, char separator);
/// The text on one line and without control characters, so that it cannot steer a terminal.
std::string printable(std::string_view text);
/// The same, shortened and in single quotes: for a message.
std::string quote(std::string_view text);

/// "1 row", "2 rows".
std::string counted(std::ptrdiff_t count, std::string_view noun);

/// The whole text as a decimal number, in any locale. "nan" and "inf" parse, and an overflow gives infinity.
std::optional<double> parse_real(std::string_view text);

/// "0.25" or "1+2j": for a message.
std::string number_text(Complex value);

/// A positive value with those digits only that its bounds prove, or else the bounds: "0.25", "at most 1e-09".
std::string enclosed_text(double value, const Bounds& bounds);

/// Whether there is a letter at a place, which may lie outside the text.
bool is_letter_at(std::string_view text, std::size_t at);

/// The member `name` of each item.
template <class Items>
std::vector<std::string> names_in(const Items& items) {
  std::vector<std::string> names;
  for (const auto& item : items) names.push_back(item.name);
  return names;
}

/// The candidate with the fewest edits from `word`.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);
/// "unknown KIND 'word'; did you mean …", with the allowed list.
std::string unknown(std::string_view kind, std::string_view word, const std::vector<std::string>& allowed);

}  // namespace kacz::detail
