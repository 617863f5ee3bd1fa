#include <numbers>

#include <boost/math/special_functions/sinc.hpp>
#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/kadec.hpp>
#include <kacz/models/system_model.hpp>

namespace kacz {
namespace {

using std::numbers::pi;

double sinc(double u) { return boost::math::sinc_pi(pi * u); }
double sign_of(Index k) { return k % 2 == 0 ? 1 : -1; }

// For the frequencies λ_n = frequency(n) + δ_n, the dual ψ_n is the trigonometric polynomial whose coefficients invert
// the matrix sinc(λ_n − k). That is a Cauchy matrix up to scaling, so they are values of a Lagrange function: G(k) /
// (G′(λ_n) (k − λ_n)), where G(z) = sin(πz) / π · Π (z − λ_j) / (z − j) vanishes at every frequency of the system.
Matrix<Complex> dual_coefficients(const Eigen::ArrayXd& shifts) {
  const Index m = shifts.size();
  require_memory(16 * std::pow(m, 2), fmt::format("the dual of {} exponentials", m));
  const auto apart = [](Index n, Index j) { return static_cast<double>(frequency(n) - frequency(j)); };
  Eigen::ArrayXd at_integers(m), slopes(m);  // G(k) / −δ_k and G′(λ_n)
  for (Index n = 0; n < m; ++n) {
    at_integers[n] = sign_of(frequency(n));
    slopes[n] = sign_of(frequency(n)) * sinc(shifts[n]);
    for (Index j = 0; j < m; ++j) {
      if (j == n) continue;
      at_integers[n] *= 1 - shifts[j] / apart(n, j);
      slopes[n] *= (apart(n, j) + shifts[n] - shifts[j]) / (apart(n, j) + shifts[n]);
    }
  }
  if (slopes.abs().minCoeff() < 1e-12) {
    throw OptionError("epsilon", "two frequencies coincide at this value, so there is no dual");
  }
  return Matrix<Complex>::NullaryExpr(m, m, [&](Index k, Index n) {
    return Complex(at_integers[k] / slopes[n] * (k == n ? 1 : shifts[k] / (apart(n, k) + shifts[n])));
  });
}

Eigen::ArrayXd requested_shifts(const Request& request) {
  const Settings& settings = request.settings();
  const Index modes = settings.integer("modes");
  require_memory(1500.0 * static_cast<double>(modes), fmt::format("a family of {} modes", modes));
  const Random random(request.seed(), "shifts");
  const bool alternating = settings.is("shifts", "alternating"), inward = settings.is("shifts", "inward");
  return settings.real("epsilon") * Eigen::ArrayXd::NullaryExpr(2 * modes + 1, [&](Index n) {
           if (alternating) return sign_of(frequency(n));
           return inward ? -static_cast<double>(std::clamp<Index>(frequency(n), -1, 1)) : 2 * random.uniform(n) - 1;
         });
}

ModelSystem build_kadec(Request& request) {
  const PeriodicL2<Complex> space;
  const Eigen::ArrayXd shifts = requested_shifts(request);
  const auto phi = exponentials(space, [shifts](Index n) { return shifts[n]; }).first(shifts.size());
  const auto psi = Sequence<PeriodicL2<Complex>>::from_family(
      space, shifts.size(), [shifts] { return trigonometric_family(dual_coefficients(shifts)); });
  ModelSystem system{System<PeriodicL2<Complex>>(phi, psi)};
  if (const double epsilon = request.settings().real("epsilon"); epsilon < 0.25) {
    const double d = std::cos(pi * epsilon) - std::sin(pi * epsilon);
    system.riesz_bounds = {d * d, (2 - d) * (2 - d)};
    system.theorems = {
        "For epsilon < 1/4, phi is a Riesz basis with bounds in [d^2, (2 - d)^2], d = cos(pi epsilon) - sin(pi "
        "epsilon), however many modes are shifted (Kadec).",
        "With its dual basis it is a symmetric effective pair."};
  } else {
    system.theorems = {
        "From epsilon = 1/4 on, Kadec's theorem gives no bounds. Finitely many distinct shifted frequencies still "
        "leave a Riesz basis, but its lower bound may fall to 0 as their number grows, as it does for inward shifts."};
  }
  return system;
}

}  // namespace

Model kadec_model() {
  return system_model("kadec", "Exponentials in L2 with shifted frequencies, and their exact dual", Model::Space::l2,
                      {{.name = "shifts",
                        .type = Option::Type::choice,
                        .help = "The shift of frequency k: epsilon (-1)^k, -epsilon sign k, or uniform up to epsilon",
                        .preset = "alternating",
                        .choices = {"alternating", "inward", "random"}},
                       {.name = "epsilon",
                        .help = "The size of the shifts; Kadec's theorem holds below 1/4",
                        .preset = 0.2,
                        .range = {0, 1, false, true}},
                       modes_option(32)},
                      build_kadec);
}

}  // namespace kacz
