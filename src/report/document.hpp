#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <kacz/core/options.hpp>
#include <kacz/core/types.hpp>

#include "io/json.hpp"

namespace kacz::detail {

/// A column of numbers (NaN is an empty cell) or of text.
struct TableColumn {
  std::string name;
  std::variant<std::vector<double>, std::vector<std::string>> cells;
  double rounding = 0;  ///< the page shows smaller numbers as 0
};

/// Written as NAME.csv, and shown in the page where it has a caption.
struct ReportTable {
  std::string name;
  std::vector<TableColumn> columns{};
  std::string caption{};

  std::size_t rows() const {
    return columns.empty() ? 0 : std::visit([](const auto& cells) { return cells.size(); }, columns.front().cells);
  }

  /// Adds a cell to the column of that name, which is made when it is first used.
  template <class Cell>
  void add(const std::string& column, Cell cell) {
    auto found = std::ranges::find(columns, column, &TableColumn::name);
    if (found == columns.end()) found = columns.insert(found, {column, std::vector<Cell>()});
    std::get<std::vector<Cell>>(found->cells).push_back(std::move(cell));
  }
};

struct Series {
  enum class Style { line, dashed, points, line_points };

  std::string label;
  std::vector<double> x{};
  std::vector<double> y{};
  Style style = Style::line;
  int colour = 0;             ///< position in the palette; negative is grey
  std::vector<double> low{};  ///< a band around y, where given
  std::vector<double> high{};

  /// From Okabe and Ito's palette, which stays distinct for colour-blind readers. Its yellow is too pale for lines.
  const char* hex_colour() const {
    constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"};
    return colour < 0 ? "#777777" : colours[colour % colours.size()];
  }
};

/// Row 0 is drawn on top. Without tick labels the axes count rows and columns.
struct HeatMap {
  Matrix<double> values;
  std::string label{};
  bool logarithmic = false;
  std::vector<std::string> x_ticks{};
  std::vector<std::string> y_ticks{};
  double reach = 0;  ///< where positive, the cells cover the square |x|, |y| ≤ reach, and the series are drawn on top
};

/// Written as NAME.gp with its data, NAME.svg and NAME.pdf.
struct Figure {
  std::string name;
  std::string title{};
  std::string x_label{};
  std::string y_label{};
  bool log_x = false;
  bool log_y = false;
  bool square = false;  ///< equal scales on both axes
  std::vector<Series> series{};
  std::optional<HeatMap> heat_map{};
  std::optional<double> x_mark{};  ///< a vertical line
  std::string caption{};
};

/// A file that a result writes itself, such as a solution vector.
struct Attachment {
  std::string name;
  std::function<void(const std::filesystem::path&)> write;
};

/// What every kind of result is turned into before it is printed or stored.
struct Document {
  std::string command;
  std::string title;
  Settings options{};
  std::vector<std::string> warnings{};
  Seconds seconds{};
  Json json = Json::object();                                ///< the keys beyond those that all results share
  std::vector<std::pair<std::string, std::string>> facts{};  ///< the summary, as label and text
  std::vector<std::string> notes{};                          ///< sentences below the summary
  std::vector<ReportTable> tables{};
  std::vector<Figure> figures{};
  std::vector<Attachment> attachments{};
  std::vector<std::function<Figure()>> costly_figures{};  ///< made only when they are written; they follow the first
};

/// A table as CSV that pandas and R read as it is, and in which no text can become a spreadsheet's formula.
std::string to_csv(const ReportTable& table);

/// The result's keys, with those that all results share.
Json complete_json(const Document& document);

/// Its figures, with the costly ones.
std::vector<Figure> all_figures(const Document& document);

/// The report, with each figure's SVG embedded; one that could not be drawn has an empty one. It is a whole page where
/// it is `stored` beside its files, and else a part of a page. `command` repeats the result, and may be empty.
std::string to_html(const Document& document, const std::vector<std::string>& svgs, const std::string& command,
                    bool stored);

}  // namespace kacz::detail
