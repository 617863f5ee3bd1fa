#include <array>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/numbers.hpp"
#include "io/encoding.hpp"
#include "report/gnuplot.hpp"
#include "report/layout.hpp"

namespace kacz::detail {
namespace {

// In single quotes and on one line, gnuplot substitutes and runs nothing. It misreads some runs of doubled
// quotes, so an apostrophe becomes the typographic one.
std::string literal(std::string_view text, std::size_t most = 100) {
  std::string result = "'";
  for (const char c : valid_utf8(text)) {
    if (result.size() > most && (c & 0xC0) != 0x80) return result + "…'";
    result += c == '\'' ? "’" : std::string(1, static_cast<unsigned char>(c) < ' ' || c == 0x7F ? ' ' : c);
  }
  return result + "'";
}

std::string datum(double value, bool logarithmic) {
  return is_drawable(value, logarithmic) ? fmt::format("{:.10g}", value) : "NaN";
}

// Every label is spelt out, since gnuplot 6 labels ticks between the decades as if they were decades.
std::string logarithmic_tics(std::string_view name, const Bounds& range) {
  constexpr int most_labels = 10;
  const auto low = static_cast<int>(std::floor(std::log10(range.lower))),
             high = static_cast<int>(std::ceil(std::log10(range.upper)));
  const int stride = (high - low) / most_labels + 1;
  const bool narrow = range.upper < 30 * range.lower && std::abs(low) < 100;
  const bool plain = low >= -2 && high <= 3;
  std::vector<std::string> marks;
  for (int power = low; power <= high; ++power) {
    for (int digit = 1; digit <= (stride == 1 && power < high ? 9 : 1); ++digit) {
      const bool labelled = digit == 1 ? power % stride == 0 : narrow && (digit == 2 || digit == 5);
      const std::string label = plain ? fmt::format("{:g}", digit * std::pow(10, power))
                                      : fmt::format("{}10^{{{}}}", digit == 1 ? "" : fmt::format("{}×", digit), power);
      marks.push_back(fmt::format("'{}' {}e{} {}", labelled ? label : "", digit, power, labelled ? 0 : 1));
    }
  }
  return fmt::format("set logscale {0}\nunset m{0}tics\nset {0}tics ({1})\n", name, fmt::join(marks, ", "));
}

std::string axis(std::string_view name, Bounds range, bool logarithmic) {
  const auto span = [name](const Bounds& ends) {
    return fmt::format("set {}range [{}:{}]\n", name, ends.lower, ends.upper);
  };
  if (range.lower > range.upper) return span({0, 1});
  const bool flat = range.upper - range.lower <= 1e-8 * std::abs(range.upper);
  const double size = range.upper == 0 ? 1 : std::abs(range.upper);
  if (!logarithmic) return flat ? span({range.upper - size, range.upper + size}) : "";
  if (flat) {
    range = {size / 10, size * 10};
  } else if (name != "x" || range.upper < 10 * range.lower) {
    range = {std::pow(10, std::floor(std::log10(range.lower))), std::pow(10, std::ceil(std::log10(range.upper)))};
  }
  return logarithmic_tics(name, range) + span(range);
}

// The series, over whatever `ground` plots first.
std::string plot(const Figure& figure, const std::string& ground = "") {
  std::string script;
  std::vector<std::string> bands, lines;
  const std::vector<int> depths = covered_depths(figure);
  if (!ground.empty()) bands.push_back(ground);
  for (std::size_t s = 0; s < figure.series.size(); ++s) {
    const Series& series = figure.series[s];
    script += fmt::format("$series{} << END\n", s);
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      script += datum(series.x[i], figure.log_x) + ' ' + datum(series.y[i], figure.log_y);
      if (!series.low.empty()) {
        script += ' ' + datum(series.low[i], figure.log_y) + ' ' + datum(series.high[i], figure.log_y);
      }
      script += '\n';
    }
    script += series.x.empty() ? "NaN NaN\nEND\n" : "END\n";

    const std::string colour = fmt::format("linecolor '{}'", series.hex_colour());
    const int marker = std::array{7, 5, 9, 13, 11, 6, 4, 8}[std::max(series.colour, 0) % 8];
    if (!series.low.empty()) {
      bands.push_back(fmt::format(
          "$series{} using 1:3:4 with filledcurves {} fillstyle transparent solid 0.18 noborder notitle", s, colour));
    }
    const double scale = 1 + depths[s];
    const std::array<std::string, 4> styles{
        fmt::format("lines linewidth {:g}", 2.4 * scale - 0.4),
        fmt::format("lines linewidth {:g} dashtype 2", 1.6 * scale),
        fmt::format("points pointtype {} pointsize {:g}", marker, (series.x.size() > 400 ? 0.25 : 0.5) * scale),
        fmt::format("linespoints linewidth {:g} pointtype {} pointsize {:g}", 3 * scale - 1, marker,
                    0.15 + 0.3 * scale)};
    lines.push_back(fmt::format("$series{} using 1:2 with {} {} title {}", s,
                                styles.at(static_cast<std::size_t>(series.style)), colour, literal(series.label, 40)));
  }
  bands.insert(bands.end(), lines.begin(), lines.end());
  return script + fmt::format("plot {}\n", fmt::join(bands, ", \\\n     "));
}

std::string curves(const Figure& figure) {
  std::string script = axis("x", extent(figure, false), figure.log_x) + axis("y", extent(figure, true), figure.log_y);
  script +=
      "set grid linecolor '#dddddd' linetype 1\nset key outside right top Left reverse samplen 2.5 spacing 1.2 "
      "noenhanced\n";
  if (figure.square) script += "set size ratio -1\nset offsets graph 0.05, graph 0.05, graph 0.05, graph 0.05\n";
  if (figure.x_mark && is_drawable(*figure.x_mark, figure.log_x)) {
    script +=
        fmt::format("set arrow from {0}, graph 0 to {0}, graph 1 nohead dashtype 3 linewidth 1.5 linecolor '#555555'\n",
                    *figure.x_mark);
  }
  return script + plot(figure);
}

// At most a dozen labels. They are also format strings to gnuplot, so % is doubled.
std::string tics(std::string_view name, const std::vector<std::string>& labels) {
  if (labels.empty()) return "";
  std::vector<std::string> marks;
  for (std::size_t i = 0; i < labels.size(); i += (labels.size() + 12) / 13) {
    std::string label;
    for (const char c : labels[i]) label.append(c == '%' ? 2 : 1, c);
    marks.push_back(fmt::format("{} {}", literal(label, 1000), i));
  }
  return fmt::format("set {}tics noenhanced ({})\n", name, fmt::join(marks, ", "));
}

std::string heat(const HeatMap& map) {
  const Matrix<double>& values = map.values;
  Bounds range{infinity, -infinity};
  for (const double value : values.reshaped()) {
    if (is_drawable(value, map.logarithmic)) range = {std::min(range.lower, value), std::max(range.upper, value)};
  }
  std::string script = axis("cb", range, map.logarithmic) + tics("x", map.x_ticks) + tics("y", map.y_ticks);
  if (map.x_ticks.empty() && values.cols() <= 12) script += "set xtics 1\nset ytics 1\n";
  // The viridis scale.
  script += "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\nunset key\n";
  script += fmt::format("set cblabel {} noenhanced\nset xrange [-0.5:{}]\nset yrange [{}:-0.5]\n$cells << END\n",
                        literal(map.label), static_cast<double>(values.cols()) - 0.5,
                        static_cast<double>(values.rows()) - 0.5);
  // Boxes stay sharp in every viewer; an image is smaller, where there are many.
  const bool boxes = values.size() <= 1200 || values.rows() == 1 || values.cols() == 1;
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.cols(); ++j) {
      if (!boxes || is_drawable(values(i, j), map.logarithmic)) {
        script += fmt::format("{} {} {}\n", j, i, datum(values(i, j), map.logarithmic));
      }
    }
  }
  return script + (boxes
                       ? "END\nplot $cells using 1:2:(0.5):(0.5):3 with boxxyerror fillcolor palette fillstyle solid\n"
                       : "END\nplot $cells with image\n");
}

