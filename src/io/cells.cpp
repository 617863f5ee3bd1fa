#include "io/cells.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "core/text.hpp"

namespace kacz::detail {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
}

// Removes the marks from an integer part such as 12,345,678. False unless they stand between groups of three.
bool ungroup(std::string& text, char mark) {
  const std::size_t first = text.find_first_not_of("+-"), at = text.find(mark);
  if (at == std::string::npos) return true;
  if (at == first || at - first > 3 || text[first] == '0' || !std::all_of(&text[first], &text[at], is_digit)) {
    return false;
  }
  std::size_t end = at;
  while (end < text.size() && text[end] == mark) {
    if (end + 4 > text.size() || !std::all_of(&text[end + 1], &text[end + 1] + 3, is_digit)) return false;
    end += 4;
  }
  if (text.find(mark, end) != std::string::npos || (end < text.size() && text[end] != '.' && text[end] != ',')) {
    return false;
  }
  std::erase(text, mark);
  return true;
}

// A whole number over a positive one. With a leading zero it would be a date.
bool is_fraction(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t bar = text.find('/');
  const auto is_whole = [](std::string_view part) {
    return !part.empty() && part.size() < 300 && part[0] != '0' && std::ranges::all_of(part, is_digit);
  };
  return bar != std::string_view::npos && (is_whole(text.substr(0, bar)) || text.starts_with("0/")) &&
         is_whole(text.substr(bar + 1));
}

double value_of(std::string_view plain) {
  const std::size_t bar = plain.find('/');
  if (bar != std::string_view::npos) return value_of(plain.substr(0, bar)) / value_of(plain.substr(bar + 1));
  return parse_real(plain).value_or(0);
}

std::optional<std::string> plain_part(std::string text, NumberStyle style) {
  if (style.fractions && is_fraction(text)) return text;
  const char other = style.decimal == '.' ? ',' : '.';
  if (!ungroup(text, ' ') || !ungroup(text, '\'') || (style.grouped && !ungroup(text, other))) return std::nullopt;
  if (text.find(other) != std::string::npos) return std::nullopt;
  if (const std::size_t comma = text.find(','); comma != std::string::npos) {
    // Unlike a point, a comma at either end is a delimiter.
    if (comma == 0 || !is_digit(text[comma - 1]) || !is_digit(text[comma + 1])) return std::nullopt;
    text[comma] = '.';
  }
  std::ranges::replace_if(text, [](char c) { return c == 'D' || c == 'd'; }, 'e');  // Fortran's exponent
  return parse_real(text) ? std::optional(std::move(text)) : std::nullopt;
}

}  // namespace

std::optional<Complex> parse_number(std::string_view cell, NumberStyle style) {
  if (style.decimal == '.') {
    if (const auto real = parse_real(cell)) return *real;
  }
  const std::optional<WrittenNumber> written = written_number(cell, style);
  return written ? std::optional(Complex(value_of(written->re), value_of(written->im))) : std::nullopt;
}

std::optional<WrittenNumber> written_number(std::string_view cell, NumberStyle style) {
  if (cell.size() > 2000 || std::ranges::none_of(cell, is_digit))
    return parse_real(cell) ? std::optional(WrittenNumber{std::string(cell)}) : std::nullopt;
  std::string text(cell.starts_with('(') && cell.ends_with(')') ? cell.substr(1, cell.size() - 2) : cell);
  if (text.find_first_not_of("0123456789.,+-eEij") != std::string::npos) {
    for (const auto& [from, to] :
         {std::pair{"−", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"’", "'"}, {" + ", "+"}, {" - ", "-"}, {"im", "i"}}) {
      replace_all(text, from, to);
    }
  }
  replace_all(text, "+-", "-");
  if (std::string_view("ijIJ").find(text.back()) == std::string_view::npos) {
    const auto real =
        cell.starts_with('(') ? std::nullopt : plain_part(std::move(text), style);  // (5) is an accountant's −5
    return real ? std::optional(WrittenNumber{*real}) : std::nullopt;
  }

  text.pop_back();
  std::size_t split = text.find_last_of("+-");
  while (split != std::string::npos && split > 0 &&
         std::string_view("eEdD").find(text[split - 1]) != std::string_view::npos) {
    split = text.find_last_of("+-", split - 1);
  }
  if (split == std::string::npos) split = 0;
  const auto real = split > 0 ? plain_part(text.substr(0, split), style) : "0";
  const auto imaginary =
      plain_part(text.substr(split) + (text.ends_with('+') || text.ends_with('-') ? "1" : ""), style);
  return real && imaginary ? std::optional(WrittenNumber{*real, *imaginary}) : std::nullopt;
}

Marks marks_of(std::string_view cell) {
  const bool has_point = cell.find('.') != std::string_view::npos, has_comma = cell.find(',') != std::string_view::npos;
  if (!has_point && !has_comma) return {};
  const bool as_point = parse_number(cell, {'.', true}).has_value(),
             as_comma = parse_number(cell, {',', true}).has_value();
  if (as_point && as_comma) return {.open_point = has_point, .open_comma = has_comma};
  return {.point = as_point, .comma = as_comma, .grouped = (as_point && has_comma) || (as_comma && has_point)};
}

bool is_missing(std::string_view cell) {
  constexpr std::array tokens{"",    "na",   "n/a",  "n.a.",    "#n/a", "#na", "#nv", "<na>", "nan", "-nan",
                              "nat", "null", "none", "missing", "-",    "--",  "–",   "—",    "?",   "."};
  return cell.size() <= 7 && std::ranges::count(tokens, lower_case(cell)) > 0;
}

bool looks_numeric(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of("+-.,(");
  return first != std::string_view::npos && is_digit(cell[first]);
}

}  // namespace kacz::detail
