#include <numeric>

#include <Eigen/QR>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <fmt/format.h>

#include "support/support.hpp"

// Floors against the rounding of the steps, where those pile it up or magnify it.
namespace kacz::test {
namespace {

// The value is that of the plain recurrence in 40 digits.
TEST(SplineSums, HaveAFloorThatGrowsWithTheirCoefficients) {
  const Folder folder;
  std::string points;
  for (int n = 0; n < 64; ++n) points += fmt::format("{}\n", (13 * n % 64) / 64.0 - 0.5);
  const RunResult result = run_of("learning", {{"points-file", folder.write("points.csv", points)},
                                               {"kernel", "spline"},
                                               {"shape", 2.0},
                                               {"signal", "(t>0.2113)*t"},
                                               {"sweeps", 100}});
  EXPECT_NEAR(result.error, 0.27517431090083457, std::min(result.error_floor, 1e-12));
}

// These pairs are exactly biorthogonal, so one sweep leaves nothing but rounding.
TEST(ObliquePairs, HaveAFloorThatCoversTheirMagnifiedRounding) {
  const Folder folder;
  for (const int n : {10, 100, 10'000, 1'000'000}) {
    const RunResult result =
        run_of("matrix", {{"phi", folder.write("phi.csv", fmt::format("{0},{1}\n{2},{0}\n", n, n + 1, n - 1))},
                          {"psi", folder.write("psi.csv", fmt::format("{0},{1}\n{2},{0}\n", n, 1 - n, -n - 1))},
                          {"at", std::vector{2.0}}});
    EXPECT_LE(result.error, result.error_floor) << n;
    EXPECT_LT(result.error_floor, 1e-13 * std::pow(n, 4)) << n;
  }
}

TEST(ObliquePairs, OfWholeNumbersAreMarginalWhereOtherLastDigitsWouldDiverge) {
  for (const double n : {10.0, 1e6}) {
    const DensePair<double> pair(Rows<double>{{n, n + 1}, {n - 1, n}}, Rows<double>{{n, 1 - n}, {-n - 1, n}});
    const Verdict<double> verdict = effectiveness(pair);
    EXPECT_TRUE(verdict.effective && verdict.certified);
    EXPECT_EQ(verdict.marginal, n > 10);
  }
}

// The first step recovers x = ψ_0 exactly, and each later one triples what rounding leaves.
TEST(UnstablePairs, DoNotPassRoundingOffAsDivergence) {
  const RunResult result = run_of("formula", {{"phi", "exp(2*pi*i*n*t)"},
                                              {"psi", "exp(2*pi*i*n*t)*(1+3.1*exp(2*pi*i*t))"},
                                              {"signal", "(1+3.1*exp(2*pi*i*t))/7"},
                                              {"steps", 60}});
  EXPECT_LE(result.error, result.error_floor);
  EXPECT_NE(result.rate.kind, Rate::Kind::diverging);
  EXPECT_THAT(result.warnings, warns("magnify rounding"));
}

// Every measurement of these signals is 0, so the iterates stay there.
TEST(UnstablePairs, AreSeenToMagnifyTheRoundingOfMeasurementsThatVanish) {
  for (const int steps : {60, 85, 95, 120}) {
    const RunResult result = run_of("formula", {{"phi", "exp(2*pi*i*n*t)"},
                                                {"psi", "exp(2*pi*i*n*t)*(1+1.5*exp(2*pi*i*t))"},
                                                {"signal", "exp(-2*pi*i*t)"},
                                                {"steps", steps}});
    EXPECT_NEAR(result.error, 1, result.error_floor) << steps;
  }
  for (const char* model : {"paley-wiener", "fourier"}) {
    for (const int sweeps : {70, 120}) {
      const RunResult result =
          run_of(model, {{"modes", 4}, {"relax", 2.5}, {"sweeps", sweeps}, {"signal", "cos(2*pi*10*t)"}});
      EXPECT_NEAR(result.error, result.signal_norm, result.error_floor) << model << sweeps;
    }
  }
}

// The same recurrence in 50 digits, for pairs whose errors swing over many orders.
TEST(UnstablePairs, HaveFloorsThatCoverTheirCurveAndLittleMore) {
  using Wide = boost::multiprecision::cpp_bin_float_50;
  constexpr Index d = 12, sweeps = 40;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const Matrix<double> turn = gaussian<double>(d, d, seed).householderQr().householderQ();
    const Matrix<double> shear =
        4 * Matrix<double>(gaussian<double>(d, d, seed + 100).triangularView<Eigen::StrictlyLower>());
    const Rows<double> phi = turn, psi = (shear + Matrix<double>::Identity(d, d)) * turn;
    const Model model =
        vector_model("sheared", "", {}, [&](Request&) { return VectorSystem{DensePair<double>(phi, psi)}; });
    const RunResult result = run(model, {{"sweeps", sweeps}, {"relax", 0.75}});
    const auto& x = std::get<Vector<double>>(result.drawn_signal);
    std::vector<Wide> error(x.begin(), x.end());
    double worst = 0;
    for (Index step = 0, i = 0; step < sweeps * d; ++step) {
      const Wide c = std::inner_product(error.begin(), error.end(), &phi(step % d, 0), Wide(0));
      for (Index j = 0; j < d; ++j) error[j] -= 0.75 * c * psi(step % d, j);
      if (step + 1 < result.curve.step[i]) continue;
      const auto exact =
          static_cast<double>(sqrt(std::inner_product(error.begin(), error.end(), error.begin(), Wide(0))));
      worst = std::max(worst, std::abs(result.curve.error[i] - exact));
      EXPECT_NEAR(result.curve.error[i++], exact, result.error_floor + (exact > 2 ? 1e-7 * exact : 0)) << seed;
    }
    EXPECT_LT(result.error_floor, 1e4 * worst) << seed;
  }
}

// The series of t² misses it most at the ends, by the tail of Σ 1/(πk)².
TEST(RoundingFloors, CoverTheRoundingThatASupremumPilesUp) {
  for (const double modes : {1000, 10'000}) {
    const RunResult result = run_of("fourier", {{"signal", "t^2"}, {"modes", static_cast<Index>(modes)}});
    const double tail = 1 / modes - 1 / (2 * modes * modes) + 1 / (6 * std::pow(modes, 3));
    EXPECT_NEAR(result.error, tail / (pi * pi), result.error_floor);
  }
}

TEST(RoundingFloors, CoverWhereASlowRunSticks) {
  const Folder folder;
  const RunResult slow = run_of("matrix", {{"phi", folder.write("phi.csv", "1,0\n1,0.005\n")}, {"sweeps", 2'500'000}});
  EXPECT_LE(slow.error, slow.error_floor);  // the true one is exp(−62)
  EXPECT_LT(slow.error_floor, 1e-10);
  EXPECT_EQ(run_of("matrix", {{"phi", folder.write("phi.csv", "1,0\n1,1e-9\n")}, {"sweeps", 500}}).rate.kind,
            Rate::Kind::unclear);
}

// Two lines at the angle θ: after the first sweep, each takes cos² θ of the error.
TEST(RoundingFloors, CoverWhatManySweepsAddUpOfRounding) {
  using Big = boost::multiprecision::cpp_bin_float_50;
  const Folder folder;
  for (const auto& [tilt, off, sweeps] : {std::tuple{1e-2, 1e-10, 300'000},
                                          {1e-2, 1e-10, 60'000},
                                          {3e-3, 3e-10, 2'000'000},
                                          {3e-3, 1e-8, 1'000'000},
                                          {1e-8, -3.0, 1'000'000}}) {
    const double b = 0.8 + tilt, y = 4 + off;
    const RunResult result = run_of("matrix", {{"phi", folder.write("phi.csv", fmt::format("0.6,0.8\n0.6,{}\n", b))},
                                               {"signal-file", folder.write("x.csv", fmt::format("3\n{}\n", y))},
                                               {"sweeps", sweeps}});
    const Big first = hypot(Big(0.6), Big(0.8)), second = hypot(Big(0.6), Big(b));
    const Big cosine = (Big(0.6) * 0.6 + Big(0.8) * b) / first / second;
    const Big truth = abs(Big(0.6) * y - Big(0.8) * 3) / first * pow(cosine, 2 * sweeps - 1);
    EXPECT_NEAR(result.error, truth.convert_to<double>(), result.error_floor) << tilt << ' ' << sweeps;
  }
}

// Reflections keep the error's norm, but for a bias in each that adds up.
TEST(RoundingFloors, CoverTheDriftOfReflections) {
  for (const int seed : {1, 2, 3}) {
    const RunResult result = run_of(
        "gaussian",
        {{"rows", 3}, {"columns", 3}, {"method", "classical"}, {"relax", 2.0}, {"sweeps", 300'000}, {"seed", seed}});
    EXPECT_NEAR(result.error, result.signal_norm, result.error_floor);
  }
}

// In doubles these oblique reflections fall into a cycle, whose steps are a hundred times as long as the signal. The
// error is from 60 digits, for the doubles nearest to these numbers.
TEST(RoundingFloors, CoverTheDriftOfLongSteps) {
  const Folder folder;
  const RunResult result = run_of(
      "matrix",
      {{"phi", folder.write("phi.csv",
                            "0.16330886932372668,-49.581652522334956\n"
                            "0.16331588427432334,-49.601138202685796\n0.16329546094828307,-49.67145528935765\n")},
       {"psi", folder.write("psi.csv",
                            "6.1177269995552024,-1.8573823673787646e-5\n"
                            "6.1174602785658445,-1.8579515034612658e-5\n6.1182079757810683,-1.8610455682919949e-5\n")},
       {"signal-file", folder.write("x.csv", "-2.218620212872517\n-0.8185121982668717\n")},
       {"relax", 2},
       {"sweeps", 1'000'000}});
  EXPECT_NEAR(result.error, 2.3647912762331536, result.error_floor);
  EXPECT_LT(result.error_floor, 1e-6);
}

TEST(RoundingFloors, CoverTheDirectionsThatTheAugmentedMethodDrops) {
  const Folder folder;
  const std::vector<std::pair<RunResult, double>> runs{
      {run_of("stationary", {{"method", "augmented"}, {"steps", 48}}), 3.192102687182999e-05},
      {run_of("kadec", {{"method", "augmented"}, {"epsilon", 0.4999999}, {"modes", 8}, {"signal", "abs(t)"}}),
       0.002472733974975365},
      {run_of("matrix", {{"method", "augmented"}, {"phi", folder.write("phi", "1,0\n1,1e-17\n")}}), 0}};
  for (const auto& [result, truth] : runs) {
    EXPECT_LE(std::abs(result.error - truth), result.error_floor);
    EXPECT_THAT(result.warnings, warns("upper bound"));
  }
  EXPECT_LT(run_of("matrix", {{"method", "augmented"}, {"phi", folder.write("phi", "1,2\n2,4\n")}}).error_floor, 1e-13);
}

// In doubles the iterate sticks on the signal. In truth an error is left, which the later steps magnify.
TEST(StuckIterates, DoNotHideWhatALargeRelaxationMagnifies) {
  const Folder folder;
  const RunResult ramp = run_of("matrix", {{"phi", folder.write("phi.csv", "3,1,0\n1,4,1\n0,2,5\n1,-1,1\n")},
                                           {"signal-file", folder.write("x.csv", "1\n2\n3\n")},
                                           {"schedule", "0.503+n/300"},
                                           {"steps", 1000}});
  EXPECT_NEAR(ramp.error, 5.18976407582e9, ramp.error_floor);  // from rational arithmetic
  EXPECT_THAT(ramp.warnings, Not(testing::IsEmpty()));
  // The error of a constant is halved 60 times, and then doubled 58 times.
  const Settings constant{{"signal", "0.7"}, {"steps", 118}};
  for (const auto& [model, own] : std::vector<std::pair<std::string, Settings>>{
           {"learning", {{"kernel", "dirichlet"}, {"shape", 0}, {"schedule", "n<60 ? 0.5 : 3"}}},
           {"fourier", {{"modes", 0}, {"schedule", "n<60 ? 0.5 : 3"}}},
           {"formula", {{"phi", "1"}, {"psi", "n<60 ? 0.5 : 3"}}},
           {"formula", {{"point", "0"}, {"psi", "n<60 ? 0.5 : 3"}}}}) {
    const RunResult result = run_of(model, amended(constant, own));
    EXPECT_NEAR(result.error, 0.175, result.error_floor) << model;
  }
}

// φ runs through the axes. ψ first couples them so that the error falls, and then so that it grows. A seventh axis is
// never measured, and keeps the whole error above the floor.
TEST(StuckIterates, DoNotHideWhatMildlyObliqueStepsMagnify) {
  using Wide = boost::multiprecision::cpp_bin_float_50;
  const Folder folder;
  for (const Index d : {6, 7}) {
    Rows<double> phi = Rows<double>::Zero(480, d), psi = phi;
    const Vector<double> x = Vector<double>::LinSpaced(d, 1, static_cast<double>(d));
    std::vector<Wide> error(x.begin(), x.end());
    for (Index n = 0; n < 480; ++n) {
      psi.row(n).head(6).setConstant(n < 150 ? 0.1 : -0.33);
      phi(n, n % 6) = psi(n, n % 6) = 1;
      const Wide c = error[n % 6];
      for (Index j = 0; j < d; ++j) error[j] -= c * psi(n, j);
    }
    write_matrix<double>(folder.path() / "x.csv", x);
    write_matrix<double>(folder.path() / "phi.csv", phi);
    write_matrix<double>(folder.path() / "psi.csv", psi);
    const RunResult result = run_of("matrix", {{"phi", (folder.path() / "phi.csv").string()},
                                               {"psi", (folder.path() / "psi.csv").string()},
                                               {"signal-file", (folder.path() / "x.csv").string()}});
    const Wide truth = sqrt(std::inner_product(error.begin(), error.end(), error.begin(), Wide(0)));
    EXPECT_NEAR(result.error, truth.convert_to<double>(), result.error_floor) << d;
  }
}

// Each signal lies in the span of a biorthogonal ψ, so all of the error is rounding.
TEST(ObliquePairs, OfFunctionsHaveAFloorThatCoversTheirSmallMeasurements) {
  for (const double epsilon : {0.9, 0.99, 0.999, 0.9999}) {
    for (const int modes : {4, 32}) {
      const RunResult result =
          run_of("kadec", {{"shifts", "inward"}, {"epsilon", epsilon}, {"modes", modes}, {"signal", "cos(2*pi*t)"}});
      EXPECT_LE(result.error, result.error_floor) << epsilon << ' ' << modes;
    }
  }
  // This one does not, and its error is from the inverse of the matrix of sincs in 60 digits.
  const RunResult outside =
      run_of("kadec", {{"shifts", "inward"}, {"epsilon", 0.9999}, {"modes", 3}, {"signal", "cos(0.75*pi*t)"}});
  EXPECT_NEAR(outside.error, 0.017200911, outside.error_floor);
  for (const char* space : {"l2", "c"}) {
    const RunResult result = run_of("formula", {{"phi", "(cos(2*pi*t)+1e-9)*exp(2*pi*i*k*t)"},
                                                {"psi", "1e9*exp(2*pi*i*k*t)"},
                                                {"space", space},
                                                {"signal", "1"},
                                                {"steps", 1}});
    EXPECT_LE(result.error, result.error_floor) << space;
  }
}

TEST(Floors, CoverTheRoundingOfAFastWaveAndOfAPowerAtTheEdgeOfL2) {
  const RunResult wave = run_of("fourier", {{"modes", 65536}, {"signal", "cos(2*pi*65536*t)"}});
  EXPECT_LE(wave.error, std::min(wave.error_floor, 1e-10));
  const double p = -0.49999;
  const RunResult pole = run_of("formula", {{"steps", 1}, {"signal", "abs(t)^-0.49999"}});
  EXPECT_NEAR(pole.error, std::pow(0.5, p) * std::sqrt(1 / (2 * p + 1) - std::pow(p + 1, -2)),
              std::min(pole.error_floor, 1e-8));
}
}  // namespace
}  // namespace kacz::test
