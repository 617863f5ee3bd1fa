#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/gaussian.hpp>
#include <kacz/models/vectors.hpp>

namespace kacz {
namespace {

VectorSystem build_gaussian(Request& request) {
  const Index rows = request.settings().integer("rows"), columns = request.settings().integer("columns");
  require_memory(6 * sizeof(double) * static_cast<double>(rows) * static_cast<double>(columns),
                 fmt::format("a pair of {} x {}", rows, columns));
  const Random random(request.seed(), "phi");
  Rows<double> a =
      Rows<double>::NullaryExpr(rows, columns, [&](Index i, Index j) { return random.normal(i * columns + j); });
  Rows<double> v = (a.array().abs() > request.settings().real("cutoff")).select(a, 0);
  if (const double mismatch = request.settings().real("mismatch"); mismatch > 0)
    v += mismatch * Random(request.seed(), "mismatch").matrix(rows, columns);
  const DensePair<double> pair(std::move(a), std::move(v));
  const Vector<double> products = pair.diagonal().cwiseAbs();
  if (products.minCoeff() == 0) throw OptionError("cutoff", "it leaves a row of the back-projector empty");
  return {pair.normalized(), {products.begin(), products.end()}};
}

// At these shapes the inverse of a Wishart matrix has no mean, and with two columns nor has that of a row's squared
// norm.
std::string nearly_singular_draws(const Request& request) {
  const Index rows = request.settings().integer("rows"), columns = request.settings().integer("columns");
  if (request.noise_size() == 0 || (std::abs(rows - columns) > 1 && columns > 2)) return "";
  return "at this shape, rare matrices magnify the noise so much that the mean square error over all draws may be "
         "infinite, whatever a study's trials show";
}

}  // namespace

Model gaussian_model() {
  using enum Option::Type;
  Model model = vector_model(
      "gaussian", "A Gaussian matrix with a mismatched back-projector",
      {{.name = "rows",
        .type = integer,
        .help = "The number of vectors",
        .preset = 500,
        .range = {1, limits::dimension}},
       {.name = "columns", .type = integer, .help = "Their dimension", .preset = 200, .range = {1, limits::dimension}},
       {.name = "cutoff",
        .help = "psi is phi with the entries up to this size set to zero, rescaled",
        .preset = 0.5,
        .range = {0}},
       {.name = "mismatch",
        .help = "The standard deviation of Gaussian errors in the entries of psi, before it is rescaled",
        .preset = 0.0,
        .range = {0, 1e100}}},
      build_gaussian);
  model.rare_draws = nearly_singular_draws;
  return model;
}

}  // namespace kacz
