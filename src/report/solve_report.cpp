#include <fmt/format.h>

#include <kacz/report/report.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "report/phrases.hpp"

namespace kacz {
namespace {

constexpr Index large = 1000;  // entries of x
constexpr Index most_drawn = 4000;

}  // namespace

template <Scalar S>
Report report(const SystemSolution<S>& solution, const Settings& options) {
  using namespace detail;
  const Matrix<S>& x = solution.x;
  const std::string file = "x." + (options.has("x-format") ? options.text("x-format") : "csv");
  Document document{"solve",
                    fmt::format("Linear system, {}{}", counted(x.rows(), "unknown"),
                                x.cols() > 1 ? fmt::format(", {} right-hand sides", x.cols()) : ""),
                    options, solution.warnings, solution.seconds};
  document.attachments = {{file, [x](const std::filesystem::path& path) { write_matrix(path, x); }}};

  ReportTable curve{"curve"};
  for (const auto& check : solution.curve) {
    curve.add("step", static_cast<double>(check.step));
    curve.add("sweep", solution.steps == 0 ? 0
                                           : static_cast<double>(check.step) /
                                                 std::round(static_cast<double>(solution.steps) / solution.sweeps));
    curve.add("residual", check.residual);
  }
  const auto column = [&](std::size_t i) { return std::get<std::vector<double>>(curve.columns[i].cells); };
  const bool whole = solution.sweeps == std::round(solution.sweeps);
  document.json = {{"status", name(solution.status)},
                   {"residual", to_json(solution.residual)},
                   {"residuals", solution.residuals},
                   {"steps", solution.steps},
                   {"sweeps", whole ? Json(std::llround(solution.sweeps)) : Json(solution.sweeps)},
                   {"engine", solution.engine}};
  std::vector<Index> steps(solution.curve.size());
  std::ranges::transform(solution.curve, steps.begin(), &SystemSolution<S>::Check::step);
  document.json["curve"] = {{"step", steps}, {"sweep", column(1)}, {"residual", column(2)}};
  if (options.has("out")) document.json["x_file"] = file;
  if (!options.has("out") || x.size() <= large) document.json["x"] = x.cols() == 1 ? to_json(Vector<S>(x)) : to_json(x);

  document.facts = {{"status", std::string(name(solution.status))},
                    {"residual |Ax - b|", figure_text(solution.residual)},
                    {"work", fmt::format("{} steps, {:.10g} sweeps", solution.steps, solution.sweeps)},
                    {x.cols() > 1 ? "first x" : "x", values_text(Vector<S>(x.col(0)))},
                    {"engine", solution.engine}};

  const Index stride = x.rows() / most_drawn + 1;
  Series entries{.label = x.cols() > 1 ? "first solution" : "solution",
                 .style = x.rows() > 100 ? Series::Style::line : Series::Style::line_points};
  for (Index i = 0; i < x.rows(); i += stride) {
    entries.x.push_back(static_cast<double>(i + 1));
    entries.y.push_back(std::real(x(i, 0)));
  }
  document.figures = {
      {.name = "residual",
       .title = "The residual",
       .x_label = "sweeps",
       .y_label = "|Ax - b|",
       .log_y = true,
       .series = {{"residual", column(1), column(2), Series::Style::line_points}},
       .caption =
           "Measured between sweeps. A small residual means a small error only as far as A is well conditioned."},
      {.name = "solution",
       .title = "The solution",
       .x_label = "entry",
       .y_label = is_complex<S> ? "real part" : "value",
       .series = {entries},
       .caption = fmt::format("{} holds {}.", file,
                              stride > 1 ? fmt::format("every entry; one in {} is drawn", stride) : "the numbers")}};
  document.tables.push_back(std::move(curve));
  return Report(std::move(document));
}

template Report report(const SystemSolution<double>&, const Settings&);
template Report report(const SystemSolution<Complex>&, const Settings&);

}  // namespace kacz
