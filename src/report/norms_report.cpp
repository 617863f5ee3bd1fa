#include <fmt/format.h>

#include "report/analysis_parts.hpp"

namespace kacz::detail {
namespace {

std::string growth_text(const NormGrowth& growth) {
  switch (growth.kind) {
    case NormGrowth::Kind::bounded: return "levels off";
    case NormGrowth::Kind::logarithmic: return fmt::format("grows like {:#.2g} log n", growth.factor);
    case NormGrowth::Kind::algebraic: return fmt::format("grows like n^{:.2g}", growth.power);
    default: return fmt::format("no clear law, slope {:.2g}", growth.slope);
  }
}

// One value a section, in the JSON and in the table.
void add_to_sections(Document& document, const std::vector<Index>& sizes, const std::string& key,
                     const std::vector<double>& values) {
  auto table = std::ranges::find(document.tables, "sections", &ReportTable::name);
  if (table == document.tables.end())
    table =
        document.tables.insert(document.tables.begin(), {"sections", {{"size", doubles(sizes)}}, "Growing sections"});
  table->columns.push_back({key, values});
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    document.json["sections"][i]["size"] = sizes[i];
    document.json["sections"][i][key] = to_json(values[i]);
  }
  document.json[key] = to_json(values.back());
}

Figure norms_figure(const OperatorNorms& norms, const std::string& name) {
  const NormGrowth& growth = norms.growth;
  Figure figure{
      .name = name,
      .title = "The norm of the map from x to x_n",
      .x_label = "steps n",
      .y_label = "norm",
      .log_x = true,
      .log_y = norms.partial_sums.back() > 100 * norms.partial_sums.front(),
      .series = {{"norm", doubles(norms.sizes), norms.partial_sums, Series::Style::line_points}},
      .caption =
          "An effective pair keeps these norms bounded. The fit describes these sections, and proves nothing beyond."};
  if (growth.kind == NormGrowth::Kind::unclear) return figure;
  Series fit{.label = "fit: " + growth_text(growth), .style = Series::Style::dashed, .colour = 1};
  for (const Index size : norms.sizes) {
    if (size < growth.from) continue;
    fit.x.push_back(static_cast<double>(size));
    fit.y.push_back(growth(fit.x.back()));
  }
  figure.series.push_back(std::move(fit));
  return figure;
}

// Midpoints, since a system may have a pole at the centre or at an end.
std::vector<double> midpoints(double from, double width, Index count) {
  std::vector<double> t(count);
  for (Index i = 0; i < count; ++i) t[i] = from + width * (static_cast<double>(i) + 0.5) / static_cast<double>(count);
  return t;
}

// The whole period, or the part around the largest error if the signal swings more often than a figure can show.
std::vector<double> worst_signal_times(const WorstCase& worst, Index steps) {
  constexpr double most_swings = 32;
  constexpr Index points = 2000;
  const double period = worst.signal.period();
  std::vector<double> whole = midpoints(-period / 2, period, std::clamp<Index>(16 * steps, points, 4 * points));
  const Vector<Complex> x = worst.signal(whole);
  const double variation = (x.tail(x.size() - 1) - x.head(x.size() - 1)).lpNorm<1>();
  const double swings = variation / (4 * x.lpNorm<Eigen::Infinity>());
  if (!(swings > most_swings)) return whole;
  Index peak = 0;
  (x - worst.reconstruction(whole)).cwiseAbs().maxCoeff(&peak);
  const double width = period * most_swings / swings;
  return midpoints(std::clamp(whole[peak] - width / 2, -period / 2, period / 2 - width), width, points);
}

Figure worst_signal_figure(const WorstCase& worst, Index steps) {
  const std::vector<double> t = worst_signal_times(worst, steps);
  const Vector<Complex> x = worst.signal(t), learned = worst.reconstruction(t);
  Figure figure{
      .name = "worst-signal",
      .title = fmt::format("The signal with the largest error after {} steps", steps),
      .x_label = "t",
      .y_label = "value",
      .series = {{"worst x", t, parts(x)}, {"its x_n", t, parts(learned), Series::Style::line, 1}},
      .caption = "Other signals may do just as badly. One that swings fast is drawn only around its largest error."};
  if (x.imag().norm() > 1e-6 * x.norm())
    figure.series.push_back({"x, imaginary part", t, parts(x, true), Series::Style::dashed, 2});
  if (learned.imag().norm() > 1e-6 * x.norm()) figure.caption += " Of x_n, the real part is drawn.";
  return figure;
}

void add_worst_case(Document& document, const std::vector<Index>& sizes, const WorstCase& worst) {
  add_to_sections(document, sizes, "worst_error", worst.errors);
  add_to_sections(document, sizes, "worst_error_floor", worst.floors);
  document.json["worst_error_rate"] = rate_json(worst.rate);
  document.facts.emplace_back(fmt::format("worst L2 error, s = {:g}", worst.sobolev),
                              fmt::format("{} at n = {}, to within {:.1e}; {}", figure_text(worst.errors.back()),
                                          sizes.back(), worst.floors.back(), rate_text(worst.rate)));
  Series errors{"worst error", doubles(sizes), worst.errors, Series::Style::line_points, 0, worst.errors, worst.errors};
  for (std::size_t i = 0; i < sizes.size(); ++i) errors.high[i] += worst.floors[i];
  document.figures.insert(
      document.figures.begin(),
      {{.name = "worst-error",
        .title = fmt::format("The largest error over the Sobolev ball of order {:g}", worst.sobolev),
        .x_label = "steps n",
        .y_label = "L2 error",
        .log_x = true,
        .log_y = true,
        .series = {errors},
        .caption = "The band is what rounding and the modes that were left out can add."},
       worst_signal_figure(worst, sizes.back())});
}

}  // namespace

void add_norms(Document& document, const OperatorNorms& norms) {
  const NormGrowth& growth = norms.growth;
  add_to_sections(document, norms.sizes, "partial_sum_norm", norms.partial_sums);
  const double value = growth.kind == NormGrowth::Kind::logarithmic ? growth.factor : growth.power;
  const bool grows = growth.kind == NormGrowth::Kind::logarithmic || growth.kind == NormGrowth::Kind::algebraic;
  document.json["partial_sum_growth"] = {{"kind", name(growth.kind)},
                                         {"value", grows ? to_json(value) : Json()},
                                         {"range", {growth.from, norms.sizes.back()}},
                                         {"slope", to_json(growth.slope)}};
  const double last = norms.partial_sums.back();
  document.facts.emplace_back(
      label_of("partial_sum_norm"),
      std::isnan(last) ? "lost to rounding"
                       : fmt::format("{} at n = {}{}", figure_text(last), norms.sizes.back(),
                                     std::isnan(growth.slope) ? "" : "; over these sections: " + growth_text(growth)));
  if (norms.searched) {
    document.notes.emplace_back(
        "Each norm is the largest value that a search over t found, so the true one is no smaller. Finite sections are "
        "evidence about an infinite sequence, never proof.");
  }
  const bool alone = document.figures.empty();
  document.figures.insert(document.figures.begin() + (alone ? 0 : 1),
                          norms_figure(norms, alone ? "bounds" : "partial-sums"));
  if (norms.worst) add_worst_case(document, norms.sizes, *norms.worst);
}

}  // namespace kacz::detail
