#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/core/error.hpp>

#include "core/text.hpp"
#include "io/dates.hpp"
#include "io/files.hpp"
#include "io/table.hpp"

// Finds a table's layout from its first rows.
namespace kacz::detail {
namespace {

using Cells = std::vector<std::string>;

bool is_value(const std::string& cell) {
  return parse_number(cell, {'.', true, true}) || parse_number(cell, {',', true}) || is_date(cell);
}

bool is_name(const std::string& cell) {
  return !is_missing(cell) && !is_value(cell) && !looks_numeric(cell) && !cell.starts_with('#');
}

bool is_whole(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string_view::npos;
}

// The row of widths and types under the names of an RDB table, such as 5s 20d 14n. A spreadsheet may have padded it.
bool declares_fields(std::span<const std::string_view> cells) {
  const auto fields = std::ranges::count_if(cells, [](std::string_view cell) {
    return is_whole(cell.substr(0, cell.size() - 1)) &&
           std::string_view("sdn").find(cell.back()) != std::string_view::npos;
  });
  return fields > 1 && fields + std::ranges::count(cells, "") == std::ssize(cells);
}

Index used_width(const Cells& cells) {
  return cells.rend() -
         std::find_if(cells.rbegin(), cells.rend(), [](const std::string& cell) { return !cell.empty(); });
}

// Whether the cells from `first` on read 0, 1, 2, …, as a data frame's default names do.
bool counts_from_zero(const Cells& cells, std::size_t first) {
  for (std::size_t j = first; j < cells.size(); ++j) {
    if (cells[j] != std::to_string(j - first)) return false;
  }
  return cells.size() > first;
}

// The name that stands where a row of data has none.
const std::string& misfit_in(const Cells& cells, const Cells& data) {
  for (std::size_t j = 0; j < std::min(cells.size(), data.size()); ++j) {
    if (is_name(cells[j]) && !is_name(data[j])) return cells[j];
  }
  const auto name = std::ranges::find_if(cells, is_name);
  return name != cells.end() ? *name : cells[0];
}

template <class Rows, class Key>
Index most_common(const Rows& rows, const Key& key) {
  std::map<Index, Index> counts;
  for (const auto& row : rows) counts[key(row.cells)] += std::ranges::any_of(row.cells, is_value) ? 1 : 0;
  return std::max_element(counts.begin(), counts.end(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

}  // namespace

Table::Table(std::string_view text, std::string file, const ReadOptions& options)
    : text_(text), file_(std::move(file)), options_(options) {
  const auto skip_line = [this] { text_.remove_prefix(std::min(text_.find('\n'), text_.size() - 1) + 1); };
  for (Index line = 0; line < options_.skip_lines && !text_.empty(); ++line) skip_line();
  if (const std::string_view first = text_.substr(0, text_.find('\n'));
      first.size() == 5 && lower_case(first).starts_with("sep=")) {
    options_.delimiter = options_.delimiter.value_or(first[4]);  // Excel's hint
    ++options_.skip_lines;
    skip_line();
  }
  choose_delimiter();
  std::vector<Sampled> rows = sample(delimiter_);
  if (rows.empty()) throw InputError(file_ + " holds no data");
  if (delimiter_ == ',' && !options_.delimiter) {
    settle_two_columns(rows);
    rows = sample(delimiter_);
  }
  const std::size_t first = find_first_data(rows);
  first_line_ = rows[first].line;
  find_columns(std::span(rows).first(first), std::span(rows).subspan(first));
}

std::vector<Table::Sampled> Table::sample(char delimiter) const {
  std::vector<Sampled> rows;
  std::size_t cells = 0;
  for (Records records(text_, delimiter, options_.skip_lines);
       rows.size() < 300 && (cells < 20'000 || rows.size() < 6) && records.next();) {
    if (rows.size() == 1 && declares_fields(records.cells())) continue;
    rows.push_back({records.line(), {records.cells().begin(), records.cells().end()}});
    cells += records.cells().size();
  }
  return rows;
}

// The delimiter under which most of the text reads as numbers and dates. Of equals, the one that finds more of them.
void Table::choose_delimiter() {
  if (options_.delimiter) {
    delimiter_ = *options_.delimiter;
    return;
  }
  const std::string_view head = text_.substr(0, std::min(text_.find('\n', 1 << 16), std::size_t{1} << 20));
  std::tuple<std::size_t, std::size_t, bool> best{};
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    if (delimiter != ' ' && head.find(delimiter) == std::string_view::npos) continue;
    std::size_t characters = 0, values = 0;
    bool splits = false;
    for (Records records(head, delimiter); records.next();) {
      const std::size_t before = values;
      for (const std::string_view cell : records.cells()) {
        if (!is_value(std::string(cell))) continue;
        characters += cell.size() + 1;
        ++values;
      }
      splits = splits || (values > before && records.cells().size() > 1);
    }
    if (const std::tuple score(characters, values, splits); score > best) {
      best = score;
      delimiter_ = delimiter;
    }
  }
  // One column, perhaps of cells with blanks in them such as 1 + 2i.
  std::size_t whole_lines = 0;
  for (Records records(head, '\n'); records.next();) {
    whole_lines += is_value(std::string(records.cells()[0])) ? records.cells()[0].size() + 1 : 0;
  }
  if (whole_lines > std::get<0>(best)) delimiter_ = '\t';
}

// "4,5" on every line is two columns in the plainest format, and one in half of the world's spreadsheets.
void Table::settle_two_columns(const std::vector<Sampled>& rows) {
  Index suspicious = 0;
  for (const Sampled& row : rows) {
    const Cells& cells = row.cells;
    if (std::ranges::none_of(cells, is_value)) {
      if (used_width(cells) == 2 && &row != &rows.back() && std::ranges::any_of((&row + 1)->cells, is_value)) {
        return;  // two names
      }
      continue;
    }
    const std::string_view whole = std::string_view(cells[0]).substr(cells[0].starts_with('-') ? 1 : 0);
    if (cells.size() > 2 || (cells.size() == 2 && !is_whole(whole))) return;
    if (cells.size() == 1) continue;
    if (!is_whole(std::string_view(cells[1]).substr(0, cells[1].find_first_of("eE")))) return;
    const bool unusual = cells[0] == "-0" || (cells[1].size() > 1 && cells[1][0] == '0');
    if (suspicious == 0 && unusual) suspicious = row.line;
  }
  if (text_.find(", ") != std::string_view::npos || text_.find("\",") != std::string_view::npos) return;
  if (options_.decimal == ',') {
    delimiter_ = '\t';
  } else if (!options_.decimal && suspicious > 0) {
    refuse_line(file_, suspicious,
                "this could be two columns, or one with decimal commas: say --decimal point or --decimal comma");
  }
  could_be_one_column_ = !options_.decimal;
}

std::size_t Table::find_first_data(const std::vector<Sampled>& rows) const {
  if (options_.header) {
    if (*options_.header && rows.size() == 1) throw InputError(file_ + " holds a header and no data");
    return *options_.header ? 1 : 0;
  }
  if (rows.size() > 1 && rows[0].cells[0].empty() && counts_from_zero(rows[0].cells, 1) && rows[1].cells[0] == "0") {
    return 1;
  }

  const auto count_names = [](const Cells& cells) { return static_cast<Index>(std::ranges::count_if(cells, is_name)); };
  const Index usual_names = most_common(rows, count_names);
  const auto is_data = [&](const Sampled& row) {
    const auto filled = [](const std::string& cell) { return !cell.empty() && !is_name(cell); };
    return std::ranges::any_of(row.cells, filled) && count_names(row.cells) <= usual_names;
  };
  // Narrower lines above a full row of names, such as "Station;7", are no data.
  const Index usual_width = most_common(rows, used_width);
  auto start = std::ranges::find_if(rows, [&](const Sampled& row) { return used_width(row.cells) >= usual_width; });
  const auto is_heading = [&](const Sampled& row) {
    return count_names(row.cells) >= usual_width - (row.cells[0].empty() ? 1 : 0);
  };
  // A preamble may also be as wide as the table, as long as no line of it starts with a value.
  const auto values = std::ranges::find_if(rows, [](const Sampled& row) { return is_value(row.cells[0]); });
  if (values != rows.end() && values != rows.begin() && is_heading(values[-1]) && usual_width > 1) start = values - 1;
  if (start == rows.end() || !is_heading(*start)) start = rows.begin();
  const auto first = std::find_if(start, rows.end(), is_data);
  if (first == rows.end()) {
    throw InputError(
        fmt::format("{} holds no numbers: line {} starts with {}", file_, rows[0].line, quote(rows[0].cells[0])));
  }

  // What stands right above the data is a header or a title, unless it is itself a damaged row.
  if (first != rows.begin()) {
    const Sampled& above = *(first - 1);
    const bool has_value = std::ranges::any_of(above.cells, is_value);
    const bool is_title = is_name(above.cells[0]) && (used_width(above.cells) != used_width(first->cells) ||
                                                      (delimiter_ == ' ' && above.line + 1 < first->line));
    if (has_value && !is_title) {
      refuse_line(
          file_, above.line,
          fmt::format("{} is not a number. If this line is a title or a header, say --skip-lines {} or --header yes",
                      quote(misfit_in(above.cells, first->cells)), above.line));
    }
    const auto damaged = std::find_if(
        rows.begin(), first, [](const Sampled& row) { return is_value(row.cells[0]) && used_width(row.cells) > 1; });
    if (damaged != first) {
      refuse_line(
          file_, damaged->line,
          fmt::format("this line mixes numbers and text. If it is a title, say --skip-lines {}", damaged->line));
    }
  }
  return first - rows.begin();
}

void Table::find_columns(std::span<const Sampled> preamble, std::span<const Sampled> data) {
  // The first row sets the width, with any trailing cells that other rows fill.
  Index end = 1;
  first_column_ = std::ssize(data[0].cells);
  for (const Sampled& row : data) {
    end = std::max(end, std::min(used_width(row.cells), std::ssize(data[0].cells)));
    first_column_ =
        std::min<Index>(first_column_, std::ranges::find_if_not(row.cells, &std::string::empty) - row.cells.begin());
  }
  std::vector<Cells> names;
  for (auto row = preamble.rbegin(); row != preamble.rend(); ++row) {
    if (std::ssize(row->cells) < end || (used_width(row->cells) < end && !names.empty())) break;
    if (used_width(row->cells) > end && row->cells.size() > data[0].cells.size() && (delimiter_ == ' ' || end > 2)) {
      break;
    }
    names.insert(names.begin(), row->cells);
    if (delimiter_ != ' ') end = std::max(end, used_width(row->cells));
  }
  if (names.empty()) {  // NumPy writes its header as a comment
    Records records(text_, delimiter_);
    records.next();
    if (Records comment(records.last_comment(), delimiter_); comment.next() && std::ssize(comment.cells()) == end) {
      names.emplace_back(comment.cells().begin(), comment.cells().end());
    }
  }
  for (const Cells& row : names) {
    first_column_ = std::min<Index>(first_column_, std::ranges::find_if_not(row, &std::string::empty) - row.begin());
  }

  // pandas and R put the row numbers, unnamed, in front.
  const auto numbered_from = [&](Index start) {
    return std::ranges::all_of(
        data, [&](const Sampled& row) { return row.cells[0] == std::to_string(start + (&row - data.data())); });
  };
  indexed_ = end > 1 && !names.empty() && names.back()[0].empty() && (numbered_from(0) || numbered_from(1));
  if (indexed_) first_column_ = 1;
  width_ = end - first_column_;
  for (Cells& row : names) {
    row.resize(end);
    headers_.emplace_back(row.begin() + first_column_, row.end());
  }

  for (const Sampled& row : data) {
    if (std::ssize(row.cells) >= end) head_.emplace_back(row.cells.begin() + first_column_, row.cells.begin() + end);
  }

  // In a single column, nothing but its spelling tells a name from a damaged first number.
  if (width_ == 1 && !preamble.empty() && !options_.header) {
    const std::string heading = fmt::format("{}", fmt::join(preamble.back().cells, " "));
    if (heading.find_first_of("0123456789") != std::string::npos) {
      warnings_.push_back(
          fmt::format("{}, line {}: {} was read as a heading", file_, preamble.back().line, quote(heading)));
    }
  }
  const auto fractional = [](const std::string& cell) { return cell.find_first_of(".,") != std::string::npos; };
  if (preamble.empty() && !options_.header && width_ > 1 && data.size() > 2 && counts_from_zero(data[0].cells, 0) &&
      std::ranges::all_of(data.subspan(1),
                          [&](const Sampled& row) { return std::ranges::all_of(row.cells, fractional); })) {
    warnings_.push_back(fmt::format(
        "{}, line {}: 0, 1, ... was read as data; if these are column names, say --header yes", file_, first_line_));
  }
}

}  // namespace kacz::detail
