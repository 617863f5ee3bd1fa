#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/format.h>

#include "core/resolve.hpp"
#include "io/encoding.hpp"
#include "report/document.hpp"

namespace kacz::detail {
namespace {

constexpr std::size_t most_rows = 200;

constexpr std::string_view style = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; line-height: 1.25; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin-top: 2rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem 1rem .2rem 0; text-align: left; vertical-align: top; border-bottom: 1px solid #e4e4e4; }
body > table th { white-space: nowrap; }
.wide { overflow-x: auto; font-size: .9rem; }
.warning { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .4rem .8rem; }
figure { margin: 1.5rem 0; }
img { max-width: 100%; }
figcaption, footer { color: #555; font-size: .9rem; }
footer { margin-top: 2rem; }
)";

std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : valid_utf8(text)) {
    switch (c) {
      case '&': html += "&amp;"; break;
      case '<': html += "&lt;"; break;
      case '>': html += "&gt;"; break;
      case '"': html += "&quot;"; break;
      case '\'': html += "&#39;"; break;
      default: html += c;
    }
  }
  return html;
}

std::string base64(const std::string& bytes) {
  using namespace boost::archive::iterators;
  using Encoder = base64_from_binary<transform_width<const char*, 6, 8>>;
  return std::string(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()))
      .append((3 - bytes.size() % 3) % 3, '=');
}

std::string cell_text(const std::string& text) { return escaped(text); }
std::string cell_text(double value) {
  if (std::isnan(value)) return "";
  return value == std::round(value) && std::abs(value) < 1e15 ? fmt::format("{}", value) : fmt::format("{:.4g}", value);
}

std::string pair_row(std::string_view label, std::string_view text) {
  return fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escaped(label), escaped(text));
}

std::string table_html(const ReportTable& table) {
  std::string html = fmt::format("<h2>{}</h2>\n<div class=\"wide\"><table>\n<tr>", escaped(table.caption));
  for (const TableColumn& column : table.columns) html += fmt::format("<th>{}</th>", escaped(column.name));
  for (std::size_t row = 0; row < std::min(table.rows(), most_rows); ++row) {
    html += "</tr>\n<tr>";
    for (const TableColumn& column : table.columns) {
      html += fmt::format("<td>{}</td>",
                          std::visit([&](const auto& cells) { return cell_text(cells[row]); }, column.cells));
    }
  }
  html += "</tr>\n</table></div>\n";
  if (table.rows() > most_rows) {
    html += fmt::format("<p>The first {} of {} rows; {}.csv has them all.</p>\n", most_rows, table.rows(), table.name);
  }
  return html;
}

// As an image, an SVG can run no script and shares no identifiers with the others.
std::string figure_html(const Figure& figure, const std::string& svg) {
  if (svg.empty()) {
    return fmt::format("<p class=\"warning\">Not drawn: {}. With gnuplot installed, run gnuplot {}.gp.</p>\n",
                       escaped(figure.title), figure.name);
  }
  return fmt::format(
      "<figure><img alt=\"{}\" src=\"data:image/svg+xml;base64,{}\">\n<figcaption>{} ({}.svg, .pdf, "
      ".gp)</figcaption></figure>\n",
      escaped(figure.title), base64(svg), escaped(figure.caption), figure.name);
}

}  // namespace

std::string to_html(const Document& document, const std::vector<std::string>& svgs) {
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
      "content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n<table>\n",
      escaped(document.title), style);
  for (const auto& [label, text] : document.facts) html += pair_row(label, text);
  html += "</table>\n";
  for (const std::string& note : document.notes) html += fmt::format("<p>{}</p>\n", escaped(note));
  for (const std::string& warning : document.warnings) {
    html += fmt::format("<p class=\"warning\">Warning: {}</p>\n", escaped(warning));
  }
  for (std::size_t i = 0; i < svgs.size(); ++i) html += figure_html(document.figures[i], svgs[i]);
  for (const ReportTable& table : document.tables) html += table.caption.empty() ? "" : table_html(table);
  html += "<h2>Options</h2>\n<table>\n";
  for (const auto& [name, value] : document.options.values()) html += pair_row(name, to_text(value));
  return html +
         fmt::format(
             "</table>\n<footer>kacz {}. Every digit is in result.json and the CSV files.</footer>\n</body>\n</html>\n",
             version());
}

}  // namespace kacz::detail
