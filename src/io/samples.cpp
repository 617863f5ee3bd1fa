#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"
#include "io/table.hpp"

namespace kacz {
namespace detail {
namespace {

// A name in the header wins over a number.
Index find_column(const Table& table, const std::string& option, std::string_view wanted) {
  wanted = trim(wanted);
  for (const bool exactly : {true, false}) {
    for (const std::vector<std::string>& names : table.headers()) {
      const auto matches = [&](const std::string& name) {
        return exactly ? name == wanted : fold_case(name) == fold_case(wanted);
      };
      const auto count = std::ranges::count_if(names, matches);
      if (count == 1) return std::ranges::find_if(names, matches) - names.begin();
      if (count > 1) {
        throw OptionError(option, fmt::format("{} has {} columns named {}: give the column's number", table.file(),
                                              count, quote(wanted)));
      }
    }
  }
  const std::optional<double> number = parse_real(wanted);
  if (number && *number == std::round(*number) && *number >= 1 && *number <= static_cast<double>(table.width())) {
    return static_cast<Index>(*number) - 1;
  }
  if (number || table.headers().empty()) {
    throw OptionError(option, fmt::format("expected a column of {} from 1 to {}, got {}", table.file(), table.width(),
                                          quote(wanted)));
  }
  throw OptionError(option, fmt::format("in {}: {}", table.file(), unknown("column", wanted, table.headers().front())));
}

class SampleReader {
 public:
  SampleReader(const Table& table, const SampleColumns& columns)
      : table_(table), seconds_per_unit_(columns.seconds_per_unit) {
    if (table.width() < 2) {
      throw InputError(table.file() +
                       " has one column, but samples need times and values; if that is wrong, say --delimiter");
    }
    time_ = columns.time ? find_column(table, "time", *columns.time) : 0;
    value_ = columns.value ? find_column(table, "value", *columns.value) : 1;
    // A spreadsheet often keeps the time of day in the column after the date.
    table.for_each_row([this](Index, std::span<const std::string_view> cells) {
      if (!with_clock_ && time_ + 1 < std::ssize(cells) && !is_missing(cells[time_]) && !is_missing(cells[time_ + 1])) {
        with_clock_ = parse_date(joined_time(cells)).has_value();
      }
    });
    if (with_clock_ == true && !columns.value && value_ == time_ + 1 && table.width() > 2) ++value_;
    if (time_ == value_) {
      throw OptionError(columns.value ? "time" : "value",
                        fmt::format("times and values would both come from column {}", time_ + 1));
    }
    if (columns.where) {
      const std::size_t equals = columns.where->find('=');
      if (equals == std::string::npos) {
        throw OptionError("where", "expected COLUMN=VALUE, got " + quote(*columns.where));
      }
      filter_ = find_column(table, "where", columns.where->substr(0, equals));
      wanted_ = trim(std::string_view(*columns.where).substr(equals + 1));
    }
    samples_.warnings = table.warnings();
    style_ = table.number_style({time_, value_}, samples_.warnings);
    if (!table.headers().empty()) {
      samples_.time_name = table.headers().front()[time_];
      samples_.value_name = table.headers().front()[value_];
    }
  }

  Samples read() {
    table_.for_each_row([this](Index line, std::span<const std::string_view> cells) { add(line, cells); });
    if (!samples_.times.empty()) return std::move(samples_);
    if (filter_ && samples_.missing == 0) {
      throw OptionError("where",
                        fmt::format("no row of {} has {} in column {}", table_.file(), quote(wanted_), *filter_ + 1));
    }
    throw InputError(table_.file() + " has no row with both a time and a value");
  }

 private:
  std::string joined_time(std::span<const std::string_view> cells) const {
    return fmt::format("{} {}", cells[time_], cells[time_ + 1]);
  }

  bool is_wanted(std::string_view cell) const {
    if (cell == wanted_) return true;
    const std::optional<double> number = parse_real(wanted_);
    return number && (parse_number(cell, {'.'}) == Complex(*number) ||
                      (style_.decimal == ',' && parse_number(cell, {','}) == Complex(*number)));
  }

  double number(Index line, std::string_view cell, std::string_view expected) const {
    const std::optional<Complex> value = parse_number(cell, style_);
    if (!value || value->imag() != 0 || !is_finite(*value)) {
      refuse_line(table_.file(), line, fmt::format("expected {}, found {}", expected, quote(cell)));
    }
    return value->real();
  }

  double time(Index line, std::string_view cell) {
    const std::optional<Date> date = parse_date(cell);
    if (samples_.times.empty()) {
      samples_.dates = date.has_value();
      zoned_ = date && date->zoned;
    }
    const double value = date ? date->seconds / seconds_per_unit_
                              : number(line, cell, "a time, as a number or an ISO date such as 2024-03-01 12:30");
    if (samples_.dates != date.has_value()) refuse_line(table_.file(), line, "the times mix dates and numbers");
    if (date && date->zoned != zoned_) refuse_line(table_.file(), line, "some times have a time zone and others none");
    return value;
  }

  void add(Index line, std::span<const std::string_view> cells) {
    // A time alone on its line lacks its value. In a wider table, nothing says which cell is absent.
    const bool lone_time = std::ssize(cells) == 1 && table_.width() == 2 && time_ == 0 && table_.delimiter() != ' ' &&
                           (is_missing(cells[0]) || looks_numeric(cells[0]));
    if (std::ssize(cells) < table_.width() && !lone_time) table_.refuse_width(line, std::ssize(cells));
    if (filter_ && (lone_time || !is_wanted(cells[*filter_]))) return;
    if (lone_time || is_missing(cells[time_]) || is_missing(cells[value_]) ||
        (with_clock_ == true && is_missing(cells[time_ + 1]))) {
      ++samples_.missing;
      return;
    }
    samples_.times.push_back(time(line, with_clock_ == true ? std::string_view(joined_time(cells)) : cells[time_]));
    samples_.values.push_back(
        number(line, cells[value_], "a finite real value (--time and --value choose the columns)"));
  }

  const Table& table_;
  double seconds_per_unit_;
  Index time_;
  Index value_;
  std::optional<Index> filter_;
  std::string wanted_;
  NumberStyle style_;
  std::optional<bool> with_clock_;
  bool zoned_ = false;
  Samples samples_;
};

}  // namespace

Samples parse_samples(std::string bytes, const std::string& file, const SampleColumns& columns,
                      const ReadOptions& options) {
  const bool binary = is_npy(bytes);
  std::string text = binary ? format_text_matrix<double>(parse_npy(bytes, file, true).dense<double>())
                            : decode_text(std::move(bytes), file);
  const bool market = is_matrix_market(text);
  if (market) text = format_text_matrix<double>(parse_matrix_market(text, file).dense<double>());
  const Table table(text, file, binary || market ? ReadOptions{.delimiter = ',', .header = false} : options);
  return SampleReader(table, columns).read();
}

}  // namespace detail

Samples read_samples(const std::filesystem::path& file, const SampleColumns& columns, const ReadOptions& options) {
  if (!(columns.seconds_per_unit > 0)) throw InputError("the unit of time must be positive");
  return detail::parse_samples(detail::read_file(file), file.string(), columns, options);
}

}  // namespace kacz
