#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(Measure, CantorMomentsAreTheirProduct) {
  const Vector<Complex> moments = Measure::cantor().moments(200'000);
  for (const Index n : {0, 1, 2, 3, 40, 729, 6560, 59'049, 199'999}) {
    long double product = 1;
    for (int k = 1; k < 40; ++k) {
      product *= std::cos(2 * std::numbers::pi_v<long double> * std::fmod(n, std::pow(3.0L, k)) / std::pow(3.0L, k));
    }
    EXPECT_NEAR(moments[n].real(), static_cast<double>(product), 2e-15) << n;
  }
}

TEST(Measure, CantorIntegralsOfRoughFunctionsFollowFromSelfSimilarity) {
  const MeasureL2 space{Measure::cantor()};
  const auto norm = [&](const char* text) { return space.norm(PeriodicFunction<Complex>::from_expression(text)); };
  EXPECT_NEAR(norm("t"), std::sqrt(1.0 / 8), 1e-15);
  EXPECT_NEAR(norm("sqrt(abs(t))"), std::sqrt(1.0 / 3), 1e-15);
  EXPECT_NEAR(norm("t > 0.25"), std::sqrt(1.0 / 3), 1e-9);  // the Cantor function is 2/3 at 3/4

  // On the right half t = (s + 1) / 3, so ∫ sign(t) e^{−2πint} dμ = −i sin(2πn/3) Π_{k≥2} cos(2πn/3^k).
  const Vector<Complex> b = space.measure.transform(Function::from_expression("sign(t)"), 3000),
                        moments = space.measure.moments(3000);
  for (Index n = 0; n < 3000; ++n) {
    EXPECT_LT(std::abs(b[n] - Complex(0, -std::tan(2 * pi * static_cast<double>(n % 3) / 3)) * moments[n]), 1e-12);
  }
}

TEST(Measure, QuadratureAndMomentsAgreeEvenNearTheEdge) {
  const Function smooth = Function::from_expression("exp(sin(2*pi*t))");
  const Function disguised = smooth + Function::from_expression("sign(t)") - Function::from_expression("sign(t)");
  for (const Measure& measure :
       {Measure::cantor(), Measure::poisson(0), Measure::poisson(0.6), Measure::poisson(0.99999)}) {
    for (const Index count : {3, 500}) {
      EXPECT_TRUE(are_close(measure.transform(smooth, count), measure.transform(disguised, count), 1e-12));
    }
  }
}

TEST(Measure, AtomsAreSummed) {
  const Measure atoms = Measure::atoms({0.25, 1.25, -0.1}, {1, 2, 1});
  EXPECT_EQ(atoms.dimension(), 2);
  EXPECT_LT(std::abs(atoms.moments(4)[3] - (0.75 * Complex(0, 1) + 0.25 * std::polar(1.0, 0.6 * pi))), 1e-14);
  EXPECT_THAT([] { Measure::atoms({0.1}, {-1}); }, refuses("positive weight"));
}

TEST(Measure, MomentsAloneSayWhatTheyCannotIntegrate) {
  const Measure measure = Measure::from_moments([](Index n) { return std::pow(Complex(0, 0.5), n); });
  EXPECT_EQ(measure.integration_error(Function::from_expression("cos(2*pi*t)")), 0);
  EXPECT_LT(std::abs(measure.transform(Function::from_expression("sin(2*pi*t)"), 1)[0] + 0.5), 1e-15);
  EXPECT_GT(measure.integration_error(Function::from_expression("sign(t)")), 0.9);
  EXPECT_THAT([] { Measure::from_moments([](Index) { return 2; }); }, refuses("moment 1"));
}

TEST(Measure, SelfSimilarMomentsAreTheirProduct) {
  const std::vector<double> offsets{0.02, -0.025, 0.005}, probabilities{0.5, 0.3, 0.2};
  for (const double ratio : {1e-4, 0.2, 0.6, 0.95}) {
    const Vector<Complex> moments = Measure::self_similar(ratio, offsets, probabilities).moments(5000);
    for (const Index n : {1, 7, 256, 4999}) {
      std::complex<long double> product = 1;
      for (int level = 0; level < 1000; ++level) {
        std::complex<long double> factor = 0;
        for (std::size_t j = 0; j < 3; ++j) {
          factor += std::polar<long double>(probabilities[j], -2 * std::numbers::pi_v<long double> * n * offsets[j] *
                                                                  std::pow(static_cast<long double>(ratio), level));
        }
        product *= factor;
      }
      EXPECT_LT(std::abs(moments[n] - Complex(product)), 1e-13) << ratio << ' ' << n;
    }
  }
  EXPECT_THAT([] { Measure::self_similar(0.5, {-0.3, 0.25}); }, refuses("support"));
  EXPECT_THAT([] { Measure::self_similar(0.5, {-0.2, 0.2}, {0.5, 0.6}); }, refuses("sum 1"));
}

TEST(Measure, AMomentOfZeroOverZeroTakesItsLimit) {
  EXPECT_NEAR(Measure::from_moments("sin(n)/n").moments(2)[0].real(), 1, 1e-15);
  EXPECT_THAT([] { Measure::from_moments("sin(n)/(2*n)"); }, refuses("moment 1 at n = 0"));
}

TEST(Measure, RoughIntegralsAreWithinWhatTheMeasureClaims) {
  const auto mean = [](const Measure& measure, const char* text, double expected, double within) {
    const Function f = Function::from_expression(text);
    const double miss = std::abs(measure.transform(f, 1)[0] - expected);
    EXPECT_LE(miss, 1e-13 + measure.integration_error(f)) << text;
    EXPECT_LT(miss, within) << text;
  };
  const Measure lopsided = Measure::self_similar(0.5, {-0.25, 0.25}, {0.9, 0.1});  // independent binary digits
  mean(lopsided, "t > 0.25", 0.01, 1e-13);
  mean(lopsided, "t < -1/6", 0.81 / (1 - 0.09), 1e-12);
  mean(lopsided, "t", -0.4, 1e-14);
  // For ρ = 1/√2 the measure is a convolution of two even ones, and so a trapezoid, here of height 1/0.4 for |t| <
  // 0.058.
  const double root = std::sqrt(0.5);
  const Measure overlapping = Measure::self_similar(root, {-0.1, 0.1});
  mean(overlapping, "0 < t < 0.05", 0.05 / 0.4, 1e-8);
  mean(overlapping, "t^2", 0.02, 1e-13);
  mean(Measure::cantor().with_lebesgue(0.25), "abs(t)", 0.75 / 3 + 0.25 / 4, 1e-14);
  mean(Measure::density("1/sqrt(0.25-t^2)"), "abs(t)", 1 / pi, 1e-9);
  mean(Measure::density("exp(t)", 2), "t > 0", (std::numbers::e - 1) / (2 * std::sinh(1)), 1e-14);
}

TEST(Measure, WhatIsNotPositiveIsRefused) {
  EXPECT_THAT([] { Measure::density("cos(2*pi*t)+0.999"); }, refuses("negative"));
  EXPECT_THAT([] { Measure::density("1/abs(t)"); }, refuses("not in L1"));
  EXPECT_THAT([] { Measure::from_moments("n==0 ? 1 : 0.51*(n==1)").moments(100); }, refuses("positive"));
  EXPECT_NO_THROW(Measure::from_moments("n==0 ? 1 : 0.5*(n==1)").moments(500));
  EXPECT_NO_THROW(Measure::from_moments("(cos(n)+exp(2*i*n))/2").moments(500));  // three atoms
}

}  // namespace
}  // namespace kacz::test
