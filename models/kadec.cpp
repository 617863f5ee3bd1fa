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

using KadecVectors = Sequence<PeriodicL2<Complex>>;

Eigen::ArrayXd requested_shifts(const Request& request, Index count) {
  const Settings& settings = request.settings();
  require_memory(750.0 * static_cast<double>(count), fmt::format("a family of {} modes", count / 2));
  const Random random(request.seed(), "shifts");
  const bool alternating = settings.is("shifts", "alternating"), inward = settings.is("shifts", "inward");
  return settings.real("epsilon") * Eigen::ArrayXd::NullaryExpr(count, [&](Index n) {
           if (alternating) return sign_of(frequency(n));
           return inward ? -static_cast<double>(std::clamp<Index>(frequency(n), -1, 1)) : 2 * random.uniform(n) - 1;
         });
}

// The dual of the sequence in which every frequency is shifted alternately. For the shifts that have none, asking for
// it gives the reason.
KadecVectors whole_dual(const Settings& settings, Index count) {
  const double epsilon = settings.real("epsilon");
  const bool alternating = settings.is("shifts", "alternating"), inward = settings.is("shifts", "inward");
  if (epsilon == 0) return exponentials(PeriodicL2<Complex>());
  if (alternating && epsilon != 0.5) {
    return KadecVectors::from_expression({}, "exp(2*pi*i*((k+s)*t-s*sign(t)/2))/cos(pi*s)",
                                         {fmt::format("s={}*(-1)^k", epsilon)});
  }
  return KadecVectors::from_family({}, count, [=]() -> std::shared_ptr<const Family> {
    const char* reason =
        "the dual of infinitely many random shifts has no closed form, and cannot be computed to a known accuracy";
    if (alternating) reason = "at epsilon = 1/2 the frequencies coincide in pairs, so there is no dual";
    if (inward)
      reason = "from epsilon = 1/4 on, inward shifts of every frequency leave a sequence that has no dual (Levinson)";
    throw OptionError("shifted", fmt::format("{}; take --method classical or augmented, or --shifted section", reason));
  });
}

void add_kadec_theory(const Settings& settings, ModelSystem& system) {
  const double epsilon = settings.real("epsilon"), sine = std::sin(pi * epsilon);
  const bool all = settings.is("shifted", "all");
  if (all && settings.is("shifts", "alternating") && epsilon != 0.5) {
    system.riesz_bounds = {1 - sine, 1 + sine};
    system.theorems = {
        "With alternating shifts, phi is a Riesz basis with the bounds 1 - sin(pi epsilon) and 1 + sin(pi epsilon)."};
  } else if (epsilon < 0.25) {
    const double d = std::cos(pi * epsilon) - sine;
    system.riesz_bounds = {d * d, (2 - d) * (2 - d)};
    system.theorems = {
        "For epsilon < 1/4, phi is a Riesz basis with bounds in [d^2, (2 - d)^2], d = cos(pi epsilon) - sin(pi "
        "epsilon), however many modes are shifted (Kadec)."};
  } else {
    system.theorems = {"From epsilon = 1/4 on, Kadec's theorem gives no bounds."};
    if (!all) {
      system.theorems[0] +=
          " Finitely many distinct shifted frequencies still leave a Riesz basis, but its lower bound may fall to 0 as "
          "their number grows, as it does for inward shifts.";
    }
  }
  if (system.riesz_bounds) system.theorems.emplace_back("With its dual basis it is a symmetric effective pair.");
}

ModelSystem build_kadec(Request& request) {
  const Settings& settings = request.settings();
  const bool all = settings.is("shifted", "all");
  const Eigen::ArrayXd shifts = requested_shifts(request, all ? request.steps() : 2 * settings.integer("modes") + 1);
  const auto phi = exponentials(PeriodicL2<Complex>(), [shifts](Index n) { return shifts[n]; }).first(shifts.size());
  const auto psi = all ? whole_dual(settings, shifts.size()) : KadecVectors::from_family({}, shifts.size(), [shifts] {
    return trigonometric_family(dual_coefficients(shifts));
  });
  ModelSystem system{System<PeriodicL2<Complex>>(phi, psi)};
  if (const double epsilon = settings.real("epsilon");
      all && settings.is("shifts", "inward") && epsilon > 0 && epsilon < 0.25)
    system.system = detail::with_inward_dual(phi, epsilon);
  system.psi_depends_on_length = !all && request.method() == Method::dual;
  add_kadec_theory(settings, system);
  request.describe(
      all ? "every frequency is shifted"
          : fmt::format("only |k| <= K = {} is shifted, so psi depends on K; --shifted all shifts every frequency",
                        settings.integer("modes")));
  return system;
}

}  // namespace

Model kadec_model() {
  const Condition is_section{"with --shifted section",
                             [](const Settings& settings) { return !settings.is("shifted", "all"); }};
  Option modes = modes_option(32);
  modes.applies = is_section;
  Model model =
      system_model("kadec", "Exponentials in L2 with shifted frequencies, and their exact dual", Model::Space::l2,
                   {{.name = "shifts",
                     .type = Option::Type::choice,
                     .help = "The shift of frequency k: epsilon (-1)^k, -epsilon sign k, or uniform up to epsilon",
                     .preset = "alternating",
                     .choices = {"alternating", "inward", "random"}},
                    {.name = "epsilon",
                     .help = "The size of the shifts; Kadec's theorem holds below 1/4",
                     .preset = 0.2,
                     .range = {0, 1, false, true}},
                    {.name = "shifted",
                     .type = Option::Type::choice,
                     .help = "Which frequencies: those of a finite list, whose dual depends on its length, or all of "
                             "an infinite sequence",
                     .preset = "section",
                     .choices = {"section", "all"}},
                    modes},
                   build_kadec);
  model.finite = is_section;
  model.default_steps = 257;
  return model;
}

}  // namespace kacz
