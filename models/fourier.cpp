#include <numbers>

#include <kacz/models/fourier.hpp>
#include <kacz/models/system_model.hpp>

namespace kacz {
namespace {

// The L¹ norm of Dirichlet's kernel, by Fejér's formula.
double lebesgue_constant(Index modes) {
  const auto size = static_cast<double>(2 * modes + 1);
  double sum = 0;
  for (Index k = 1; k <= modes; ++k) {
    sum += std::tan(std::numbers::pi * static_cast<double>(k) / size) / static_cast<double>(k);
  }
  return 1 / size + 2 / std::numbers::pi * sum;
}

ModelSystem build_fourier(Request& request) {
  return {
      .system = fourier(PeriodicC<Complex>()).first(2 * request.settings().integer("modes") + 1),
      .theorems =
          {"The norms of the partial sums grow like (4 / pi^2) log n, so some continuous x is not recovered uniformly: "
           "the pair is not effective in C (du Bois-Reymond).",
           "In L2 the same vectors are an orthonormal basis, and effective."},
      .partial_sum_norm = [](Index steps) { return lebesgue_constant(steps / 2); }};
}

}  // namespace

Model fourier_model() {
  Model model = system_model("fourier", "The trigonometric system in C, where it is no basis", Model::Space::c,
                             {modes_option(128)}, build_fourier);
  model.methods = {Method::dual, Method::classical};
  model.default_signal = "abs(t)";
  return model;
}

}  // namespace kacz
