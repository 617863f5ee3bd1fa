#include <fmt/format.h>

#include <kacz/models/babenko.hpp>
#include <kacz/models/system_model.hpp>
#include <kacz/operators/periodic.hpp>

namespace kacz {
namespace {

ModelSystem build_babenko(Request& request) {
  const PeriodicL2<Complex> space;
  const double alpha = request.settings().real("alpha");
  const auto modes = exponentials(space).first(2 * request.settings().integer("modes") + 1);
  const auto weighted = [&](double power) {
    return modes.mapped(multiplication(space, for_option("alpha", [&] {
                                         return PeriodicFunction<Complex>::square_integrable(
                                             fmt::format("abs(t)^({})", power));
                                       })));
  };
  // x_n misses x by about x(0) on an interval of length 1/n around the singularity.
  const auto prediction = [&request, alpha](const PeriodicFunction<Complex>& x) {
    const bool applies = request.method() == Method::dual && request.is_plain() && alpha != 0 && x.degree() &&
                         *x.degree() <= std::max<Index>(32, request.settings().integer("modes") / 8) &&
                         std::abs(x(0)) > 1e-6;
    return applies ? Prediction{Rate{Rate::Kind::algebraic, 0.5}} : Prediction{};
  };
  return {
      .system = System<PeriodicL2<Complex>>(weighted(alpha), weighted(-alpha)),
      .theorems = {"For |α| < 1/2, φ and ψ are Schauder bases of L2 (Babenko), and so a symmetric effective pair. "
                   "The norms of x ↦ x_n are bounded, however long the sections show them rising.",
                   "For α other than 0 they are no Riesz bases: one bound of the sections tends to 0 or to infinity."},
      .riesz_bounds = alpha == 0 ? std::optional(Bounds{1, 1}) : std::nullopt,
      .prediction = prediction};
}

}  // namespace

Model babenko_model() {
  return system_model(
      "babenko", "|t|^α e_k: a Schauder basis of L2 that is no Riesz basis", Model::Space::l2,
      {{.name = "alpha", .help = "The power of the weight", .preset = 0.25, .range = {-0.5, 0.5, true, true}},
       modes_option(64)},
      build_babenko);
}

}  // namespace kacz
