#include <Eigen/QR>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <fmt/format.h>

#include "support/support.hpp"

// Floors against what cannot be resolved of a signal or a vector: cusps, poles, pulses and narrow peaks.
namespace kacz::test {
namespace {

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

// The variance of log|t − a| is 1 + 4a², up to a⁴.
TEST(Logarithms, NearZeroAreCoveredByTheFloor) {
  const RunResult result = run_of("formula", {{"steps", 1}, {"signal", "log(abs(t-0.00001))"}});
  EXPECT_NEAR(result.error, 1 + 2e-10, std::min(result.error_floor, 1e-9));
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
    const bool warned = testing::Value(result.warnings, warns("poles of different powers"));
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

// Each signal is 0 at its tip, which lies between two nodes. The error is at least the polygon's height there.
TEST(Floors, ACuspWithALogarithmHasItsOwnValue) {
  const double cosine_root = std::acos(0.3) / (2 * pi);
  for (const auto& [form, base, tip] : {std::tuple{"1/log({0})", "abs(t^2-0.2)", std::sqrt(0.2)},
                                        {"1/log2({0}/2)", "abs(cos(2*pi*t)-0.3)", cosine_root},
                                        {"pi/2+atan(log({0}))", "abs(t^2-0.2)", std::sqrt(0.2)},
                                        {"exp(-sqrt(-log({0})))", "abs(t^2-0.2)", std::sqrt(0.2)},
                                        {"{0}^0.3*log({0})", "abs(abs(t)-0.3)", 0.3},
                                        {"sqrt({0})*log10({0})^2", "abs(sin(pi*(t-0.3)))", 0.3},
                                        {"{0}^0.2+{0}*log({0})", "abs(t^2-0.2)", std::sqrt(0.2)}}) {
    const std::string signal = fmt::format(fmt::runtime(form), base);
    const RunResult result = run_of("faber", {{"steps", 4096}, {"signal", signal}, {"eval", tip}});
    EXPECT_NEAR(result.error, std::abs(std::get<Vector<double>>(result.values)[0]), result.error_floor + 1e-12)
        << signal;
    EXPECT_LT(result.error_floor, 1e-9) << signal;
  }
}

// The signal is the kernel at the one point, so nothing is left.
TEST(Kernels, TheFloorCoversTheModesThatANarrowOneLoses) {
  const Folder folder;
  for (const char* form : {"1/(1+4e4*sin(pi*{})^2)", "1/(1+1e6*sin(pi*{})^2)", "exp(-1e8*{}^2)", "exp(-1e4*{}^2)"}) {
    const RunResult result = run_of("learning", {{"kernel-expression", fmt::format(fmt::runtime(form), "t")},
                                                 {"signal", fmt::format(fmt::runtime(form), "(t-0.25)")},
                                                 {"points-file", folder.write("t.csv", "0.25\n")}});
    EXPECT_LE(result.error, result.error_floor) << form;
    EXPECT_LT(result.error_floor, 1e-7) << form;
  }
}

// Each form is |u|^−p, or is clipped so close to its pole that under 1e-14 of its mass is lost. An odd one has no mean.
TEST(Floors, APoleOnAJumpKeepsItsMassHoweverItIsWritten) {
  for (const auto& [form, p] : {std::pair{"(1/abs({0}))^0.45", 0.45},
                                {"exp(-0.49*log(abs({0})))", 0.49},
                                {"1/sqrt(sqrt(abs({0})))", 0.25},
                                {"min(abs({0})^-0.25,1e8)", 0.25},
                                {"min(1/abs({0})^0.25,1e10)", 0.25},
                                {"({0}^2+1e-80)^-0.125", 0.25}}) {
    const double mean = std::pow(2, p) / (1 - p), square = std::pow(2, 2 * p) / (1 - 2 * p);
    for (const char* u : {"t", "wrap(t-0.3)"}) {
      const std::string pole = fmt::format(fmt::runtime(form), u);
      for (const auto& [jump, truth] : {std::pair{fmt::format("sign({})", u), std::sqrt(square)},
                                        {fmt::format("({}>0)", u), std::sqrt(square / 2 - mean * mean / 4)}}) {
        const std::string signal = fmt::format("{}*{}", jump, pole);
        const RunResult result = run_of("formula", {{"signal", signal}, {"steps", 1}});
        EXPECT_NEAR(result.error, truth, result.error_floor) << signal;
        EXPECT_NEAR(result.error, truth, 1e-2) << signal;
      }
    }
  }
}

// After one step the error is the standard deviation of |t − c|^p, which is p to within 3e-6 of itself.
TEST(Floors, CoverTheTipOfAWeakCuspInASmallError) {
  for (const char* place : {"0", "1e-12", "1e-9", "1e-7"}) {
    const RunResult result = run_of("formula", {{"steps", 1}, {"signal", fmt::format("abs(t-{})^1e-6", place)}});
    EXPECT_NEAR(result.error, 9.9999730686e-7, result.error_floor) << place;
  }
}
}  // namespace
}  // namespace kacz::test
