#include <Eigen/QR>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <fmt/format.h>

#include "support/shell.hpp"

// Inputs on which a plausible wrong number lies close at hand.
namespace kacz::test {
namespace {

RunResult run_of(const std::string& model, const Settings& settings) { return run(find_model(model), settings); }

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

// The first two hats see only zeros, so the error is the peak's height.
TEST(NarrowPeaks, HaveTheirWholeHeightOrAFloorThatCoversIt) {
  for (const char* signal : {"max(0,1-abs(t-0.3)/1e-14)", "max(0,1-abs(t+0.41)/2e-15)", "abs(t-0.01)<3e-15",
                             "max(0,1-30*abs(t-0.3)^0.1)", "max(0,1-1000*abs(t^2-0.1)^0.2)", "exp(-abs(t-0.3)/1e-6)",
                             "exp(-abs(7*t-1)/1e-7)", "max(0,1-abs(t-0.2047)/0.01)"}) {
    const RunResult result = run_of("faber", {{"steps", 2}, {"signal", signal}});
    EXPECT_NEAR(result.error, 1, result.error_floor) << signal;
  }
  const RunResult corner = run_of("faber", {{"steps", 2}, {"signal", "exp(-abs(t-0.3)/1e-7)"}});
  EXPECT_NEAR(corner.error, 1, 1e-8);
  EXPECT_THAT(corner.warnings, testing::Each(testing::Not(HasSubstr("discontinuous"))));
  const RunResult bell = run_of("fourier", {{"modes", 2}, {"signal", "cos(2*pi*t)+exp(-((t-0.3)/1e-4)^2)"}});
  EXPECT_NEAR(bell.error, 0.9991137732494814, std::min(bell.error_floor, 1e-11));
}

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

// The mean square of sign(t − a) about its mean is 1 − 4a².
TEST(PlainJumps, AreResolvedToRoundingWhereverTheyAre) {
  for (const double a : {-0.41, 0.123, 0.3, 0.47}) {
    const RunResult result =
        run_of("kadec", {{"epsilon", 0.0}, {"modes", 0}, {"signal", fmt::format("sign(t-({}))", a)}});
    EXPECT_NEAR(result.error, std::sqrt(1 - 4 * a * a), 1e-13) << a;
    EXPECT_LT(result.error_floor, 1e-12) << a;
    EXPECT_THAT(result.warnings, testing::IsEmpty()) << a;
  }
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

// The same recurrence in 50 digits, for pairs whose errors swing over many orders.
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

// The variance of log|t − a| is 1 + 4a², up to a⁴.
TEST(Logarithms, NearZeroAreCoveredByTheFloor) {
  const RunResult result = run_of("formula", {{"steps", 1}, {"signal", "log(abs(t-0.00001))"}});
  EXPECT_NEAR(result.error, 1 + 2e-10, std::min(result.error_floor, 1e-9));
}

TEST(WholeKadec, WithoutADualOnlyTheOtherMethodsRun) {
  for (const auto& [shifts, epsilon] : {std::pair{"inward", 0.25}, {"alternating", 0.5}, {"random", 0.1}}) {
    Settings settings{{"shifted", "all"}, {"shifts", shifts}, {"epsilon", epsilon}, {"steps", 9}};
    EXPECT_THAT([&] { run_of("kadec", settings); }, refuses("dual"));
    settings.set("method", "classical");
    EXPECT_LT(run_of("kadec", settings).error, run_of("kadec", settings).signal_norm);
  }
}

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

// One step of `faber` leaves x − x(0), and one of `formula` leaves x less its mean.
TEST(Floors, CoverTheErrorOfRoughSignalsAtExtremeParameters) {
  using Wide = boost::multiprecision::cpp_bin_float_50;
  const Random random(3, "rough");
  for (Index trial = 0; trial < 12; ++trial) {
    const double at = 0.8 * random.uniform(3 * trial) - 0.4,
                 width = std::pow(10, -2 - 7 * random.uniform(3 * trial + 1));
    const double power = std::pow(10, -2.5 * random.uniform(3 * trial + 2));
    const auto expect_within_floor = [](const char* model, const std::string& signal, const Wide& truth) {
      const RunResult result = run_of(model, {{"signal", signal}, {"steps", 1}});
      EXPECT_LE(std::abs(result.error - truth.convert_to<double>()), result.error_floor) << signal;
      EXPECT_LT(result.error_floor, 1e-3 * result.error) << signal;
    };
    const auto cusp_mean = [&](const Wide& p) {
      return (pow(0.5 + Wide(at), p + 1) + pow(0.5 - Wide(at), p + 1)) / (p + 1);
    };
    for (const double p : {power, -0.4 * power})
      expect_within_floor("formula", fmt::format("abs(t-({}))^({})", at, p),
                          sqrt(cusp_mean(2 * Wide(p)) - pow(cusp_mean(p), 2)));
    const Wide mass = 2 * Wide(width) * tgamma(Wide(9) / 8);
    const std::string bump = fmt::format("exp(-((t-({}))/{})^8)", at, width);
    expect_within_floor("formula", bump, sqrt(mass / pow(2, Wide(1) / 8) - mass * mass));
    if (std::abs(at) > 3 * width) expect_within_floor("faber", bump, 1);
    const Wide start = pow(abs(sin(boost::math::constants::pi<Wide>() * at)), power);
    expect_within_floor("faber", fmt::format("abs(sin(pi*(t-({}))))^{}", at, power), std::max<Wide>(start, 1 - start));
  }
}

TEST(Floors, APoleKeepsItsMassThroughATransform) {
  const auto mean = [](double p) { return (std::pow(0.8, p + 1) + std::pow(0.2, p + 1)) / (p + 1); };
  const RunResult result = run_of(
      "formula", {{"signal", "abs(t-0.3)^-0.4"}, {"steps", 1}, {"transform", "I+0.3*integral(cos(2*pi*(t-s)))"}});
  EXPECT_NEAR(result.error, std::sqrt(mean(-0.8) - std::pow(mean(-0.4), 2)), std::min(result.error_floor, 1e-5));
}

// One step of `faber` leaves x − x(0), whose supremum is here the limit at the jump.
TEST(Floors, ACuspIsReachedOnEitherSideOfAJump) {
  for (const char* signal :
       {"t<0.3 ? abs(0.3-t)^0.1 : 0.5", "t>-0.3 ? abs(t+0.3)^0.1 : 0.5", "(t<=0.3)*(abs(0.3-t)^0.1-1)"}) {
    const RunResult result = run_of("faber", {{"signal", signal}, {"steps", 1}});
    EXPECT_NEAR(result.error, std::pow(0.3, 0.1), 1e-13) << signal;
  }
}

TEST(Floors, CoverAPoleThatIsClippedHoweverCloseToItsPlace) {
  for (const double power : {0.45, 0.7}) {
    for (const double width :
         {1e-6, 1e-9, 1e-10, 1e-11, 1e-12, 3e-13, 1e-13, 3e-14, 1e-14, 1e-16, 1e-18, 1e-25, 1e-40}) {
      const auto tail = [&](double p, double end) {
        return 2 * (std::pow(end, 1 - p) - std::pow(width, 1 - p)) / (1 - p);
      };
      const auto clipped = [&](double p) { return 2 * std::pow(width, 1 - p) + tail(p, 0.5); };
      const auto moved = [&](double p) { return tail(p, 0.5 + width); };
      const auto expect = [&](const std::string& signal, const auto& mean) {
        const RunResult result = run_of("formula", {{"signal", signal}, {"steps", 1}});
        EXPECT_NEAR(result.error, std::sqrt(mean(2 * power) - std::pow(mean(power), 2)), result.error_floor) << signal;
      };
      expect(fmt::format("max(abs(t),{})^-{}", width, power), clipped);
      expect(fmt::format("min(abs(t)^-{},{})", power, std::pow(width, -power)), clipped);
      expect(fmt::format("(abs(t)+{})^-{}", width, power), moved);
    }
  }
}

TEST(Floors, CoverAPoleThatIsCutOff) {
  for (const double power : {0.3, 0.45, 0.49}) {
    for (const double width : {1e-9, 1e-13, 1e-14, 1e-17, 1e-30, 1e-60, 1e-200}) {
      const auto mean = [&](double p) { return 2 * (std::pow(0.5, 1 - p) - std::pow(width, 1 - p)) / (1 - p); };
      for (const char* form :
           {"abs(t)^-{0}*(abs(t)>{1})", "abs(t)>{1} ? abs(t)^-{0} : 0", "abs(wrap(t-0.3))^-{0}*(abs(t-0.3)>{1})"}) {
        const std::string signal = fmt::format(fmt::runtime(form), power, width);
        if (width < 1e-15 && signal.starts_with("abs(wrap")) continue;  // no double lies within that cut
        const RunResult result = run_of("formula", {{"signal", signal}, {"steps", 1}});
        EXPECT_NEAR(result.error, std::sqrt(mean(2 * power) - std::pow(mean(power), 2)), result.error_floor) << signal;
      }
    }
  }
}

TEST(Floors, CoverAPulseThatNoSurveyCanLookInto) {
  for (const auto& [signal, truth] : {std::pair{"1+2^32*(0<t<2^-64)", 1.0},
                                      {"1e8*(0<t<1e-16)", 1.0},
                                      {"1+1e10*(abs(t)<1e-20)", std::sqrt(2.0)},
                                      {"1+1e8*(abs(t-0.3)<2e-16)", 2.0}}) {
    const RunResult result = run_of("formula", {{"signal", signal}, {"modes", 1}});
    EXPECT_NEAR(result.error, truth, result.error_floor) << signal;
  }
  const RunResult result = run_of("faber", {{"signal", "1+(0<t<1e-20)"}, {"steps", 64}});
  EXPECT_NEAR(result.error, 1, result.error_floor);
  EXPECT_LT(run_of("formula", {{"signal", "(t<0.3)+2*(t>0.3)"}, {"modes", 1}}).error_floor, 1e-12);
}

// One step leaves the distance from 1 to the line through φ = 1 + h on a box of the width w.
TEST(Floors, CoverThePlacesOfAVectorsJumps) {
  for (const int level : {12, 15, 20}) {
    const double h = std::ldexp(1.0, level), w = 2 / (3 * h * h);
    const RunResult result = run_of(
        "formula", {{"phi", fmt::format("1+{}*(abs(3*t-1)<2^-{})", h, 2 * level)}, {"signal", "1"}, {"steps", 1}});
    EXPECT_NEAR(result.error, std::sqrt(1 - std::pow(1 + h * w, 2) / (1 + 2 * h * w + h * h * w)), result.error_floor);
  }
}

// 1 + h g((t − c) h²) has about the variance ∫ g².
TEST(Floors, CoverSpikesThatHoldTheNormWithinAFewHundredDoubles) {
  for (const auto& [shape, mass] : {std::pair{"(abs({0})<1)", 2.0},
                                    {"sqrt(max(0,1-({0})^2))", 4.0 / 3},
                                    {"exp(-({0})^2)", std::sqrt(pi / 2)},
                                    {"max(0,1-abs({0}))", 2.0 / 3}}) {
    for (const double centre : {0.0, 0.25, 0.3}) {
      for (const int level : {16, 20, 23}) {
        const std::string argument = fmt::format("(t-{})*2^{}", centre, 2 * level);
        const std::string spike = fmt::format("1+2^{}*", level) + fmt::format(fmt::runtime(shape), argument);
        const RunResult result = run_of("formula", {{"phi", "1"}, {"signal", spike}, {"steps", 1}});
        EXPECT_NEAR(result.error, std::sqrt(mass), result.error_floor + std::ldexp(4.0, -2 * level)) << spike;
      }
    }
  }
}

// The series of t² misses it most at the ends, by the tail of Σ 1/(πk)².
TEST(Floors, CoverTheRoundingThatASupremumPilesUp) {
  for (const double modes : {1000, 10'000}) {
    const RunResult result = run_of("fourier", {{"signal", "t^2"}, {"modes", static_cast<Index>(modes)}});
    const double tail = 1 / modes - 1 / (2 * modes * modes) + 1 / (6 * std::pow(modes, 3));
    EXPECT_NEAR(result.error, tail / (pi * pi), result.error_floor);
  }
}

// With ψ the dual of φ, one pass leaves the distance from the signal to their span.
TEST(Floors, CoverPolesOfDifferentPowersAtOnePoint) {
  using Wide = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
  const auto integral = [](long double p) { return std::pow(2.0L, -p) / (p + 1); };
  for (const auto& [first, gap, count, own] : {std::tuple{-0.49, 0.0, 1, -0.48},
                                               {-0.49, 0.0, 1, -0.489},
                                               {-0.49, 0.0, 1, -0.48997},
                                               {-0.49, 0.01, 2, 0.0},
                                               {-0.45, 0.1, 4, 1.0},
                                               {-0.45, 0.0, 1, -0.4},
                                               {-0.49, 0.02, 2, -0.44}}) {
    const Wide powers =
        Eigen::Array<long double, Eigen::Dynamic, 1>::LinSpaced(count, first, first + gap * (count - 1));
    const Wide gram = (powers.replicate(1, count) + powers.transpose().replicate(count, 1)).unaryExpr(integral);
    const Wide b = (powers.array() + own).unaryExpr(integral);
    const auto truth = std::sqrt(integral(2.0L * own) - (b.transpose() * gram.householderQr().solve(b))(0, 0));
    const RunResult result = run_of("formula", {{"phi", fmt::format("abs(t)^({}+{}*n)", first, gap)},
                                                {"psi", "dual"},
                                                {"length", count},
                                                {"signal", fmt::format("abs(t)^({})", own)}});
    const double miss = std::abs(result.error - static_cast<double>(truth));
    const bool warned = testing::Value(result.warnings, testing::Contains(HasSubstr("poles of different powers")));
    EXPECT_TRUE(miss <= result.error_floor || warned) << first << ' ' << gap << ' ' << own << ": " << miss;
    if (own != -0.48997 && own != -0.44) {  // whose powers are too close, and too many
      EXPECT_LT(miss, 1e-4) << first << ' ' << gap << ' ' << own;
    }
  }
}

// Nine steps recover only the mean.
TEST(Floors, CoverPulsesThatAreTooManyToList) {
  const double bumps = 1 / std::sqrt(2e4 * pi);  // the mean of exp(−2 · 10⁴ sin²), to five digits
  for (const auto& [signal, mean, mean_square] :
       {std::tuple{"mod(140000*t,1)<0.01", 0.01, 0.01},
        {"abs(mod(262144*t,1)-0.37)<1e-7", 2e-7, 2e-7},
        {"exp(-1e4*sin(pi*(262144*t-0.37))^2)", std::sqrt(2) * bumps, bumps}}) {
    const RunResult result = run_of("formula", {{"signal", signal}, {"steps", 9}});
    EXPECT_NEAR(result.error, std::sqrt(mean_square - mean * mean), result.error_floor) << signal;
  }
}

// One step gives the kernel itself, shifted to the point.
TEST(Kernels, ANarrowFeatureOfOnesOwnCountsInFull) {
  const Folder folder;
  const std::string points = (folder.path() / "one.csv").string();
  write_matrix<double>(points, Matrix<double>::Constant(1, 1, 0.1));
  for (const double width : {3e-5, 1e-5, 1e-6, 1e-8, 1e-11}) {
    for (const auto& [base, there] : {std::pair{"exp(-9*abs(t))", -1.8}, {"exp(-(t/0.1)^2)", -4.0}}) {
      const std::string kernel = fmt::format("{}+5*exp(-((t-0.2)/{})^2)", base, width);
      const RunResult result =
          run_of("learning", {{"kernel-expression", kernel}, {"signal", "1"}, {"points-file", points}});
      EXPECT_NEAR(result.error, 4 + std::exp(there), 1e-4) << kernel;
    }
  }
}

// The mean of cos^2m is the central binomial coefficient over 4^m.
TEST(Floors, CoverTheRoundingThatAHighPowerAmplifies) {
  const auto mean = [](double m) { return (1 - 1 / (8 * m) + 1 / (128 * m * m)) / std::sqrt(std::numbers::pi * m); };
  const RunResult result = run_of("formula", {{"signal", "cos(pi*t)^2000000"}, {"steps", 1}});
  EXPECT_NEAR(result.error, std::sqrt(mean(2e6) - std::pow(mean(1e6), 2)), std::min(result.error_floor, 1e-9));
}

TEST(Floors, CoverWhatDoublesCannotPlace) {
  const RunResult tip = run_of("faber", {{"signal", "1-abs(t^2-0.2*t+0.01)^0.01"}, {"steps", 1}});
  EXPECT_NEAR(tip.error, std::pow(0.01, 0.01), tip.error_floor);
  EXPECT_THAT(tip.warnings, warns("extreme values"));
  const RunResult bump = run_of("formula", {{"signal", "1+exp(-((t-0.2)/1e-13)^2)/sqrt(1e-13)"}, {"steps", 1}});
  EXPECT_NEAR(bump.error, std::pow(pi / 2, 0.25), std::min(bump.error_floor, 1e-3));
  EXPECT_NEAR(run_of("faber", {{"signal", "exp(-((t-0.3137)/1e-6)^2)"}, {"steps", 1}}).error, 1, 1e-12);
}

TEST(Floors, ACuspBetweenTwoDoublesHasItsOwnValue) {
  EXPECT_NEAR(run_of("fourier", {{"modes", 8}, {"signal", "abs(cos(2*pi*t))^0.1"}}).error, 0.760398519085864, 1e-13);
}

TEST(Floors, ACuspWhoseBaseOnlyTouchesZeroHasItsOwnValue) {
  for (const char* signal : {"1-(1-cos(2*pi*t+1))^0.1", "1-acos(cos(2*pi*t+1))^0.25", "1-(1+sin(2*pi*t-0.3))^0.05"})
    EXPECT_NEAR(run_of("faber", {{"signal", signal}, {"steps", 4}}).signal_norm, 1, 1e-14) << signal;
}

// Bounds on a sum whose terms cancel are too wide to find these.
TEST(Floors, CoverATriangleWaveThatIsWrittenWithInverseFunctions) {
  for (const char* signal : {"acos(cos(2*pi*t))", "asin(sin(2*pi*t))", "asin(cos(4*pi*t))"})
    EXPECT_LT(run_of("faber", {{"signal", signal}, {"steps", 64}}).error, 1e-12) << signal;
}

TEST(Floors, ACuspAtTheEndOfThePeriodIsReached) {
  EXPECT_NEAR(run_of("faber", {{"signal", "(0.5-t)^0.1"}, {"steps", 512}}).error, 1, 1e-12);
}

// ∫ sech² = 2.
TEST(Floors, APeakIsFoundWhoseDenominatorOverflows) {
  for (const double width : {1e-6, 1e-8, 1e-10}) {
    const RunResult result = run_of("formula", {{"signal", fmt::format("1/cosh((t-0.123)/{})", width)}, {"steps", 1}});
    EXPECT_NEAR(result.signal_norm, std::sqrt(2 * width), 1e-6 * std::sqrt(width));
  }
  for (const char* form : {"1/cosh((t-0.3)/{})", "1/cosh(((t-0.3)/{})^2)", "cosh((t-0.3)/{})^-2",
                           "1/sqrt(cosh((t-0.3)/{}))", "1/exp(((t-0.3)/{})^2)", "2/(1+exp(((t-0.3)/{})^4))"}) {
    for (const double width : {1e-9, 1e-11, 5e-13, 1e-13, 1e-14}) {
      const std::string signal = fmt::format(fmt::runtime(form), width);
      const RunResult result = run_of("faber", {{"steps", 2}, {"signal", signal}});
      EXPECT_NEAR(result.error, 1, result.error_floor) << signal;
    }
  }
}

TEST(Floors, ABumpIsFoundHoweverItsSquareIsWritten) {
  const auto norm = [](const std::string& signal) {
    return run_of("paley-wiener", {{"signal", signal}, {"modes", 1}}).signal_norm;
  };
  const std::string square = "(t^2-0.2468*t+0.01522756)";
  EXPECT_NEAR(norm("exp(-1e12*" + square + ")") / std::pow(pi / 2e12, 0.25), 1, 1e-5);
  EXPECT_NEAR(norm(square + "<1e-12") / std::sqrt(2e-6), 1, 1e-5);
  EXPECT_NEAR(norm("exp(-1e6*abs(t-0.1)^0.5)") / 1e-6, 1, 1e-4);
}

TEST(Floors, CoverAPeakThatIsNarrowerThanTheDoubles) {
  for (const auto& [model, signal, norm] : {std::tuple{"paley-wiener", "1+1e15*exp(-(t/1e-30)^2)", 1.501},
                                            {"paley-wiener", "(abs(t)+1e-40)^-0.49", 9.098},
                                            {"faber", "exp(-1e40*(t*t-0.1)^2)", 1.0}}) {
    const RunResult result = run_of(model, {{"signal", signal}, {"steps", 3}});
    EXPECT_NEAR(result.signal_norm, norm, result.error_floor) << signal;
    EXPECT_THAT(result.warnings, warns("resolved only to"));
    EXPECT_EQ(result.rate.kind, Rate::Kind::unclear);
  }
}

// The bump lies in the Cantor set's middle gap, so the signal is e_0.
TEST(Floors, WhatLiesOffTheSupportDoesNotCount) {
  const RunResult result = run_of("stationary", {{"signal", "1+1e6*exp(-(t/0.005)^2)"}, {"steps", 100}});
  EXPECT_NEAR(result.signal_norm, 1, 1e-13);
  EXPECT_LE(result.error, result.error_floor);
}

TEST(Floors, CoverWhereASlowRunSticks) {
  const Folder folder;
  const RunResult slow = run_of("matrix", {{"phi", folder.write("phi.csv", "1,0\n1,0.005\n")}, {"sweeps", 2'500'000}});
  EXPECT_LE(slow.error, slow.error_floor);  // the true one is exp(−62)
  EXPECT_LT(slow.error_floor, 1e-10);
  EXPECT_EQ(run_of("matrix", {{"phi", folder.write("phi.csv", "1,0\n1,1e-9\n")}, {"sweeps", 500}}).rate.kind,
            Rate::Kind::unclear);
}

// Two lines at the angle θ: after the first sweep, each takes cos² θ of the error.
TEST(Floors, CoverWhatManySweepsAddUpOfRounding) {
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
TEST(Floors, CoverTheDriftOfReflections) {
  for (const int seed : {1, 2, 3}) {
    const RunResult result = run_of(
        "gaussian",
        {{"rows", 3}, {"columns", 3}, {"method", "classical"}, {"relax", 2.0}, {"sweeps", 300'000}, {"seed", seed}});
    EXPECT_NEAR(result.error, result.signal_norm, result.error_floor);
  }
}

TEST(Kernels, RoundingRefutesNothing) {
  for (const char* h : {"exp(-abs(t)/0.1)", "max(0,1-abs(t)/0.3)", "1-abs(sin(pi*t))"}) {
    const KernelAnalysis found = analyze_kernel(Kernel(Function::from_expression(h)));
    EXPECT_TRUE(found.positive_definite && found.mean_square_stable && !found.complete) << h;
  }
  EXPECT_FALSE(analyze_kernel(Kernel(Function::from_expression("1-2*abs(t)^1.5"))).positive_definite);
}

TEST(Floors, CoverTheDirectionsThatTheAugmentedMethodDrops) {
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

TEST(Signals, AreCalledUnboundedOrDiscontinuousOnlyIfTheyAre) {
  using Function = PeriodicFunction<double>;
  EXPECT_THAT(Function::from_expression("abs(t)^0.002").jumps(), testing::IsEmpty());
  EXPECT_THAT(Function::from_expression("t*sin(0.001/t)").jumps(), testing::IsEmpty());
  EXPECT_THAT(Function::from_expression("abs(t)^0.5+(abs(t)>0.1)").jumps(), testing::SizeIs(2));
  EXPECT_THAT([] { Function::from_expression("abs(t)^-0.002"); }, refuses("without bound"));
  EXPECT_TRUE(Function::from_expression("sin(t-pi)+sin(-pi-t)")
                  .degree());  // rounding is not followed as if it were the function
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
  const std::map<std::string, double> powers{
      {"abs(t)", 0.375}, {"t", 0.125}, {"abs(sin(pi*t))^0.5", 0.25}, {"cos(2*pi*t)", 0.875}, {"random", 0.375}};
  for (const auto& [signal, power] : powers)
    EXPECT_NEAR(theory({{"kernel", "spline"}, {"shape", 2}, {"signal", signal}}).value, power, 1e-12) << signal;
}

TEST(Options, AnOptionIsNoValue) {
  const Folder folder;
  for (const char* line :
       {"kacz run fourier --out --json", "kacz run fourier --signal --json", "kacz run fourier --out --jsno"}) {
    const Exit exit = shell(folder, line);
    EXPECT_EQ(exit.status, 2);
    EXPECT_THAT(exit.errors, HasSubstr("needs a value"));
  }
  EXPECT_EQ(shell(folder, "kacz run faber --steps 2 --signal --t").status, 0);
}

}  // namespace
}  // namespace kacz::test
