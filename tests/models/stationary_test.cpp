#include "models/literal.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

// Exponentials and a signal on weighted points.
void expect_errors_on_points(const Settings& settings, const Vector<double>& t, const Vector<double>& weights,
                             const std::function<double(double)>& x, double tolerance) {
  const Vector<double> roots = (weights / weights.sum()).cwiseSqrt();
  const Matrix<Complex> e = Matrix<Complex>::NullaryExpr(
      t.size(), 70, [&](Index i, Index n) { return roots[i] * wave(static_cast<double>(n), t[i]); });
  const Vector<Complex> signal = roots.cwiseProduct(t.unaryExpr(x));
  for (const double relax : {1.0, 0.6}) {
    EXPECT_THAT(run_stepwise("stationary", settings, 70, {{"relax", relax}}).curve.error,
                is_near(Literal::errors(e, e, signal, relax), tolerance));
  }
}

TEST(Stationary, CantorErrorsAreThoseOnAFineStage) {
  Vector<double> t = Vector<double>::Zero(1);
  for (int stage = 0; stage < 12; ++stage) {
    t = (Vector<double>(2 * t.size()) << (t.array() - 1) / 3, (t.array() + 1) / 3).finished();
  }
  const Vector<double> weights = Vector<double>::Ones(t.size());
  expect_errors_on_points({{"signal", "abs(t)"}}, t, weights, [](double s) { return std::abs(s); }, 1e-8);
  expect_errors_on_points({{"signal", "t"}}, t, weights, [](double s) { return s; }, 1e-8);
}

TEST(Stationary, AtomsComeFromAFileInTheUsersPeriod) {
  const Folder folder;
  const Settings settings{{"measure", "atoms"},
                          {"atoms", folder.write("atoms.csv", "t,weight\n-0.9,1\n0.1,3\n0.15,2\n2.7,2\n")},
                          {"period", 2.0},
                          {"signal", "t^3"}};
  expect_errors_on_points(
      settings, Vector<double>{{-0.45, 0.05, 0.075, 0.35}}, Vector<double>{{1, 3, 2, 2}},
      [](double s) { return 8 * s * s * s; }, 1e-7);
  const RunResult augmented = run_stepwise("stationary", settings, 12, {{"method", "augmented"}, {"eval", 0.7}});
  EXPECT_LT(std::abs(std::get<Vector<Complex>>(augmented.values)[0] - 0.343), 1e-10);
}

// For the atoms 0.1 and 0.35 with a quarter of the mass each, and the signal cos 2πt plus `dot` at the first.
std::vector<double> errors_with_a_dot(double dot, Index steps) {
  constexpr Index grid = 256;  // which integrates the products of these waves exactly
  Vector<double> t(grid + 2), roots = Vector<double>::Constant(grid + 2, std::sqrt(0.5 / grid));
  t << 0.1, 0.35, Vector<double>::LinSpaced(grid, 0, 1 - 1.0 / grid);
  roots.head(2).setConstant(0.5);
  Vector<double> x = (2 * pi * t.array()).cos();
  x[0] += dot;
  const Matrix<Complex> e = Matrix<Complex>::NullaryExpr(
      t.size(), steps, [&](Index i, Index n) { return roots[i] * wave(static_cast<double>(n), t[i]); });
  return Literal::errors(e, e, Vector<Complex>(roots.cwiseProduct(x)), 1.0);
}

TEST(Stationary, AnAtomCountsTheValueAtItsPointBesideALebesguePart) {
  const Folder folder;
  const Settings mixed{{"measure", "atoms"}, {"atoms", folder.write("atoms.csv", "0.1\n0.35\n")}, {"lebesgue", 0.5}};
  for (const auto& [signal, dot] : {std::pair{"cos(2*pi*t)+(t==0.1)", 1.0},
                                    {"cos(2*pi*t)*(abs(t-0.1)>0)", -std::cos(0.2 * pi)},
                                    {"cos(2*pi*t)+3*(1-sign(t-0.1)^2)", 3.0}}) {
    for (const char* model : {"stationary", "formula"}) {
      Settings settings = amended(mixed, {{"signal", signal}});
      if (model == std::string("formula")) settings.set("phi", "exp(2*pi*i*n*t)");
      const RunResult result = run_stepwise(model, settings, 50);
      EXPECT_THAT(result.curve.error, is_near(errors_with_a_dot(dot, 50), 1e-8)) << model << ' ' << signal;
      EXPECT_THAT(result.warnings, warns("at the atom t = 0.1,"));
    }
  }
  const Measure measure = Measure::atoms({0.1, 0.35}, {1, 1}).with_lebesgue(0.5);
  const PeriodicFunction<double> sampled([](double t) { return t == 0.1 ? 2 : 1; });
  EXPECT_NEAR(measure.transform(sampled, 1)[0].real(), 1.25, 1e-14);
}

