#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/core/limits.hpp>

#include "core/text.hpp"
#include "io/contents.hpp"
#include "io/files.hpp"

// The Harwell–Boeing and Rutherford–Boeing formats (Duff, Grimes and Lewis): four or five lines of header, and then the
// column pointers, row indices, values and right-hand sides in Fortran's fixed columns. SuiteSparse's reader leaves out
// the right-hand sides. The matrix becomes Matrix Market text, so that its decimals stay as they are written.
namespace kacz::detail {
namespace {

// Such as (1P,5D16.9).
struct FortranFormat {
  Index repeats = 1;
  Index width = 0;
  bool has_decimals = false;
  int scale = 0;  // a number without an exponent is that many powers of ten too large
};

std::optional<FortranFormat> fortran_format(std::string text) {
  std::erase_if(text, [](char c) { return c == ' ' || c == '(' || c == ')' || c == ','; });
  FortranFormat format;
  const auto whole = [](std::string_view digits, double absent) {
    return static_cast<Index>(std::clamp(digits.empty() ? absent : parse_real(digits).value_or(0), -99.0, 9999.0));
  };
  if (text.find_first_not_of("0123456789-.piedfgs") != std::string::npos) return std::nullopt;
  if (const std::size_t p = text.find('p'); p != std::string::npos) {
    format.scale = static_cast<int>(whole(text.substr(0, p), 0));
    text.erase(0, p + 1);
  }
  const std::size_t letter = text.find_first_of("iedfg"), digits = text.find_first_of("0123456789", letter);
  if (digits == std::string::npos) return std::nullopt;
  format.repeats = whole(text.substr(0, letter), 1);
  format.width = whole(text.substr(digits, text.find_first_not_of("0123456789", digits) - digits), 0);
  format.has_decimals = text.find('.') != std::string::npos && !text.ends_with(".0") && text[letter] != 'i';
  return format.repeats > 0 && format.width > 0 ? std::optional(format) : std::nullopt;
}

// A field as a plain decimal, or nothing. Fortran may write 1.5D 03, or 1.5-100 without the letter.
std::optional<std::string> plain_decimal(std::string_view field, int scale) {
  std::string text = lower_case(trim(field));
  std::ranges::replace(text, 'd', 'e');
  if (const std::size_t blank = text.find("e "); blank != std::string::npos) text[blank + 1] = '+';
  const std::size_t sign = text.find_first_of("+-", 1);
  if (text.find('e') == std::string::npos && sign != std::string::npos) text.insert(sign, "e");
  if (text.find('e') == std::string::npos && scale != 0) text += fmt::format("e{}", -scale);
  const std::optional<double> value = parse_real(text);
  return value && std::isfinite(*value) ? std::optional(text) : std::nullopt;
}

class BoeingReader {
 public:
  BoeingReader(std::string_view text, const std::string& file) : rest_(text), file_(file) {}

  // Whether the header is one. After that, whatever is amiss is an error.
  bool read_header() {
    next_line();
    const std::vector<std::string_view> counts = words(next_line());
    const std::string shape = lower_case(next_line());
    formats_ = lower_case(trim(next_line()));
    const std::vector<std::string_view> parts = words(shape);
    if (parts.size() < 4 || parts[0].size() != 3 || !formats_.starts_with('(') || counts.size() < 4 ||
        counts.size() > 5)
      return false;
    type_ = parts[0];
    if (std::string_view("rcipq").find(type_[0]) == std::string_view::npos ||
        std::string_view("suhzr").find(type_[1]) == std::string_view::npos)
      return false;
    if (type_[2] != 'a') refuse("only assembled matrices are read, and this one is of finite elements");
    rows_ = whole(parts[1], 1, limits::dimension);
    columns_ = whole(parts[2], 1, limits::dimension);
    entries_ = whole(parts[3], 0, std::ssize(rest_));
    if (counts.size() < 5 || parse_real(counts[4]).value_or(0) == 0) return true;
    const std::string sides = lower_case(next_line());
    if (sides.starts_with('f') && words(sides).size() > 1)
      right_sides_ = whole(words(sides)[1], 0, std::ssize(rest_) / rows_);
    return true;
  }

