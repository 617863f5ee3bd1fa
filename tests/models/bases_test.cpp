#include "models/literal.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

// All three methods, both ways round.
void expect_literal_errors(const std::string& model, const Settings& settings, const Matrix<Complex>& phi,
                           const Matrix<Complex>& psi, const Vector<Complex>& x, double tolerance) {
  for (const bool swap : {false, true}) {
    const Matrix<Complex>&first = swap ? psi : phi, &second = swap ? phi : psi;
    const auto with = [&](const char* method) {
      return run_stepwise(model, settings, phi.cols(), {{"method", method}, {"swap", swap}});
    };
    EXPECT_THAT(with("dual").curve.error, is_near(Literal::errors(first, second, x), tolerance)) << swap;
    EXPECT_THAT(with("classical").curve.error, is_near(Literal::errors(first, Literal::classical(first), x), tolerance))
        << swap;
    EXPECT_NEAR(with("augmented").error, Literal::projection_error(first, x), tolerance) << swap;
  }
}

TEST(PaleyWiener, ErrorsAreThoseOfTheTrueFunctions) {
  const Literal rule(60);
  const auto check = [&](const char* multiplier, double epsilon, const std::function<double(double)>& g,
                         double tolerance) {
    expect_literal_errors(
        "paley-wiener",
        {{"multiplier", multiplier}, {"epsilon", epsilon}, {"modes", 4}, {"signal", "t+abs(t)"}, {"period", 4.0}},
        rule.sampled(9, [&](Index n, double t) { return (1 + epsilon * g(t)) * mode(n, t); }),
        rule.sampled(9, [&](Index n, double t) { return mode(n, t) / (1 + epsilon * g(t)); }),
        rule.sampled(1, [](Index, double t) { return 4 * (t + std::abs(t)); }), tolerance);
  };
  check("3*sin(pi*t/2)", 0.3, [](double t) { return std::sin(2 * pi * t); }, 1e-13);
  check("sign(t)", 0.5, [](double t) { return t < 0 ? -1 : 1; }, 1e-13);
  check("cos(pi*t/2)", 0.999, [](double t) { return std::cos(2 * pi * t); }, 1e-9);
}

TEST(PaleyWiener, TheDualReachesRoundingWhereTheClassicalStalls) {
  for (const char* kind : {"multiplier", "random"}) {
    const RunResult result = run_of("paley-wiener", {{"operator", kind}, {"compare", true}, {"eval", 0.25}});
    EXPECT_LT(result.error, result.error_floor);
    EXPECT_LT(result.error_floor, 1e-12);
    EXPECT_LT(std::abs(std::get<Vector<Complex>>(result.values)[0] - std::numbers::e), 1e-12);
    EXPECT_GT(result.compared.at(0).error, 0.01);
    EXPECT_LT(result.compared.at(1).error, 1e-12);
    const auto found =
        std::get<SequenceFindings>(analyze(find_model("paley-wiener"), {{"operator", kind}}).findings.measured);
    EXPECT_TRUE(found.sections.back().bounds.lower >= 0.49 && found.sections.back().bounds.upper <= 1.69);
  }
}

TEST(PaleyWiener, ASmallMismatchIsRepairedBySweepsAndALargeOneIsNot) {
  const auto with = [](double mismatch, int sweeps) {
    return run_of("paley-wiener", {{"mismatch", mismatch}, {"sweeps", sweeps}});
  };
  EXPECT_GT(with(0.3, 1).error, 0.01);
  EXPECT_LT(with(0.3, 40).error, 1e-12);
  EXPECT_EQ(with(4, 40).rate.kind, Rate::Kind::diverging);
}

TEST(Kadec, ErrorsAreThoseOfTheTrueFunctionsThroughAndPastAQuarter) {
  const Literal rule(12);
  const auto check = [&](const char* kind, double epsilon, const std::function<double(Index)>& shift) {
    const Matrix<Complex> phi = rule.sampled(
                              11, [&](Index n, double t) { return mode(n, t) * wave(epsilon * shift(n), t); }),
                          modes = rule.sampled(11, mode);
    expect_literal_errors("kadec", {{"shifts", kind}, {"epsilon", epsilon}, {"modes", 5}, {"signal", "sign(t)+t^2"}},
                          phi, modes * (phi.adjoint() * modes).inverse(),
                          rule.sampled(1, [](Index, double t) { return (t < 0 ? -1 : 1) + t * t; }), 1e-11);
  };
  check("alternating", 0.2, [](Index n) { return frequency(n) % 2 == 0 ? 1 : -1; });
  check("alternating", 0.49, [](Index n) { return frequency(n) % 2 == 0 ? 1 : -1; });
  check("inward", 0.8, [](Index n) { return n == 0 ? 0 : (frequency(n) > 0 ? -1 : 1); });
  check("random", 0.25, [](Index n) { return 2 * Random(1, "shifts").uniform(n) - 1; });
  EXPECT_THAT([] { run_of("kadec", {{"epsilon", 0.5}}); }, refuses("coincide"));
}

