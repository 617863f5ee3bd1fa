#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/paley_wiener.hpp>
#include <kacz/models/system_model.hpp>
#include <kacz/operators/matrices.hpp>
#include <kacz/operators/periodic.hpp>

namespace kacz {
namespace {

using Riesz = System<PeriodicL2<Complex>>;

// P multiplies by g / sup |g|.
Riesz by_multiplier(const PeriodicFunction<double>& g, double epsilon, Index count) {
  const PeriodicL2<Complex> space;
  const double size = PeriodicC<double>().norm(g);
  if (size == 0) throw OptionError("multiplier", "it is zero, and cannot be scaled to norm 1");
  try {
    return fourier(space).first(count).transformed(Operator<PeriodicL2<Complex>>::identity(space) +
                                                   epsilon / size * multiplication(space, g.to_complex()));
  } catch (const InputError&) {
    throw OptionError("epsilon", "it is so close to 1 that 1 + epsilon g cannot be told from zero");
  }
}

// P acts within the modes, so the columns of T = I + ε P and of T⁻* are the vectors.
Riesz by_random_matrix(const Random& random, double epsilon, Index m) {
  constexpr double bytes_an_entry =
      80;  // five complex matrices: the operator, its inverse, both families and work space
  require_memory(bytes_an_entry * std::pow(m, 2), fmt::format("a random operator on {} modes", m / 2));
  const Matrix<double> p = random.matrix(m, m);
  const auto t = dense_operator<double>(Matrix<double>::Identity(m, m) + epsilon / dense_operator(p).norm().lower * p);
  const auto columns = [m](const std::function<Matrix<double>()>& matrix) {
    return Sequence<PeriodicL2<Complex>>::from_family(
        {}, m, [matrix] { return trigonometric_family(matrix().cast<Complex>()); });
  };
  return {columns([=] { return t.section(m, m); }),
          columns([=]() -> Matrix<double> { return t.inverse().section(m, m).transpose(); })};
}

ModelSystem build_paley_wiener(Request& request) {
  const double epsilon = request.settings().real("epsilon");
  const Index count = 2 * request.settings().integer("modes") + 1;
  ModelSystem system{request.settings().is("operator", "random")
                         ? by_random_matrix(Random(request.seed(), "operator"), epsilon, count)
                         : by_multiplier(request.function("multiplier"), epsilon, count)};
  system.riesz_bounds = {std::pow(1 - epsilon, 2), std::pow(1 + epsilon, 2)};
  system.theorems = {
      "For ε < 1, φ is a Riesz basis with bounds in [(1 - ε)^2, (1 + ε)^2] (Paley and Wiener).",
      "With its dual basis it is a symmetric effective pair.",
      "A Riesz basis of unit vectors is effective by itself only if it is orthonormal (Czaja and Tanis)."};
  return system;
}

// P must nearly reverse the vector that it stretches most, which is too unlikely to matter in more than five
// dimensions.
std::string nearly_singular_operators(const Request& request) {
  const Settings& settings = request.settings();
  const bool rare = settings.is("operator", "random") && settings.real("epsilon") > 0.95 &&
                    settings.integer("modes") <= 2 && request.method() != Method::classical;
  return rare ? "near epsilon = 1 and on so few modes, rare operators are so nearly singular that they may carry the "
                "mean square error over all draws, whatever a study's trials show"
              : "";
}

}  // namespace

Model paley_wiener_model() {
  using enum Option::Type;
  Model model = system_model(
      "paley-wiener", "The Fourier basis of L2 under I + εP, with its dual basis", Model::Space::l2,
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
  model.rare_draws = nearly_singular_operators;
  return model;
}

}  // namespace kacz
