#include <fmt/format.h>

#include "support/shell.hpp"

// What reports state about theorems and kernels is no more than is known.
namespace kacz::test {
namespace {

TEST(Theorems, NameTheSequenceAndTheStepsThatTheyAreAbout) {
  const auto first = [](const Settings& settings) {
    return analyze(find_model("paley-wiener"), settings).findings.theorems[0];
  };
  EXPECT_THAT(first({{"modes", 2}}), testing::HasSubstr("ε < 1, φ is a Riesz basis"));
  EXPECT_THAT(first({{"modes", 2}, {"swap", true}}), testing::HasSubstr("ε < 1, ψ is a Riesz basis"));
  EXPECT_THAT(first({{"modes", 2}, {"relax", 0.5}}), testing::HasSubstr("for the relaxation 1"));
  const RunResult rough =
      run_of("learning", {{"kernel", "spline"}, {"points", "random"}, {"signal", "random"}, {"smoothness", 1}});
  EXPECT_THAT(rough.warnings, warns("after that the exponent is 0.75"));
}

TEST(Kernels, AVeryHighModeDoesNotHideTheGapBelowIt) {
  const Kernel kernel(Function::from_expression("0.5+0.4*cos(2*pi*t)+0.1*cos(2*pi*20000*t)"));
  EXPECT_THAT(kernel.unlearned_modes(5), testing::ElementsAre(2, 3, 4, 5));
}

TEST(Lists, ARepeatedOneSaysSoAndCitesNoPowerLaw) {
  const RunResult repeated = run_of("babenko", {{"signal", "cos(2*pi*t)"}, {"steps", 1000}});
  EXPECT_THAT(repeated.warnings, warns("--modes"));
  EXPECT_FALSE(repeated.theory);
  EXPECT_TRUE(run_of("babenko", {{"signal", "cos(2*pi*t)"}}).theory);
}

TEST(Kernels, RoundingRefutesNothing) {
  for (const char* h : {"exp(-abs(t)/0.1)", "max(0,1-abs(t)/0.3)", "1-abs(sin(pi*t))"}) {
    const KernelAnalysis found = analyze_kernel(Kernel(Function::from_expression(h)));
    EXPECT_TRUE(found.positive_definite && found.mean_square_stable && !found.complete) << h;
  }
  EXPECT_FALSE(analyze_kernel(Kernel(Function::from_expression("1-2*abs(t)^1.5"))).positive_definite);
}

TEST(Kernels, OnlyWhatIsKnownOfThemIsStated) {
  const auto analysis = [](const std::string& kernel) {
    return shell(Folder(), fmt::format("kacz analyze learning --kernel-expression '{}' --json", kernel)).json();
  };
  EXPECT_EQ(analysis("max(0,1-(t/0.0001)^2)")["positive_definite"], false);
  EXPECT_EQ(analysis("exp(-100*t^2)")["positive_definite"], false);  // by −1.2e-13 at k = 18
  EXPECT_TRUE(analysis("exp(-130*t^2)")["positive_definite"] != true);
  const auto hat = analysis("max(0,1-4*abs(t))"), smooth = analysis("exp(cos(2*pi*t)-1)");
  EXPECT_TRUE(hat["positive_definite"].is_null() && hat["unlearned_modes"][0] == 4);
  EXPECT_TRUE(smooth["unlearned_from"].is_null() && smooth["unlearned_modes"].empty());
  EXPECT_THAT(smooth["theorems"].dump(), testing::Not(HasSubstr("positive definite")));
  EXPECT_EQ(analysis("cos(pi*t)^6")["unlearned_from"], 4);
}

TEST(Theory, FollowsTheSignalAndTheRelaxation) {
  const auto theory = [](Settings settings) {
    settings.set("points", "random");
    return run_of("learning", settings).theory_l2.value_or(Rate());
  };
  EXPECT_EQ(theory({{"kernel", "dirichlet"}, {"shape", 4}, {"relax", 2.5}}).kind, Rate::Kind::diverging);
  const std::map<std::string, double> powers{{"abs(t)", 0.375},      {"t", 0.125},      {"abs(sin(pi*t))^0.5", 0.25},
                                             {"cos(2*pi*t)", 0.875}, {"random", 0.375}, {"abs(t)+1e-7*sign(t)", 0.125}};
  for (const auto& [signal, power] : powers)
    EXPECT_NEAR(theory({{"kernel", "spline"}, {"shape", 2}, {"signal", signal}}).value, power, 1e-12) << signal;
}

TEST(Lists, TheAugmentedMethodSaysThatItCutsAnInfiniteOneOff) {
  for (const auto& [model, own] :
       std::vector<std::pair<std::string, Settings>>{{"kadec", {{"shifted", "all"}}},
                                                     {"stationary", {}},
                                                     {"formula", {{"phi", "exp(2*pi*i*(k+0.1*(-1)^k)*t)"}}}}) {
    for (const Settings& how : {Settings{{"method", "augmented"}}, Settings{{"compare", true}}})
      EXPECT_THAT(run_of(model, amended(amended(own, how), {{"steps", 9}})).warnings, warns("first 9 vectors alone"));
  }
  EXPECT_THAT(run_of("kadec", {{"method", "augmented"}}).warnings, Not(warns("vectors alone")));
}

// The hat of width 1/2 lacks the even modes but 0, and so do these signals.
TEST(Theory, DoesNotTakeRoundingForModesThatAreNeverLearned) {
  const auto warnings = [](const char* signal) {
    return run_of("learning", {{"kernel", "hat"}, {"shape", 0.5}, {"steps", 9}, {"signal", signal}}).warnings;
  };
  for (const char* signal : {"1-2*abs(t)", "abs(t)", "asin(sin(2*pi*t))", "cos(2*pi*t)*abs(cos(2*pi*t))"})
    EXPECT_THAT(warnings(signal), Not(warns("never learned"))) << signal;
  EXPECT_THAT(warnings("abs(t)+1e-9*cos(4*pi*t)"), warns("never learned"));
}

}  // namespace
}  // namespace kacz::test
