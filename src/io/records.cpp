#include "io/records.hpp"

#include <algorithm>
#include <array>

#include "core/text.hpp"
#include "io/cells.hpp"
#include "io/dates.hpp"

namespace kacz::detail {
namespace {

// Also without the no-break spaces that web pages leave.
std::string_view trimmed(std::string_view cell) {
  cell = trim(cell);
  while (cell.starts_with("\u00A0")) cell = trim(cell.substr(2));
  while (cell.ends_with("\u00A0")) cell = trim(cell.substr(0, cell.size() - 2));
  return cell;
}

// A spreadsheet's error values are cells.
bool starts_remark(std::string_view text) {
  constexpr std::array errors{"#N/A",  "#NV",    "#DIV/0!", "#VALUE!", "#REF!",
                              "#NUM!", "#NAME?", "#NULL!",  "#WERT!",  "#ZAHL!"};
  return text.starts_with('#') &&
         std::ranges::none_of(errors, [&](const char* error) { return text.starts_with(error); });
}

}  // namespace

bool Records::next() {
  while (!rest_.empty()) {
    line_ = next_line_++;
    if (skip_comment()) continue;
    read_row();
    if (!std::ranges::all_of(cells_, &std::string_view::empty)) return true;
  }
  return false;
}

bool Records::skip_comment() {
  const std::string_view start = rest_.substr(std::min(rest_.find_first_not_of(" \t"), rest_.size()));
  if (!starts_remark(start) && !start.starts_with('%') && !start.starts_with("//")) return false;
  const std::size_t end = std::min(start.find('\n'), start.size());
  comment_ = start.substr(0, end).substr(std::min(start.find_first_not_of("#%/"), end));
  rest_ = start.substr(std::min(end + 1, start.size()));
  return true;
}

void Records::skip_blanks() {
  while (!rest_.empty() && (rest_[0] == ' ' || (rest_[0] == '\t' && delimiter_ != '\t'))) rest_.remove_prefix(1);
}

void Records::read_row() {
  cells_.clear();
  unescaped_.clear();
  open_quote_ = false;
  while (true) {
    skip_blanks();
    if (delimiter_ == ' ' && starts_remark(rest_)) rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
    if (delimiter_ != ' ' || (!rest_.empty() && rest_[0] != '\n')) {
      cells_.push_back(trimmed(rest_.starts_with('"') ? quoted_cell() : plain_cell()));
    }
    if (rest_.empty()) break;
    const char end = rest_[0];
    rest_.remove_prefix(1);
    if (end == '\n') break;
  }
  if (delimiter_ == ' ') {  // a date and its time of day are one cell
    for (std::size_t j = 1; j < cells_.size(); ++j) {
      const bool is_clock = cells_[j].size() >= 4 && (cells_[j][1] == ':' || cells_[j][2] == ':');
      if ((!is_clock && !is_half_of_day(cells_[j])) || !is_date(cells_[j - 1])) continue;
      cells_[j - 1] = unescaped_.emplace_back(std::string(cells_[j - 1]).append(" ").append(cells_[j]));
      cells_.erase(cells_.begin() + static_cast<std::ptrdiff_t>(j--));
    }
  } else if (const std::size_t remark = cells_.back().find(" #");
             remark != std::string_view::npos && looks_numeric(cells_.back())) {
    cells_.back() = trim(cells_.back().substr(0, remark));
  }
}

std::string_view Records::plain_cell() {
  const char other = delimiter_ == ' ' ? '\t' : delimiter_;
  const auto* const end =
      std::ranges::find_if(rest_, [&](char c) { return c == delimiter_ || c == '\n' || c == other; });
  const std::string_view cell(rest_.begin(), end);
  rest_.remove_prefix(cell.size());
  return cell;
}

std::string_view Records::quoted_cell() {
  std::string& cell = unescaped_.emplace_back();
  while (rest_.starts_with('"')) {
    const std::size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) {
      open_quote_ = true;
      break;
    }
    cell += rest_.substr(1, close - 1);
    rest_.remove_prefix(close + 1);
    if (rest_.starts_with('"')) cell += '"';
  }
  next_line_ += std::ranges::count(cell, '\n');
  return cell += plain_cell();
}

}  // namespace kacz::detail
