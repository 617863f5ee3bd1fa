#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "io/contents.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"
#include "io/time_column.hpp"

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

bool holds_numbers(const Table& table, Index column) {
  const auto count = [&](const auto& is) {
    return std::ranges::count_if(table.head(), [&](const auto& row) { return is(row[column]); });
  };
  return 2 * count(looks_numeric) >= std::ssize(table.head()) - count(is_missing) &&
         !holds_dates(table, column, DateOrder::automatic);
}

// The first, unless that would leave the dates of a later column as values, or a text as times.
Index time_column(const Table& table, const SampleColumns& columns) {
  if (table.width() < 2) {
    throw InputError(table.file() +
                     " has one column, but samples need times and values; if that is wrong, say --delimiter");
  }
  if (columns.time) return find_column(table, "time", *columns.time);
  if (holds_dates(table, 0, columns.dates)) return 0;
  const Index value = columns.value ? find_column(table, "value", *columns.value) : -1;
  const bool first_serves = value != 0 && holds_numbers(table, 0);
  for (Index j = 1; j < (first_serves ? 2 : table.width()); ++j) {
    if (j != value && holds_dates(table, j, columns.dates)) return j;
  }
  return 0;
}

// The second; or, for times further on, the nearest numbers after them, and else before them.
Index value_column(const Table& table, Index time, bool has_clock, bool chosen_time) {
  const Index next = time + (has_clock ? 2 : 1);
  if (time == 0 || (chosen_time && time > 1)) return time == 0 && next < table.width() ? next : 1;
  for (Index j = next; j < table.width(); ++j) {
    if (holds_numbers(table, j)) return j;
  }
  return time - 1;
}

class SampleReader {
 public:
  SampleReader(const Table& table, const SampleColumns& columns)
      : table_(table),
        seconds_per_unit_(columns.seconds_per_unit),
        chose_columns_(columns.time && columns.value),
        samples_{.times = {}, .values = {}, .warnings = table.warnings()},
        time_(time_column(table, columns)),
        times_(table, time_, columns.dates, samples_.warnings),
        value_(columns.value ? find_column(table, "value", *columns.value)
                             : value_column(table, time_, times_.has_clock(), columns.time.has_value())) {
    if (time_ == value_) {
      throw OptionError(columns.value ? "time" : "value",
                        fmt::format("times and values would both come from column {}", time_ + 1));
    }
    if (time_ > 0 && !columns.time)
      samples_.warnings.push_back(fmt::format(
          "{}: the times were taken from column {} and the values from column {}; --time and --value choose others",
          table.file(), time_ + 1, value_ + 1));
    if (columns.error) error_ = find_column(table, "error", *columns.error);
    if (error_ == time_ || error_ == value_) throw OptionError("error", "that column holds the times or the values");
    if (columns.where) {
      const std::size_t equals = columns.where->find('=');
      if (equals == std::string::npos) {
        throw OptionError("where", "expected COLUMN=VALUE, got " + quote(*columns.where));
      }
      filter_ = find_column(table, "where", columns.where->substr(0, equals));
      wanted_ = trim(std::string_view(*columns.where).substr(equals + 1));
    }
    samples_.dates = times_.has_dates();
    style_ = table.number_style({time_, value_, error_.value_or(value_)}, samples_.warnings);
    style_.fractions = true;
    if (!table.headers().empty()) {
      samples_.time_name = table.headers().front()[time_];
      samples_.value_name = table.headers().front()[value_];
    }
  }

  Samples read() {
    table_.for_each_row([this](Index line, std::span<const std::string_view> cells) { add(line, cells); });
    if (!samples_.times.empty()) {
      question_columns();
      return std::move(samples_);
    }
    if (filter_ && samples_.missing == 0) {
      throw OptionError("where",
                        fmt::format("no row of {} has {} in column {}", table_.file(), quote(wanted_), *filter_ + 1));
    }
    throw InputError(table_.file() + " has no row with both a time and a value");
  }

 private:
  // Wide tables often begin with a station's place, or with the parts of a date.
  void question_columns() {
    if (table_.width() < 3 || samples_.times.size() < 3 || chose_columns_) return;
    const auto is_constant = [](const std::vector<double>& all) {
      return std::ranges::count(all, all[0]) == std::ssize(all);
    };
    const bool is_calendar = std::ranges::count(std::array{"year", "month", "day", "hour", "hh", "mm", "mo"},
                                                lower_case(samples_.value_name)) > 0;
    if (!is_calendar && !is_constant(samples_.times) && !is_constant(samples_.values)) return;
    samples_.warnings.push_back(fmt::format(
        "{}: {} against {} does not look like a series of measurements; --time and --value choose other columns",
        table_.file(), quote(samples_.value_name), quote(samples_.time_name)));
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

  void add(Index line, std::span<const std::string_view> cells) {
    // A time alone on its line lacks its value. In a wider table, nothing says which cell is absent.
    const bool lone_time = std::ssize(cells) == 1 && table_.width() == 2 && time_ == 0 && table_.delimiter() != ' ' &&
                           (is_missing(cells[0]) || looks_numeric(cells[0]));
    if (std::ssize(cells) < table_.width() && !lone_time) table_.refuse_width(line, std::ssize(cells));
    if (filter_ && (lone_time || !is_wanted(cells[*filter_]))) return;
    if (lone_time || times_.is_missing_in(cells) || is_missing(cells[value_]) ||
        (error_ && is_missing(cells[*error_]))) {
      ++samples_.missing;
      return;
    }
    samples_.times.push_back(
        times_.has_dates() ? times_.seconds(line, cells) / seconds_per_unit_
                           : number(line, cells[time_], "a time, as a number or a date such as 2024-03-01 12:30"));
    samples_.values.push_back(
        number(line, cells[value_], "a finite real value (--time and --value choose the columns)"));
    samples_.lines.push_back(line);
    if (!error_) return;
    samples_.errors.push_back(number(line, cells[*error_], "a standard error"));
    if (!(samples_.errors.back() > 0))
      refuse_line(table_.file(), line,
                  fmt::format("a standard error must be positive, and this one is {}", quote(cells[*error_])));
  }

  const Table& table_;
  double seconds_per_unit_;
  bool chose_columns_;
  Samples samples_;
  Index time_;
  TimeColumn times_;
  Index value_;
  std::optional<Index> error_;
  std::optional<Index> filter_;
  std::string wanted_;
  NumberStyle style_;
};

}  // namespace

Samples parse_samples(std::string bytes, const std::string& file, const SampleColumns& columns,
                      const ReadOptions& options, const std::string& member) {
  std::vector<Member> members = members_of({std::move(bytes), file, true});
  Contents contents = chosen_member(members, member, file);
  if (const auto* text = std::get_if<std::string>(&contents); text != nullptr && is_matrix_market(*text))
    contents = parse_matrix_market(*text, file);
  const bool array = contents.index() == 1;
  if (array) contents = format_text_matrix<double>(std::get<MatrixFile>(contents).dense<double>());
  const Table table(std::get<std::string>(contents), file,
                    array ? ReadOptions{.delimiter = ',', .header = false} : options);
  return SampleReader(table, columns).read();
}

}  // namespace detail

Samples read_samples(const std::filesystem::path& file, const SampleColumns& columns, const ReadOptions& options) {
  if (!(columns.seconds_per_unit > 0)) throw InputError("the unit of time must be positive");
  const auto [path, member] = detail::file_and_member(file);
  return detail::parse_samples(detail::read_file(path), path.string(), columns, options, member);
}

}  // namespace kacz
