#include "core/text.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <clocale>
#include <cstdlib>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace kacz::detail {
namespace {

bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

std::vector<std::string_view> words(std::string_view text) {
  std::vector<std::string_view> result;
  for (text = trim(text); !text.empty(); text = trim(text.substr(result.back().size()))) {
    result.emplace_back(text.begin(), std::ranges::find_if(text, is_blank));
  }
  return result;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(separator, start), text.size());
    parts.push_back(trim(text.substr(start, end - start)));
  }
  return parts;
}

std::string printable(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(line, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return line;
}

std::string quote(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;  // keep UTF-8 whole
  return fmt::format("'{}{}'", printable(text.substr(0, length)), length < text.size() ? "…" : "");
}

std::string counted(std::ptrdiff_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::optional<double> parse_real(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  if (error == std::errc::result_out_of_range) {  // from_chars does not say in which direction
    static auto* const c_locale = newlocale(LC_ALL_MASK, "C", nullptr);
    return strtod_l(std::string(text).c_str(), nullptr, c_locale);
  }
  return value;
}

std::string number_text(Complex value) {
  return std::abs(value.imag()) > 1e-12 ? fmt::format("{:.6g}{:+.6g}j", value.real(), value.imag())
                                        : fmt::format("{:.10g}", value.real());
}

std::string enclosed_text(double value, const Bounds& bounds) {
  if (bounds.lower == bounds.upper) return fmt::format("{:.6g}", value);
  // A value close to 1 needs the digits that tell it from 1.
  const double gap = std::abs(1 - value), width = bounds.upper - bounds.lower;
  const double finest = std::max(gap, bounds.lower < 1 && 1 < bounds.upper ? std::min(width, 1e-3) : 1e-16);
  const int least = gap < 0.01 ? 1 + static_cast<int>(std::ceil(-std::log10(finest))) : 2;
  const double held = std::floor(std::log10(value)) + 1 + std::floor(-std::log10(2 * width));
  if (held >= least)
    return fmt::format("{:.{}g}", value, static_cast<int>(std::min<double>(held, std::max(6, least + 2))));
  const auto end = [least](double bound, int side) {
    const double unit = std::pow(10, std::floor(std::log10(bound)) + 1 - least);
    return fmt::format("{:.{}g}", unit > 0 && least < 15 ? side * std::ceil(side * bound / unit) * unit : bound, least);
  };
  if (!std::isfinite(bounds.upper)) return bounds.lower > 0 ? "at least " + end(bounds.lower, -1) : "unknown size";
  return bounds.lower > 0 ? fmt::format("between {} and {}", end(bounds.lower, -1), end(bounds.upper, 1))
                          : "at most " + end(bounds.upper, 1);
}

bool is_letter_at(std::string_view text, std::size_t at) {
  return at < text.size() && std::isalpha(static_cast<unsigned char>(text[at])) != 0;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  if (candidates.empty()) return {};
  const std::string wanted = lower_case(word.substr(0, 100));
  // An abbreviation, either way round, comes before a typing error.
  return std::ranges::min(candidates, {}, [&](const std::string& name) {
    const std::string candidate = lower_case(name);
    const std::size_t shared = std::min(wanted.size(), candidate.size()), dashes = wanted.starts_with("--") ? 2 : 0;
    const bool abbreviates = shared >= dashes + 3 && wanted.compare(0, shared, candidate, 0, shared) == 0;
    const std::size_t distance = edit_distance(wanted, candidate);
    return std::pair(!abbreviates && distance > 1, distance);
  });
}

std::string unknown(std::string_view kind, std::string_view word, const std::vector<std::string>& allowed) {
  return fmt::format("unknown {} {}; did you mean {}? Allowed: {}", kind, quote(word), quote(nearest(word, allowed)),
                     fmt::join(allowed, ", "));
}

}  // namespace kacz::detail