// Each decade is one shade, so that their borders are the level curves.
std::string levels(const Figure& figure) {
  const HeatMap& map = *figure.heat_map;
  const double top = std::ceil(std::log10(map.values.maxCoeff()));
  const double bottom = std::clamp(std::floor(std::log10(map.values.minCoeff())), top - 12, top - 2);
  std::string script = fmt::format(
      "set palette defined (0 '#4a4a4a', 1 '#ffffff')\nset palette maxcolors {}\nset cbrange [{}:{}]\nset cblabel {} "
      "noenhanced\n"
      "set xrange [{}:{}]\nset yrange [{}:{}]\nset key outside left top noenhanced\n$cells << END\n",
      (top - bottom) * (top - bottom > 5 ? 1 : 3), bottom, top, literal("log10 of " + map.label), -map.reach, map.reach,
      -map.reach, map.reach);
  const auto at = [&](Index i) {
    return map.reach * (2 * static_cast<double>(i) / static_cast<double>(map.values.rows() - 1) - 1);
  };
  for (Index i = 0; i < map.values.rows(); ++i) {
    for (Index j = 0; j < map.values.cols(); ++j)
      script += fmt::format("{:.8g} {:.8g} {:.4g}\n", at(j), -at(i), std::log10(map.values(i, j)));
  }
  return script + "END\n" + plot(figure, "$cells with image notitle");
}

}  // namespace

std::string gnuplot_script(const Figure& figure) {
  std::string script = fmt::format(
      "# Restyle as you like, and run: gnuplot {0}.gp\n"
      "set encoding utf8\n"
      "set terminal svg size 920,500 dynamic font 'sans-serif,14' background 'white'\n"
      "set output '{0}.svg'\n"
      "set title {1} noenhanced\nset xlabel {2} noenhanced\nset ylabel {3} noenhanced\nset tics out nomirror\n",
      figure.name, literal(figure.title), literal(figure.x_label), literal(figure.y_label));
  if (figure.heat_map && figure.square) script += "set size ratio -1\n";
  script += !figure.heat_map ? curves(figure) : (figure.heat_map->reach > 0 ? levels(figure) : heat(*figure.heat_map));
  return script + fmt::format(
                      "set terminal pdfcairo size 7.5in,4.1in font 'sans,11' linewidth 0.8\nset output "
                      "'{}.pdf'\nreplot\nunset output\n",
                      figure.name);
}

}  // namespace kacz::detail
