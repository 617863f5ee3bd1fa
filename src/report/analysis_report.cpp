#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/report/report.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "report/analysis_parts.hpp"

namespace kacz {
namespace {

using namespace detail;

// Under these sizes, a figure of order 1 and the square of one are rounding errors.
constexpr double rounding = 1e-13, squared_rounding = rounding * rounding;

// Rounding moves the lower bound by a share of the upper one, so a small one has few digits.
std::string bounds_text(const Bounds& bounds) {
  const double noise = rounding / 100 * bounds.upper, digits = std::floor(std::log10(bounds.lower / noise));
  const std::string lower = 0 <= digits && digits < 6
                                ? fmt::format("{:.{}g}", bounds.lower, std::max(static_cast<int>(digits), 1))
                                : rounded_text(bounds.lower, noise);
  return fmt::format("[{}, {}]", lower, figure_text(bounds.upper));
}

// The share of the squared error that a classical sweep may leave. Six digits would show 1 for what is just below it.
std::string share_left_text(const Section& section) {
  const double gap = 1 - section.almost_effective_bound;
  return rounding < gap && gap < 1e-5 ? fmt::format("1 - {:.2g}", gap)
                                      : rounded_text(section.almost_effective_bound, squared_rounding);
}

void explain_sections(Document& document, const std::string& bounds) {
  document.notes.insert(
      document.notes.end(),
      {bounds,
       "Almost effective means that one sweep of the classical algorithm, which needs no ψ, shrinks every error.",
       "I + V turns the measurements into the steps' coefficients. V's defect is ‖VV*V − V‖, and 0 for a partial "
       "isometry."});
}

std::string yes_no(bool value) { return value ? "yes" : "no"; }

void add_heat_map(Document& document, std::string name, const std::string& what, const Matrix<double>& sizes) {
  document.figures.push_back({.name = std::move(name),
                              .title = what,
                              .x_label = "column",
                              .y_label = "row",
                              .square = true,
                              .heat_map = HeatMap{sizes, "size of the entry"},
                              .caption = fmt::format("{0}, in its leading {1} x {1} entries.", what, sizes.rows())});
}

// The keys of the last section, and how they move as the section grows.
void add_sections(Document& document, const std::vector<Section>& sections, const std::string& kind,
                  const std::optional<Bounds>& theory) {
  const Section& last = sections.back();
  document.json[kind + "_bounds"] = to_json(last.bounds);
  document.json["almost_effective_bound"] = to_json(last.almost_effective_bound);
  document.json["auxiliary_frame_bounds"] = to_json(last.auxiliary_frame_bounds);
  document.json["classical_partial_isometry_defect"] = to_json(last.classical_defect);
  document.facts.emplace_back(kind == "riesz" ? "Riesz bounds of φ" : "frame bounds of φ",
                              bounds_text(last.bounds) + (theory ? "; theory: " + figure_text(*theory) : ""));
  const bool clear = last.auxiliary_frame_bounds.lower > rounding;
  document.facts.emplace_back(kind == "riesz" ? "section almost effective" : "almost effective",
                              fmt::format("{}: one classical sweep leaves at most {} of the squared error",
                                          clear ? "yes" : "no, or too close to tell", share_left_text(last)));
  if (last.bounds.lower < 1e-12 * last.bounds.upper && kind == "riesz") {
    document.warnings.emplace_back(
        "the section is dependent to rounding: a lower bound below about 1e-14 times the upper one has no correct "
        "digit");
  }

  ReportTable table{.name = "sections", .caption = "Growing sections"};
  Json& list = document.json["sections"] = Json::array();
  for (const Section& section : sections) {
    list.push_back({{"size", section.size},
                    {kind + "_bounds", to_json(section.bounds)},
                    {"almost_effective_bound", to_json(section.almost_effective_bound)},
                    {"classical_partial_isometry_defect", to_json(section.classical_defect)}});
    table.add("size", static_cast<double>(section.size));
    table.add(kind + "_lower", section.bounds.lower);
    table.add(kind + "_upper", section.bounds.upper);
    table.add("almost_effective_bound", section.almost_effective_bound);
    table.add("classical_partial_isometry_defect", section.classical_defect);
  }
  table.columns[3].rounding = squared_rounding;
  table.columns[4].rounding = rounding;
  const auto column = [&](std::size_t i) {
    std::vector<double> values = std::get<std::vector<double>>(table.columns[i].cells);
    for (double& value : values) value = std::abs(value) < table.columns[i].rounding ? 0 : value;
    return values;
  };
  const std::string label = kind == "riesz" ? "Riesz" : "frame";
  Figure figure{.name = "bounds",
                .title = "Bounds against the size of the section",
                .x_label = "vectors in the section",
                .y_label = "bound",
                .log_x = true,
                .log_y = last.bounds.upper > 30 * std::min(last.bounds.lower, 1.0),
                .caption = kind == "riesz" ? "A finite section is evidence about an infinite sequence, never proof."
                                           : "A section is the first so many vectors of the list."};
  figure.series = {{"lower " + label + " bound", column(0), column(1), Series::Style::line_points, 0},
                   {"upper " + label + " bound", column(0), column(2), Series::Style::line_points, 1},
                   {"almost effective bound B", column(0), column(3), Series::Style::line_points, 2}};
  if (theory) {
    const std::vector<double> ends{column(0).front(), column(0).back()};
    figure.series.push_back({"theory", ends, {theory->lower, theory->lower}, Series::Style::dashed, -1});
    figure.series.push_back({"", ends, {theory->upper, theory->upper}, Series::Style::dashed, -1});
  }
  document.figures.push_back(std::move(figure));
  document.tables.push_back(std::move(table));
}

template <Scalar S>
void add_verdict(Document& document, const Verdict<S>& verdict, const std::string& prefix, Figure& spectrum,
                 ReportTable& table) {
  document.json.update({{prefix + "effective", verdict.effective},
                        {prefix + "certified", verdict.certified},
                        {prefix + "marginal", verdict.marginal},
                        {prefix + "spectral_radius_bounds", to_json(verdict.radius_bounds)},
                        {prefix + "spectral_radius", to_json(verdict.spectral_radius)},
                        {prefix + "rate", to_json(verdict.rate)},
                        {prefix + "reason", verdict.reason},
                        {prefix + "witness", to_json(verdict.witness)}});
  document.facts.emplace_back(
      prefix.empty() ? "effective" : "effective if swapped",
      verdict.certified ? fmt::format("{}, proved: {}", yes_no(verdict.effective), verdict.reason) : verdict.reason);
  if (verdict.certified && verdict.marginal)
    document.facts.emplace_back("  marginal",
                                "that holds for the numbers as written, and rounding errors could change it");
  if (verdict.spectrum.size() == 0)
    spectrum.caption += fmt::format(" Those of the {} pair cannot be computed in doubles, and are left out.",
                                    prefix.empty() ? "given" : "swapped");
  if (verdict.witness) document.facts.emplace_back("  witness", values_text(*verdict.witness));
  const std::string label = prefix.empty() ? "(φ, ψ)" : "(ψ, φ)";
  spectrum.series.push_back(
      {label, parts(verdict.spectrum), parts(verdict.spectrum, true), Series::Style::points, prefix.empty() ? 0 : 4});
  for (const Complex value : verdict.spectrum) {
    table.add("pair", std::string(prefix.empty() ? "given" : "swapped"));
    table.add("real", value.real());
    table.add("imaginary", value.imag());
  }
}

template <Scalar S>
std::string theorem_text(const PairFindings<S>& found) {
  if (found.conditions.hypotheses)
    return "applies: the pair is symmetric effective exactly when either of the next two conditions holds";
  if (found.rank < found.dimension) return "does not apply, since φ does not span";
  return found.t ? "does not apply, since some ⟨φ_n, ψ_n⟩ is not 1" : "does not apply, since there is no T";
}

template <Scalar S>
void add_findings(Document& document, const PairFindings<S>& found) {
  Figure spectrum{.name = "spectrum",
                  .title = "Eigenvalues of the error after one sweep",
                  .x_label = "real part",
                  .y_label = "imaginary part",
                  .square = true,
                  .series = {{.label = "unit circle", .colour = -1}},
                  .caption = "A pair is effective exactly when all these eigenvalues lie inside the circle."};
  for (int degrees = 0; degrees <= 360; degrees += 2) {
    spectrum.series[0].x.push_back(std::cos(degrees * pi / 180));
    spectrum.series[0].y.push_back(std::sin(degrees * pi / 180));
  }
  ReportTable table{"spectrum"};
  add_verdict(document, found.verdict, "", spectrum, table);
  add_verdict(document, found.swapped, "swapped_", spectrum, table);
  document.figures.push_back(std::move(spectrum));
  if (table.rows() > 0) document.tables.push_back(std::move(table));

  const Conditions& conditions = found.conditions;
  const bool symmetric = found.verdict.effective && found.swapped.effective,
             contracts = found.random_contraction < 1 - 1e-14;
  document.json.update({{"symmetric", symmetric},
                        {"rank", found.rank},
                        {"dimension", found.dimension},
                        {"gramian_positive", found.gramian_positive},
                        {"T", to_json(found.t)},
                        {"tests_reliable", found.tests_reliable},
                        {"random_contraction", to_json(found.random_contraction)},
                        {"partial_isometry_defect", to_json(found.partial_isometry_defect)},
                        {"conditions",
                         {{"partial_isometry", conditions.partial_isometry},
                          {"canonical_dual_frames", conditions.canonical_dual_frames},
                          {"symmetric_effective", conditions.symmetric_effective},
                          {"hypotheses", conditions.hypotheses}}}});
  document.facts.insert(
      document.facts.end(),
      {{"symmetric effective", yes_no(symmetric)},
       {"rate in cyclic order", enclosed_text(found.verdict.rate, found.verdict.rate_bounds) + " a step"},
       {"in random order", contracts ? fmt::format("every step shrinks the mean square error by {}, or more",
                                                   factor_text(found.random_contraction))
                                     : "a single step may raise the mean square error"}});
  add_margins(document, found.margins);
  document.facts.insert(
      document.facts.end(),
      {{"rank of φ", fmt::format("{} of {}", found.rank, found.dimension)},
       {"mixed Gramian", found.gramian_positive ? "positive" : "not positive"},
       {"T",
        found.t ? "a positive invertible T maps each φ_n to ψ_n" : "no positive invertible T maps each φ_n to ψ_n"},
       {"main theorem", theorem_text(found)},
       {"  V of all sweeps", conditions.partial_isometry ? "a partial isometry" : "no partial isometry"},
       {"  g and g~", conditions.canonical_dual_frames ? "canonical dual frames" : "no canonical dual frames"},
       {"defect of one sweep's V", rounded_text(found.partial_isometry_defect, rounding)}});
  if (!found.tests_reliable) {
    document.warnings.emplace_back(
        "the lines on the mixed Gramian, T and the main theorem are tests in doubles, and this pair is too badly "
        "scaled or conditioned for them: do not rely on them");
  }
  document.notes.emplace_back(
      "The lines from the mixed Gramian on test the paper's conditions, to rounding; the verdict needs none of them.");
  document.notes.emplace_back(
      "The mixed Gramian holds the products of the φ_n with the ψ_k. Step n has the coefficient ⟨x, g_n⟩, and g~ is "
      "the g of the swapped pair.");
  explain_sections(document, "The frame bounds are the least and the largest Σ |⟨x, φ_n⟩|² with ‖x‖ = 1.");
  add_sections(document, found.sections, "frame", {});
  add_heat_map(document, "gram", "The mixed Gramian", found.gram);
  add_heat_map(document, "v", "The matrix V", found.v);
}

void add_findings(Document& document, const SequenceFindings& found) {
  const Section& last = found.sections.back();
  document.json["riesz_bounds_theory"] = to_json(found.riesz_bounds_theory);
  document.json["biorthogonal"] = found.biorthogonal;
  const double defect = found.defect();
  document.json["partial_isometry_defect"] = to_json(defect);
  add_repeated_list(document, found.repeated_list);
  add_sections(document, found.sections, "riesz", found.riesz_bounds_theory);
  document.facts.emplace_back("biorthogonal", std::isnan(defect)
                                                  ? "no: there is no ψ"
                                                  : yes_no(found.biorthogonal) + ", as measured on the section");
  const bool has_dual = (found.biorthogonal || found.dual_defect) && !std::isnan(defect);
  document.facts.emplace_back("defect of one sweep's V",
                              (has_dual ? rounded_text(defect, rounding) + " for the dual pair; classical: " : "") +
                                  rounded_text(last.classical_defect, rounding));
  document.facts.emplace_back("section", fmt::format("the first {} vectors, within their span", last.size));
  for (std::size_t back = 1; back < std::min<std::size_t>(found.sections.size(), 4); ++back) {
    const Section& section = found.sections[found.sections.size() - 1 - back];
    document.facts.emplace_back("with " + counted(section.size, "vector"),
                                fmt::format("bounds {}; a classical sweep leaves at most {}",
                                            bounds_text(section.bounds), share_left_text(section)));
  }
  document.notes.emplace_back(
      "These figures come from finite sections: evidence about the infinite sequence, never proof. So they give no "
      "verdict on whether it is effective.");
  explain_sections(document, "The Riesz bounds are the least and the largest ‖Σ c_n φ_n‖² with Σ |c_n|² = 1.");
  add_heat_map(document, "gram", "The Gram matrix of φ", found.gram);
  add_heat_map(document, "v", "The matrix V = U of the classical algorithm", found.u);
}

void add_findings(Document& document, const BasisFindings& found) {
  document.json["biorthogonal"] = found.biorthogonal;
  document.facts.emplace_back("biorthogonal", yes_no(found.biorthogonal) + ", as measured on the section");
}

void add_findings(Document& document, const KernelAnalysis& found) {
  // One bad mode settles a question. Good ones do only where they are all there are.
  const auto known = [&](bool holds) { return holds && !found.complete ? Json() : Json(holds); };
  const auto qualified = [&](bool holds, const std::string& text) {
    if (!holds || !found.examined_to) return text;
    return found.complete ? text + ", to rounding"
                          : fmt::format("not known; {} as far as the modes up to {} show", text, *found.examined_to);
  };
  document.json.update({{"spectrum", to_json(found.spectrum)},
                        {"unlearned_modes", found.unlearned_modes},
                        {"unlearned_from", found.unlearned_from ? Json(*found.unlearned_from) : Json()},
                        {"positive_definite", known(found.positive_definite)},
                        {"examined_to", found.examined_to ? Json(*found.examined_to) : Json()},
                        {"mean_square_gain", to_json(found.mean_square_gain)},
                        {"mean_square_stable", known(found.mean_square_stable)}});
  std::vector<std::string> lost;
  for (const Index k : found.unlearned_modes) {
    if (k < found.unlearned_from.value_or(found.spectrum.size()) && lost.size() <= 8) {
      lost.push_back(lost.size() < 8 ? std::to_string(k) : "...");
    }
  }
  if (found.unlearned_from) lost.push_back(fmt::format("{} and above", *found.unlearned_from));
  const bool real = found.spectrum.imag().isZero(0);
  document.facts = {
      {"never learned", lost.empty() ? fmt::format("no mode up to {}{}", found.spectrum.size() - 1,
                                                   found.examined_to ? " that stands clear of rounding" : "")
                                     : fmt::format("|k| = {}", fmt::join(lost, ", "))},
      {"positive definite", qualified(found.positive_definite, yes_no(found.positive_definite))},
      {"at random points",
       fmt::format("{} (gain {})",
                   qualified(found.mean_square_stable,
                             found.mean_square_stable ? "stable in mean square" : "not stable in mean square"),
                   std::isfinite(found.mean_square_gain) ? figure_text(found.mean_square_gain)
                                                         : "infinite: a mode has no positive real part")},
      {"spectrum, from k = 0",
       real ? values_text(Vector<double>(found.spectrum.real())) : values_text(found.spectrum)}};
  const std::vector<double> k = doubles(
      Vector<double>::LinSpaced(found.spectrum.size(), 0, static_cast<double>(found.spectrum.size() - 1)).eval());
  document.tables.push_back(
      {"spectrum", {{"k", k}, {"real", parts(found.spectrum)}, {"imaginary", parts(found.spectrum, true)}}});
  Figure figure{
      .name = "spectrum",
      .title = "The kernel's Fourier coefficients",
      .x_label = "mode k",
      .y_label = "size of the coefficient",
      .log_y = true,
      .series = {{.label = "positive real part", .style = Series::Style::points},
                 {.label = "no positive real part: unstable", .style = Series::Style::points, .colour = 1},
                 {.label = "zero: never learned", .style = Series::Style::points, .colour = 2}},
      .caption = "At random points, mode k is learned in about 1 / coefficient steps. Zeros are drawn at the bottom."};
  const Eigen::ArrayXd sizes = found.spectrum.cwiseAbs();
  const double bottom = (sizes > 0).select(sizes, 1).minCoeff() / 10;
  for (Index i = 0; i < sizes.size(); ++i) {
    const bool zero = std::ranges::binary_search(found.unlearned_modes, i);
    if (!zero && sizes[i] == 0) continue;  // below rounding

    Series& series = figure.series[zero ? 2 : (found.spectrum[i].real() > 0 ? 0 : 1)];
    series.x.push_back(k[i]);
    series.y.push_back(zero ? bottom : sizes[i]);
  }
  std::erase_if(figure.series, [](const Series& series) { return series.x.empty(); });
  document.figures.push_back(std::move(figure));
}

}  // namespace

Report report(const Analysis& analysis) {
  const bool is_swapped = analysis.options.has("swap") && analysis.options.values().at("swap") == Value(true);
  Document document{"analyze", "Analysis of " + analysis.model + (is_swapped ? ", with φ and ψ exchanged" : ""),
                    analysis.options, analysis.warnings, analysis.seconds};
  document.json["model"] = analysis.model;
  std::visit([&](const auto& found) { add_findings(document, found); }, analysis.findings.measured);
  const auto* basis = std::get_if<BasisFindings>(&analysis.findings.measured);
  if (analysis.findings.norms) {
    add_norms(document, *analysis.findings.norms);
  } else if (basis != nullptr && !basis->sizes.empty()) {
    add_norms(document, {basis->sizes, basis->partial_sum_norms, basis->searched,
                         estimate_growth(basis->sizes, basis->partial_sum_norms)});
  }
  document.json["theorems"] = analysis.findings.theorems;
  for (const std::string& theorem : analysis.findings.theorems) document.notes.push_back("By theorem: " + theorem);
  return Report(std::move(document));
}

}  // namespace kacz