TEST(Kadec, OnlyInwardShiftsBreakAtAQuarter) {
  const auto sections = [](const char* kind, double epsilon) {
    return std::get<SequenceFindings>(
        analyze(find_model("kadec"), {{"shifts", kind}, {"epsilon", epsilon}, {"modes", 128}}).findings.measured);
  };
  const SequenceFindings inward = sections("inward", 0.3), below = sections("random", 0.2);
  EXPECT_NEAR(inward.sections.end()[-3].bounds.lower, 0.098479, 1e-6);
  EXPECT_NEAR(inward.sections.back().bounds.lower, 0.063, 5e-4);
  EXPECT_FALSE(inward.riesz_bounds_theory);
  EXPECT_NEAR(sections("alternating", 0.3).sections.back().bounds.lower, 1 - std::sin(0.3 * pi), 1e-9);
  EXPECT_GT(below.sections.back().bounds.lower, below.riesz_bounds_theory->lower);
}

TEST(Babenko, ErrorsAreThoseOfTheTrueFunctionsUpToTheEdge) {
  for (const double alpha : {0.25, -0.4, 0.49}) {
    // With t = s^power, the worst integrand becomes constant near 0.
    const Literal rule(150, 1 / (1 - 2 * std::abs(alpha)) * (alpha == 0.25 ? 2 : 1));
    expect_literal_errors(
        "babenko", {{"alpha", alpha}, {"modes", 2}, {"signal", "exp(t)"}},
        rule.sampled(5, [&](Index n, double t) { return std::pow(std::abs(t), alpha) * mode(n, t); }),
        rule.sampled(5, [&](Index n, double t) { return std::pow(std::abs(t), -alpha) * mode(n, t); }),
        rule.sampled(1, [](Index, double t) { return std::exp(t); }), 1e-9);
  }
  // One step from x = 1 leaves ‖1 − |t|^−α ∫|t|^α‖² = 1 − 2 / (1 − α²) + 1 / ((1 + α)² (1 − 2α)).
  const double alpha = 0.499999;
  EXPECT_NEAR(run_of("babenko", {{"alpha", alpha}, {"modes", 0}, {"signal", "1"}}).error,
              std::sqrt(1 - 2 / (1 - alpha * alpha) + 1 / (std::pow(1 + alpha, 2) * (1 - 2 * alpha))), 1e-7);
}

TEST(Faber, InterpolatesAParabolaWithItsKnownError) {
  const RunResult result =
      run(find_model("faber"),
          {{"signal", "t^2"}, {"period", 3.0}, {"at", std::vector{2.0, 64.0, 65536.0}}, {"eval", 0.75}});
  for (std::size_t i = 0; i < 3; ++i) {
    const double cell = 3 / static_cast<double>(result.curve.step[i]);
    EXPECT_NEAR(result.curve.error[i] / (cell * cell / 4), 1, 1e-5);
    EXPECT_NEAR(result.curve.error_l2[i] / (cell * cell / std::sqrt(30)), 1, 1e-5);
  }
  EXPECT_NEAR(std::get<Vector<double>>(result.values)[0], 0.5625, 1e-15);
  EXPECT_EQ(run_of("faber", {{"signal", "abs(t)"}}).rate.kind, Rate::Kind::exact);
}

TEST(Fourier, ASquareWaveIsNotRecoveredUniformly) {
  const RunResult result = run_of("fourier", {{"signal", "sign(t)"}, {"modes", 99}});
  double kept = 0;
  for (int k = 1; k <= 99; k += 2) kept += 8 / (pi * pi * k * k);
  EXPECT_NEAR(*result.error_l2, std::sqrt(1 - kept), 1e-13);
  EXPECT_NEAR(result.error, 1, 1e-9);
  EXPECT_THAT(result.warnings, warns("uniform convergence is impossible"));
  EXPECT_THAT(run_of("fourier").warnings, ElementsAre());
  const auto norms =
      std::get<BasisFindings>(analyze(find_model("fourier"), {{"modes", 7}}).findings.measured).partial_sum_norms;
  EXPECT_NEAR(norms.back(), 15 * convolution(PeriodicC<double>(), Kernel::dirichlet(7).function()).norm().lower, 1e-12);
}

}  // namespace
}  // namespace kacz::test
