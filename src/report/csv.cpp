#include <fmt/format.h>

#include "io/encoding.hpp"
#include "report/document.hpp"

namespace kacz::detail {
namespace {

void append_cell(std::string& csv, double value) {
  if (std::isinf(value)) csv += value > 0 ? "Inf" : "-Inf";
  if (std::isfinite(value)) fmt::format_to(std::back_inserter(csv), "{}", value);
}

// A spreadsheet takes a leading = + - or @ for a formula, even inside quotes. An apostrophe in front keeps it text.
void append_cell(std::string& csv, const std::string& cell) {
  std::string text = valid_utf8(cell);
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first != std::string::npos && std::string_view("=+-@").find(text[first]) != std::string_view::npos) {
    text = fmt::format("'{}", text);
  }
  if (text.find_first_of(",;\"\t\r\n#") == std::string::npos) {
    csv += text;
    return;
  }
  csv += '"';
  for (const char c : text) csv.append(c == '"' ? 2 : 1, c);
  csv += '"';
}

}  // namespace

std::string to_csv(const ReportTable& table) {
  std::string csv;
  const auto end_cell = [&](const TableColumn& column) { csv += &column == &table.columns.back() ? '\n' : ','; };
  for (const TableColumn& column : table.columns) {
    append_cell(csv, column.name);
    end_cell(column);
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const TableColumn& column : table.columns) {
      std::visit([&](const auto& cells) { append_cell(csv, cells[row]); }, column.cells);
      end_cell(column);
    }
  }
  return csv;
}

}  // namespace kacz::detail
