#include <algorithm>

#include <fmt/format.h>

#include "core/text.hpp"
#include "io/files.hpp"
#include "io/table.hpp"

// Reads the rows of a table whose layout is known.
namespace kacz::detail {

void Table::for_each_row(const std::function<void(Index, std::span<const std::string_view>)>& visit) const {
  for (Records records(text_, delimiter_, options_.skip_lines); records.next();) {
    if (records.line() < first_line_) continue;
    if (records.has_open_quote()) refuse_line(file_, records.line(), "a quote is never closed");
    std::span<const std::string_view> cells = records.cells();
    while (std::ssize(cells) > first_column_ + width_ && cells.back().empty()) cells = cells.first(cells.size() - 1);
    const std::span margin = cells.first(std::min(first_column_, std::ssize(cells)));
    if (std::ssize(cells) > first_column_ + width_ ||
        (!indexed_ && !std::ranges::all_of(margin, &std::string_view::empty))) {
      refuse_width(records.line(), std::ssize(cells) - (indexed_ ? 1 : 0));
    }
    visit(records.line(), cells.subspan(margin.size()));
  }
}

void Table::refuse_width(Index line, Index cells) const {
  refuse_line(
      file_, line,
      fmt::format("found {}, but the table has {} from line {} on{}", counted(cells, "cell"), width_, first_line_,
                  could_be_one_column_ ? ". If the commas are decimal marks, say --decimal comma" : ""));
}

NumberStyle Table::number_style(const std::vector<Index>& columns, std::vector<std::string>& warnings) const {
  const bool commas_in_cells = text_.find(delimiter_ == ',' ? '"' : ',') != std::string_view::npos;
  if (!commas_in_cells && delimiter_ != ';' && (options_.decimal != ',' || delimiter_ == ',')) return {};

  struct Witness {
    Index line = 0;
    std::string cell;
    explicit operator bool() const { return line > 0; }
  };
  Witness point, comma, open_point, open_comma, grouped;
  for_each_row([&](Index line, std::span<const std::string_view> cells) {
    for (Index j = 0; j < std::ssize(cells); ++j) {
      if (!columns.empty() && std::ranges::count(columns, j) == 0) continue;
      const Marks marks = marks_of(cells[j]);
      for (const auto& [seen, witness] : {std::pair{marks.point, &point},
                                          {marks.comma, &comma},
                                          {marks.open_point, &open_point},
                                          {marks.open_comma, &open_comma},
                                          {marks.grouped, &grouped}}) {
        if (seen && !*witness) *witness = {line, quote(cells[j])};
      }
    }
  });
  if (point && comma) {
    refuse_line(file_, std::max(point.line, comma.line),
                fmt::format("decimal points and commas are mixed: {} in line {} and {} in line {}", point.cell,
                            point.line, comma.cell, comma.line));
  }
  const auto refuse_open = [&](const Witness& open) {
    refuse_line(
        file_, open.line,
        fmt::format("the mark in {} could be decimal or separate thousands: say --decimal point or --decimal comma",
                    open.cell));
  };
  if (point || comma) {
    const Witness& doubtful = point ? open_comma : open_point;
    const char decimal = point ? '.' : ',';
    if (doubtful && !grouped && options_.decimal != decimal) refuse_open(doubtful);
    return {decimal, true};
  }
  if (options_.decimal) return {*options_.decimal, true};
  if (open_comma && (delimiter_ != ';' || open_point)) refuse_open(open_comma);
  if (open_point && delimiter_ == ';') {
    warnings.push_back(
        fmt::format("{}, line {}: the point in {} was read as decimal; if it separates thousands, say --decimal comma",
                    file_, open_point.line, open_point.cell));
  }
  return {open_comma ? ',' : '.'};
}

}  // namespace kacz::detail