  std::vector<Member> read() {
    const std::vector<Index> starts = whole_numbers(columns_ + 1, entries_ + 1);
    if (starts.front() != 1 || starts.back() != entries_ + 1 || !std::ranges::is_sorted(starts))
      refuse("the column pointers do not ascend from 1 to the number of entries plus 1");
    const std::vector<Index> rows = whole_numbers(entries_, rows_);
    const bool pattern = type_[0] == 'p' || type_[0] == 'q';
    const Index parts = type_[0] == 'c' ? 2 : 1;
    const char* field = parts == 2 ? "complex" : "real";
    const char* symmetry = type_[1] == 's'
                               ? "symmetric"
                               : (type_[1] == 'h' ? "hermitian" : (type_[1] == 'z' ? "skew-symmetric" : "general"));
    std::string a = fmt::format("%%MatrixMarket matrix coordinate {} {}\n{} {} {}\n", pattern ? "pattern" : field,
                                symmetry, rows_, columns_, entries_);
    const std::vector<std::string> values = pattern ? std::vector<std::string>() : decimals(parts * entries_);
    for (Index j = 0; j < columns_; ++j) {
      for (Index k = starts[j] - 1; k + 1 < starts[j + 1]; ++k)
        a += fmt::format("{} {} {}\n", rows[k], j + 1,
                         fmt::join(std::span(values).subspan(pattern ? 0 : parts * k, pattern ? 0 : parts), " "));
    }
    std::vector<Member> members{{"A", [text = std::move(a)] { return text; }}};
    if (right_sides_ == 0) return members;
    std::string b = fmt::format("%%MatrixMarket matrix array {} general\n{} {}\n", field, rows_, right_sides_);
    for (Index k = 0; const std::string& value : decimals(parts * rows_ * right_sides_))
      b += value + (++k % parts == 0 ? '\n' : ' ');
    members.push_back({"b", [text = std::move(b)] { return text; }, true});
    return members;
  }

 private:
  [[noreturn]] void refuse(std::string_view problem) const {
    refuse_line(file_, line_, fmt::format("as Harwell-Boeing, {}", problem));
  }

  std::string_view next_line() {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    ++line_;
    return line;
  }

  Index whole(std::string_view field, Index least, Index most) const {
    const double value = parse_real(field).value_or(-1);
    if (!(value >= static_cast<double>(least) && value <= static_cast<double>(most)) || value != std::round(value))
      refuse(fmt::format("expected a whole number from {} to {}, found {}", least, most, quote(field)));
    return static_cast<Index>(value);
  }

  FortranFormat next_format() {
    const std::size_t end = formats_.find_first_not_of(')', formats_.find(')'));
    const std::optional<FortranFormat> format = fortran_format(formats_.substr(0, end));
    if (!format)
      refuse_line(file_, 4,
                  fmt::format("as Harwell-Boeing, expected a format such as (5E16.8), found {}", quote(formats_)));
    formats_.erase(0, end);
    return *format;
  }

  // Some programs keep to the number of fields a line and not to their width, so blanks count where they fit.
  void for_fields(Index count, const std::function<void(std::string_view, const FortranFormat&)>& take) {
    const FortranFormat format = next_format();
    for (Index done = 0; done < count; done += format.repeats) {
      if (rest_.empty()) refuse("the file ends before its numbers do");
      const std::string_view line = next_line();
      const Index wanted = std::min(format.repeats, count - done);
      const std::vector<std::string_view> apart = words(line);
      const auto is_cut = [](std::string_view word) { return word.ends_with('D') || word.ends_with('E'); };
      const bool by_blanks = std::ssize(apart) == wanted && std::ranges::none_of(apart, is_cut);
      // A field that ends early has lost digits, unless it ends in a whole exponent.
      const bool has_exponent = line.size() > 4 && line.substr(line.size() - 4).find_first_of("EeDd") == 0;
      const bool cut_short =
          !has_exponent && rest_.empty() && line.end() == rest_.end() && std::ssize(line) < wanted * format.width;
      if (cut_short || (!by_blanks && std::ssize(line) <= (wanted - 1) * format.width))
        refuse("the line ends before its numbers do");
      for (Index i = 0; i < wanted; ++i)
        take(by_blanks ? apart[i] : trim(line.substr(i * format.width, format.width)), format);
    }
  }

  std::vector<Index> whole_numbers(Index count, Index most) {
    std::vector<Index> numbers;
    for_fields(count, [&](std::string_view field, const FortranFormat&) { numbers.push_back(whole(field, 1, most)); });
    return numbers;
  }

  std::vector<std::string> decimals(Index count) {
    constexpr double bytes_a_number = 100;  // its text, its value and its entry of the matrix
    require_memory(bytes_a_number * static_cast<double>(count), "the matrix in " + file_);
    std::vector<std::string> numbers;
    for_fields(count, [&](std::string_view field, const FortranFormat& format) {
      std::optional<std::string> number = plain_decimal(field, format.scale);
      if (!number) refuse(fmt::format("expected a finite number, found {}", quote(field)));
      if (format.has_decimals && field.find('.') == std::string_view::npos && parse_real(*number) != 0)
        refuse(
            fmt::format("{} has no decimal point, so Fortran would imply one that other programs do not; write it out",
                        quote(field)));
      numbers.push_back(std::move(*number));
    });
    return numbers;
  }

  std::string_view rest_;
  const std::string& file_;
  Index line_ = 0;
  std::string type_, formats_;
  Index rows_ = 0, columns_ = 0, entries_ = 0, right_sides_ = 0;
};

}  // namespace

std::optional<std::vector<Member>> harwell_boeing_members(std::string_view text, const std::string& file) {
  constexpr std::size_t longest_header = 1024;
  if (text.substr(0, longest_header).find('(') == std::string_view::npos) return std::nullopt;
  BoeingReader reader(text, file);
  return reader.read_header() ? std::optional(reader.read()) : std::nullopt;
}

}  // namespace kacz::detail
