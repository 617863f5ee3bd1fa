#include <numbers>

#include <kacz/core/limits.hpp>
#include <kacz/models/families.hpp>
#include <kacz/models/fourier.hpp>

namespace kacz {
namespace {

PeriodicFunction<Complex> series(const Vector<Complex>& c) {
  return PeriodicFunction<Complex>::from_coefficients(in_frequency_order(c));
}

AnyProblem fourier_problem(Request& request) {
  const Index modes = request.settings().integer("modes");
  require_memory(1000.0 * static_cast<double>(modes), "a family of " + std::to_string(modes) + " modes");
  const PeriodicFunction<double> x = request.signal();
  const auto error = [x = x.to_complex()](const Vector<Complex>& c, Index) {
    const Distance apart = distance(x, series(c));
    return Error{apart.sup, apart.l2, x.resolution_error()};
  };
  return Problem<Complex>{.pair = std::make_shared<GramPair<Complex>>(GramPair<Complex>::biorthogonal(2 * modes + 1)),
                          .measurements = [b = in_pair_order(x.coefficients(modes))](Index n) { return b[n]; },
                          .error = error,
                          .values = [](const Vector<Complex>& c, std::span<const double> t) { return series(c)(t); },
                          .signal = x};
}

// The L¹ norm of Dirichlet's kernel, by Fejér's formula.
double lebesgue_constant(Index modes) {
  const auto size = static_cast<double>(2 * modes + 1);
  double sum = 0;
  for (Index k = 1; k <= modes; ++k) {
    sum += std::tan(std::numbers::pi * static_cast<double>(k) / size) / static_cast<double>(k);
  }
  return 1 / size + 2 / std::numbers::pi * sum;
}

Findings analyze_fourier(Request& request) {
  BasisFindings found;
  for (Index modes = request.settings().integer("modes"); found.sizes.empty() || found.sizes.front() > 1; modes /= 2) {
    found.sizes.insert(found.sizes.begin(), 2 * modes + 1);
    found.partial_sum_norms.insert(found.partial_sum_norms.begin(), lebesgue_constant(modes));
  }
  return {found,
          {"The norms of the partial sums grow like (4 / pi^2) log n, so some continuous x is not recovered uniformly: "
           "the pair is not effective in C (du Bois-Reymond).",
           "In L2 the same vectors are an orthonormal basis, and effective."}};
}

}  // namespace

Model fourier_model() {
  return {.name = "fourier",
          .summary = "The trigonometric system in C, where it is no basis",
          .space = Model::Space::c,
          .options = {modes_option(128)},
          .methods = {Method::dual, Method::classical},
          .swappable = true,
          .default_signal = "abs(t)",
          .problem = fourier_problem,
          .analyze = analyze_fourier};
}

}  // namespace kacz