TEST(Stationary, WhatRoundingOrMomentsLeaveOpenAtAnAtomIsFlagged) {
  const Folder folder;
  const auto warnings = [&](const char* signal) {
    return run_of("stationary", {{"measure", "atoms"},
                                 {"atoms", folder.write("atoms.csv", "0.9\n0\n-1\n")},
                                 {"period", 3.0},
                                 {"signal", signal},
                                 {"steps", 2}})
        .warnings;
  };
  EXPECT_THAT(warnings("1+(t>=0.9)"), warns("at the atom t = 0.9,"));
  for (const char* signal : {"1+(t>=0)", "abs(t-0.9)", "cos(2000*pi*t)"})
    EXPECT_THAT(warnings(signal), testing::Not(warns("at the atom"))) << signal;
  // These are the moments of the atoms ±0.1.
  for (const char* signal : {"t==0.1", "abs(t)+(t==0.1)"}) {
    const Settings settings{{"measure", "moments"}, {"moments", "cos(pi*n/5)"}, {"signal", signal}, {"steps", 10}};
    EXPECT_GE(run_of("stationary", settings).error_floor, 0.9) << signal;
  }
}

TEST(Stationary, AnErrorUnderTheFloorIsFlaggedAndNotFitted) {
  const RunResult result = run_of("stationary", {{"measure", "atoms"}, {"steps", 5000}});
  EXPECT_LT(result.error, result.error_floor);
  EXPECT_THAT(result.warnings, warns("least that can be measured"));
  EXPECT_NE(result.rate.kind, Rate::Kind::stalled);
}

TEST(Stationary, TheFloorHoldsOverMillionsOfTinySteps) {
  const RunResult result =
      run(stationary_model(Measure::atoms({0.1, 0.103, 0.3}, {1, 1, 1})), {{"signal", "t"}, {"at", 1e6}});
  EXPECT_LT(result.error, result.error_floor);
  EXPECT_LT(result.error_floor, 1e-6);
}

TEST(Stationary, PoissonIsAlmostEffectiveWithRSquared) {
  for (const double r : {0.6, 0.999}) {
    // ‖x‖² = (1 + r²) / 2 for the cosine, and h_n = e_n − r e_{n−1} takes r² and (1 − r²)² / 4 of it.
    EXPECT_NEAR(run_of("stationary", {{"measure", "poisson"}, {"shape", r}}).error,
                std::sqrt((1 + r * r) / 2 - r * r - std::pow(1 - r * r, 2) / 4), 1e-12);
    const auto found = std::get<SequenceFindings>(
        analyze(find_model("stationary"), {{"measure", "poisson"}, {"shape", r}, {"steps", 40}}).findings.measured);
    EXPECT_NEAR(found.sections.back().almost_effective_bound, r * r, 1e-13);
  }
}

TEST(Stationary, NoiseIsPartOfTheError) {
  // In Lebesgue's measure the vectors are orthonormal, so each coefficient is off by its own noise.
  const RunResult result = run(stationary_model(Measure::from_moments([](Index n) { return n == 0 ? 1 : 0; })),
                               {{"signal", "1"}, {"noise", 0.1}, {"steps", 50}});
  EXPECT_NEAR(result.error, 0.1 * Random(1, "noise").matrix<Complex>(50, 1).norm(), 1e-13);
  EXPECT_THAT(
      [] { run(stationary_model(Measure::from_moments([](Index n) { return n == 0 ? 1 : -0.9; })), {{"steps", 20}}); },
      refuses("positive measure"));
}

TEST(Stationary, LongSumsAreEvaluatedInPieces) {
  const RunResult result =
      run(find_model("stationary"),
          {{"measure", "atoms"}, {"signal", "t"}, {"relax", 1e-3}, {"steps", 200'000}, {"eval", 0.37}});
  EXPECT_LT(std::abs(std::get<Vector<Complex>>(result.values)[0] - 0.37), 1e-9);
}

// The error keeps at least the root of the Lebesgue share times the norm of the signal's negative modes.
TEST(Stationary, WithALebesguePartIsKnownToStall) {
  const RunResult result = run_of("stationary", {{"lebesgue", 0.001}});
  EXPECT_EQ(result.theory.value().kind, Rate::Kind::stalled);
  EXPECT_GT(result.error, std::sqrt(0.001) / 2);
  EXPECT_FALSE(run_of("stationary", {{"lebesgue", 0.001}, {"signal", "sign(t)^2"}}).theory);
}
}  // namespace
}  // namespace kacz::test
