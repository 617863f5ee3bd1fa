#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/families.hpp>
#include <kacz/models/paley_wiener.hpp>
#include <kacz/operators/matrices.hpp>

namespace kacz {
namespace {

using Function = PeriodicFunction<double>;

// φ_k = w e_k and ψ_k = e_k / w, for w = 1 + ε g.
BiorthogonalSystem by_multiplier(const Function& g, double epsilon, Index modes) {
  const double size = PeriodicC<double>().norm(g);
  if (size == 0) throw OptionError("multiplier", "it is zero, and cannot be scaled to norm 1");
  const auto weight = [=](double power) {
    try {
      return bounded_weight(Function([=](double t) { return std::pow(1 + epsilon * g(t) / size, power); }));
    } catch (const InputError&) {
      throw OptionError("epsilon", "it is so close to 1 that 1 + epsilon g cannot be told from zero");
    }
  };
  return {.phi = [=] { return weighted_family(modes, weight(1)); },
          .psi = [=] { return weighted_family(modes, weight(-1)); }};
}

// The columns of T = I + ε P and of T⁻*.
BiorthogonalSystem by_random_matrix(const Random& random, double epsilon, Index modes) {
  const Index m = 2 * modes + 1;
  require_memory(80 * std::pow(m, 2), fmt::format("a random operator on {} modes", modes));
  const Matrix<double> p = random.matrix(m, m);
  const auto t = dense_operator<double>(Matrix<double>::Identity(m, m) + epsilon / dense_operator(p).norm().lower * p);
  return {.phi = [=] { return trigonometric_family(t.section(m, m).cast<Complex>()); },
          .psi = [=] { return trigonometric_family(t.inverse().section(m, m).transpose().cast<Complex>()); }};
}

BiorthogonalSystem build_paley_wiener(Request& request) {
  const double epsilon = request.settings().real("epsilon");
  const Index modes = request.settings().integer("modes");
  BiorthogonalSystem system = request.settings().is("operator", "random")
                                  ? by_random_matrix(Random(request.seed(), "operator"), epsilon, modes)
                                  : by_multiplier(request.function("multiplier"), epsilon, modes);
  system.riesz_bounds = {std::pow(1 - epsilon, 2), std::pow(1 + epsilon, 2)};
  system.theorems = {
      "For epsilon < 1, phi is a Riesz basis with bounds in [(1 - epsilon)^2, (1 + epsilon)^2] (Paley and Wiener).",
      "With its dual basis it is a symmetric effective pair.",
      "A Riesz basis of unit vectors is effective by itself only if it is orthonormal (Czaja and Tanis)."};
  return system;
}

}  // namespace

Model paley_wiener_model() {
  using enum Option::Type;
  return biorthogonal_model(
      "paley-wiener", "The Fourier basis of L2 under I + epsilon P, with its dual basis",
      {{.name = "operator",
        .type = choice,
        .help = "P: multiplication by a function, or a Gaussian matrix on the modes",
        .preset = "multiplier",
        .choices = {"multiplier", "random"}},
       expression_option("multiplier", "The function g(t), which is scaled to sup |g| = 1", "cos(2*pi*t)",
                         when("operator", {"multiplier"})),
       {.name = "epsilon", .help = "The size of the perturbation", .preset = 0.3, .range = {0, 1, false, true}},
       modes_option(32)},
      build_paley_wiener);
}

}  // namespace kacz
