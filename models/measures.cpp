#include <fmt/format.h>

#include <kacz/models/measures.hpp>

namespace kacz {
namespace {

Measure requested_atoms(Request& request) {
  Rows<double> table(5, 2);
  table << -0.4, 1, -0.23, 2, 0.05, 3, 0.11, 1, 0.37, 2;
  if (request.settings().has("atoms")) {
    const MatrixFile file = request.file("atoms");
    table = file.columns() > 2 && file.rows() == 1 ? Rows<double>(file.vector<double>()) : file.dense<double>();
    if (table.cols() > 2) {
      throw InputError(
          fmt::format("expected rows of a position and a weight, but {} has {} columns", file.name, table.cols()));
    }
    for (double& position : table.col(0)) position = fold(position, request.period());
  }
  const Vector<double> weights = table.cols() == 2 ? Vector<double>(table.col(1)) : Vector<double>::Ones(table.rows());
  return Measure::atoms({table.col(0).begin(), table.col(0).end()}, {weights.begin(), weights.end()});
}

Measure unmixed_measure(Request& request) {
  const Settings& settings = request.settings();
  const std::string& kind = settings.text("measure");
  if (kind == "cantor") return Measure::cantor();
  if (kind == "poisson") return Measure::poisson(settings.real("shape"));
  if (kind == "atoms") return for_option("atoms", [&] { return requested_atoms(request); });
  if (kind == "self-similar") {
    const double ratio = settings.real("ratio");
    return Measure::self_similar(
        ratio, settings.list("offsets"),
        settings.has("probabilities") ? settings.list("probabilities") : std::vector<double>());
  }
  if (kind == "density") {
    return for_option(
        "density", [&] { return Measure::density(settings.text("density"), request.period(), request.definitions()); });
  }
  if (kind == "lebesgue") return Measure::lebesgue();
  return for_option("moments", [&] {
    constexpr Index judged = 2048;  // at once, however short the run is
    Measure measure = Measure::from_moments(settings.text("moments"), request.definitions());
    measure.moments(judged);
    return measure;
  });
}

}  // namespace

std::vector<Option> measure_options(const std::string& preset, const Condition& applies) {
  using enum Option::Type;
  const Condition self_similar = when("measure", {"self-similar"});
  return {
      {.name = "measure",
       .type = choice,
       .help = "The measure mu; cantor is that of the middle thirds, on [-1/2, 1/2] of the period",
       .preset = preset,
       .choices = {"cantor", "poisson", "atoms", "self-similar", "density", "moments", "lebesgue"},
       .applies = applies},
      {.name = "shape",
       .help = "r, for the moments r^|n|",
       .preset = 0.6,
       .range = {0, 1, false, true},
       .applies = when("measure", {"poisson"})},
      {.name = "atoms",
       .type = file,
       .help = "Rows of a position and, optionally, a weight (default: five atoms)",
       .applies = when("measure", {"atoms"})},
      {.name = "ratio",
       .help = "rho, in the maps t -> rho t + d (required)",
       .range = {0, 0.999, true},
       .applies = self_similar},
      {.name = "offsets",
       .type = list,
       .help = "The d of each map, for period 1 and at most (1 - ratio)/2 in size (required)",
       .applies = self_similar},
      {.name = "probabilities",
       .type = list,
       .help = "The share of each map (default: equal ones)",
       .range = {0, 1},
       .applies = self_similar},
      {.name = "density",
       .type = text,
       .help = "An expression in t, which is scaled to mass 1 (required)",
       .applies = when("measure", {"density"})},
      {.name = "moments",
       .type = text,
       .help = "The integral of exp(-2 pi i n t), as an expression in n >= 0 (required)",
       .applies = when("measure", {"moments"})},
      {.name = "lebesgue", .help = "lambda: takes (1 - lambda) mu + lambda dt", .range = {0, 1}, .applies = applies}};
}

Measure requested_measure(Request& request) {
  const Settings& settings = request.settings();
  return unmixed_measure(request).with_lebesgue(settings.has("lebesgue") ? settings.real("lebesgue") : 0);
}

}  // namespace kacz
