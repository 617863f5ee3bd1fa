#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/format.h>

#include "core/resolve.hpp"
#include "io/encoding.hpp"
#include "report/document.hpp"
#include "report/labels.hpp"

namespace kacz::detail {
namespace {

constexpr std::size_t most_rows = 200;

constexpr std::string_view style = R"(
.kacz { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 60rem; margin: 1rem auto; padding: 1rem; }
.kacz h1 { font-size: 1.6em; line-height: 1.25; margin-top: 0; overflow-wrap: anywhere; }
.kacz h2 { font-size: 1.15em; margin-top: 2em; }
.kacz table { border-collapse: collapse; font-size: 1em; font-variant-numeric: tabular-nums; margin: 0; table-layout: auto; color: inherit; }
.kacz tr { background: none !important; }
.kacz th, .kacz td { padding: .2em 1em .2em 0; text-align: left !important; vertical-align: top; border-bottom: 1px solid #e4e4e4; }
.kacz > table th { white-space: nowrap; }
.kacz .wide { overflow-x: auto; font-size: .9em; }
.kacz .warning { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .4em .8em; }
.kacz pre { background: #f4f4f4; padding: .6em .8em; white-space: pre-wrap; overflow-wrap: anywhere; }
.kacz figure { margin: 1.5em 0; }
.kacz img { max-width: 100%; }
.kacz figcaption, .kacz footer { color: #555; font-size: .9em; }
.kacz footer { margin-top: 2em; }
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

std::string cell_text(const std::string& text, double /*rounding*/) { return escaped(text); }
std::string cell_text(double value, double rounding) {
  if (std::isnan(value)) return "";
  if (std::abs(value) < rounding) return "0";
  return value == std::round(value) && std::abs(value) < 1e15 ? fmt::format("{}", value) : fmt::format("{:.4g}", value);
}

std::string pair_row(std::string_view label, std::string_view text) {
  return fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escaped(label), escaped(text));
}

std::string table_html(const ReportTable& table) {
  std::string html = fmt::format("<h2>{}</h2>\n<div class=\"wide\"><table>\n<tr>", escaped(table.caption));
  for (const TableColumn& column : table.columns) html += fmt::format("<th>{}</th>", escaped(label_of(column.name)));
  for (std::size_t row = 0; row < std::min(table.rows(), most_rows); ++row) {
    html += "</tr>\n<tr>";
    for (const TableColumn& column : table.columns) {
      html += fmt::format(
          "<td>{}</td>",
          std::visit([&](const auto& cells) { return cell_text(cells[row], column.rounding); }, column.cells));
    }
  }
  html += "</tr>\n</table></div>\n";
  if (table.rows() > most_rows) {
    html += fmt::format("<p>The first {} of {} rows; {}.csv has them all.</p>\n", most_rows, table.rows(), table.name);
  }
  return html;
}

// As an image, an SVG can run no script and shares no identifiers with the others.
std::string figure_html(const Figure& figure, const std::string& svg, bool stored) {
  if (svg.empty()) {
    return fmt::format(
        "<p class=\"warning\">Not drawn: {}. {}.</p>\n", escaped(figure.title),
        stored ? fmt::format("With gnuplot installed, run gnuplot {}.gp", figure.name) : "That needs gnuplot");
  }
  return fmt::format(
      "<figure><img alt=\"{}\" src=\"data:image/svg+xml;base64,{}\">\n<figcaption>{} ({}{})</figcaption></figure>\n",
      escaped(figure.title), base64(svg), escaped(figure.caption), figure.name, stored ? ".svg, .pdf, .gp" : "");
}

}  // namespace

std::string to_html(const Document& document, const std::vector<std::string>& svgs, const std::string& command,
                    bool stored) {
  // The further classes keep a notebook from reading dollar signs as mathematics.
  std::string html = fmt::format("<div class=\"kacz tex2jax_ignore mathjax_ignore\">\n<h1>{}</h1>\n<table>\n",
                                 escaped(document.title));
  for (const auto& [label, text] : document.facts) html += pair_row(label, text);
  html += "</table>\n";
  for (const std::string& note : document.notes) html += fmt::format("<p>{}</p>\n", escaped(note));
  for (const std::string& warning : document.warnings) {
    html += fmt::format("<p class=\"warning\">Warning: {}</p>\n", escaped(warning));
  }
  for (std::size_t i = 0; i < svgs.size(); ++i) html += figure_html(document.figures[i], svgs[i], stored);
  if (!command.empty()) {
    html += fmt::format("<h2>To repeat this</h2>\n<pre>{}</pre>\n", escaped(command));
  }
  if (!stored) return fmt::format("<style>{}</style>\n{}</div>\n", style, html);

  for (const ReportTable& table : document.tables) html += table.caption.empty() ? "" : table_html(table);
  html += "<h2>Options</h2>\n<table>\n";
  for (const auto& [name, value] : document.options.values()) html += pair_row(name, to_text(value));
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
      "content=\"width=device-width, initial-scale=1\">\n<title>{}</title>\n<style>{}</style>\n</head>\n<body>\n{}"
      "</table>\n<footer>kacz {}. Every digit is in result.json and the CSV "
      "files.</footer>\n</div>\n</body>\n</html>\n",
      escaped(document.title), style, html, version());
}

}  // namespace kacz::detail
