#include <fmt/format.h>

#include "models/literal.hpp"

// The infinite sequence of `--shifted all`, and how it differs from its sections.
namespace kacz::test {
namespace {

TEST(WholeKadec, TheDualOfAlternatingShiftsIsThatOfTheInfiniteSequence) {
  const RunResult all = run_of("kadec", {{"shifted", "all"}, {"signal", "abs(t)"}, {"at", std::vector{9.0, 65.0}}});
  EXPECT_THAT(all.curve.error, is_near(std::vector{0.06290492623429911, 0.023345654317152253}, 1e-12));
  EXPECT_THAT(run_of("kadec", {}).system, HasSubstr("ψ depends on K"));
}

// A biorthogonal pair reproduces its own vectors, and a finite section's dual tends to the true one.
TEST(WholeKadec, TheDualOfInwardShiftsIsBiorthogonalAndTheLimitOfTheSections) {
  for (const double epsilon : {0.05, 0.2, 0.245}) {
    const RunResult swapped =
        run_of("kadec", {{"shifted", "all"},
                         {"shifts", "inward"},
                         {"epsilon", epsilon},
                         {"swap", true},
                         {"steps", 21},
                         {"signal", fmt::format("2+exp(2*pi*i*(3-{0})*t)-i*exp(2*pi*i*({0}-7)*t)", epsilon)}});
    EXPECT_LT(swapped.error, 1e-11) << epsilon;
    EXPECT_THAT(swapped.warnings, testing::IsEmpty());
  }
  const auto error = [](const char* option, const Value& value) {
    return run_of("kadec", {{"shifts", "inward"},
                            {"epsilon", 0.05},
                            {"signal", "abs(t)"},
                            {"at", std::vector{9.0}},
                            {option, value}})
        .curve.error[0];
  };
  const double whole = error("shifted", "all"), near = error("modes", 50), nearer = error("modes", 400);
  EXPECT_NEAR(nearer - whole, (near - whole) * std::pow(8, -0.8), 0.1 * std::abs(nearer - whole));
}

TEST(WholeKadec, WithoutADualOnlyTheOtherMethodsRun) {
  for (const auto& [shifts, epsilon] : {std::pair{"inward", 0.25}, {"alternating", 0.5}, {"random", 0.1}}) {
    Settings settings{{"shifted", "all"}, {"shifts", shifts}, {"epsilon", epsilon}, {"steps", 9}};
    EXPECT_THAT([&] { run_of("kadec", settings); }, refuses("dual"));
    settings.set("method", "classical");
    EXPECT_LT(run_of("kadec", settings).error, run_of("kadec", settings).signal_norm);
  }
}

TEST(RandomKadec, WarnsWhereFrequenciesCanMeet) {
  const auto warnings = [](double epsilon) {
    return run_of("kadec", {{"shifts", "random"}, {"epsilon", epsilon}, {"modes", 3}}).warnings;
  };
  EXPECT_THAT(warnings(0.5), testing::Contains(HasSubstr("may be infinite")));
  EXPECT_THAT(warnings(0.45), testing::IsEmpty());
}
}  // namespace
}  // namespace kacz::test
