#include <numbers>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/kadec.hpp>
#include <kacz/models/system_model.hpp>
#include <kacz/systems/shifted_duals.hpp>

namespace kacz {
namespace {

using std::numbers::pi;

double sign_of(Index k) { return k % 2 == 0 ? 1 : -1; }

using KadecVectors = Sequence<PeriodicL2<Complex>>;

Eigen::ArrayXd requested_shifts(const Request& request, Index count) {
  const Settings& settings = request.settings();
  constexpr double bytes_a_pair = 750;  // its frequency, and its share of the FFT grids of a run
  require_memory(bytes_a_pair * static_cast<double>(count), fmt::format("a family of {} modes", count / 2));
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

AnySystem with_dual(const Settings& settings, const KadecVectors& phi, const Eigen::ArrayXd& shifts) {
  using Pairs = System<PeriodicL2<Complex>>;
  if (!settings.is("shifted", "all")) return Pairs(phi, detail::section_dual(shifts));
  const double epsilon = settings.real("epsilon");
  if (settings.is("shifts", "inward") && epsilon > 0 && epsilon < 0.25) return detail::with_inward_dual(phi, epsilon);
  return Pairs(phi, whole_dual(settings, shifts.size()));
}

void add_kadec_theory(const Settings& settings, ModelSystem& system) {
  const double epsilon = settings.real("epsilon"), sine = std::sin(pi * epsilon);
  const bool all = settings.is("shifted", "all");
  if (all && settings.is("shifts", "alternating") && epsilon != 0.5) {
    system.riesz_bounds = {1 - sine, 1 + sine};
    system.theorems = {"With alternating shifts, φ is a Riesz basis with the bounds 1 - sin(πε) and 1 + sin(πε)."};
  } else if (epsilon < 0.25) {
    const double d = std::cos(pi * epsilon) - sine;
    system.riesz_bounds = {d * d, (2 - d) * (2 - d)};
    system.theorems = {
        "For ε < 1/4, φ is a Riesz basis with bounds in [d^2, (2 - d)^2], d = cos(πε) - sin(πε), "
        "however many modes are shifted (Kadec)."};
  } else {
    system.theorems = {"From ε = 1/4 on, Kadec's theorem gives no bounds."};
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
  ModelSystem system{with_dual(settings, phi, shifts)};
  system.psi_depends_on_length = !all && request.method() == Method::dual;
  add_kadec_theory(settings, system);
  request.describe(
      all ? "every frequency is shifted"
          : fmt::format("only |k| <= K = {} is shifted, so ψ depends on K; --shifted all shifts every frequency",
                        settings.integer("modes")));
  return system;
}

// Two frequencies lie at least 1 − 2ε apart, and each halving of that gap adds as much to the mean square as the last.
std::string close_frequencies(const Request& request) {
  const Settings& settings = request.settings();
  const double epsilon = settings.real("epsilon");
  if (!settings.is("shifts", "random") || epsilon <= 0.45 || request.method() == Method::classical) return "";
  return epsilon < 0.5 ? "near epsilon = 1/2, rare draws have frequencies so close that they may carry the mean square "
                         "error over all draws, whatever a study's trials show"
                       : "from epsilon = 1/2 on, random frequencies can lie arbitrarily close, so the mean square "
                         "error over all draws may be infinite, whatever a study's trials show";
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
  model.rare_draws = close_frequencies;
  return model;
}

}  // namespace kacz
