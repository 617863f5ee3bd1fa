#include <kacz/models/babenko.hpp>
#include <kacz/models/families.hpp>

namespace kacz {
namespace {

using Function = PeriodicFunction<double>;

// A rule for ∫ f |t|^β. Panels halve towards 0, so that the weight is smooth on each. The innermost ones, which for β
// near −1 hold most of the mass, are so short that f is constant there, and are integrated in closed form.
Quadrature singular_rule(const Function& x, double frequency, double beta) {
  constexpr int levels = 110;
  const double innermost = std::ldexp(1.0, -levels);
  std::vector<double> edges;
  for (int level = 2; level <= levels; ++level) {
    edges.insert(edges.end(), {-std::ldexp(1.0, -level), std::ldexp(1.0, -level)});
  }
  Quadrature rule = x.quadrature(frequency, edges);
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    rule.weights[i] *= std::abs(rule.nodes[i]) < innermost ? 0 : std::pow(std::abs(rule.nodes[i]), beta);
  }
  for (const double side : {-1, 1}) {
    rule.nodes.push_back(side * innermost / 2);
    rule.weights.push_back(std::pow(innermost, beta + 1) / (beta + 1));
  }
  return rule;
}

Weight power_weight(double alpha) {
  return {.value = [alpha](double t) { return std::pow(std::abs(t), alpha); },
          .rule = [alpha](const Function& x, double frequency,
                          int power) { return singular_rule(x, frequency, power * alpha); },
          .bounded = alpha >= 0};
}

BiorthogonalSystem build_babenko(Request& request) {
  const double alpha = request.settings().real("alpha");
  const Index modes = request.settings().integer("modes");
  // x_n misses x by about x(0) on an interval of length 1/n around the singularity.
  const auto theory = [alpha](const Function& x) {
    const bool applies = alpha != 0 && x.degree() && std::abs(x(0)) > 1e-6;
    return applies ? std::optional(Rate{Rate::Kind::algebraic, 0.5}) : std::nullopt;
  };
  return {.phi = [=] { return weighted_family(modes, power_weight(alpha)); },
          .psi = [=] { return weighted_family(modes, power_weight(-alpha)); },
          .riesz_bounds = alpha == 0 ? std::optional(Bounds{1, 1}) : std::nullopt,
          .theorems =
              {"For |alpha| < 1/2, phi and psi are Schauder bases of L2 (Babenko), and so a symmetric effective pair.",
               "For alpha other than 0 they are no Riesz bases: one bound of the sections tends to 0 or to infinity."},
          .theory = theory};
}

}  // namespace

Model babenko_model() {
  return biorthogonal_model(
      "babenko", "|t|^alpha e_k: a Schauder basis of L2 that is no Riesz basis",
      {{.name = "alpha", .help = "The power of the weight", .preset = 0.25, .range = {-0.5, 0.5, true, true}},
       modes_option(64)},
      build_babenko);
}

}  // namespace kacz
