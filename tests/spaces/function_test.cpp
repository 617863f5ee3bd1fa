#include <boost/math/special_functions/bessel.hpp>

#include "support/support.hpp"

namespace kacz::test {
namespace {

double l2(const Function& f) { return PeriodicL2<double>{f.period()}.norm(f); }
double sup(const Function& f) { return PeriodicC<double>{f.period()}.norm(f); }

TEST(Function, ASmoothOneResolvesToItsBesselSeries) {
  const Function f = Function::from_expression("exp(cos(2*pi*t/3))", 3);
  ASSERT_TRUE(f.degree());
  EXPECT_LT(*f.degree(), 20);
  for (int k = 0; k < 6; ++k) {
    EXPECT_NEAR(std::abs(f.coefficients(5)[5 + k] - boost::math::cyl_bessel_i(k, 1.0)), 0, 1e-15);
  }
  EXPECT_NEAR(l2(f), std::sqrt(boost::math::cyl_bessel_i(0, 2.0)), 1e-15);
  EXPECT_NEAR(f(3000.75), 1, 1e-15);
}

TEST(Function, RoughOnesHaveTheirTrueCoefficientsAndTails) {
  const Index top = 5000;
  const Function saw = Function::from_expression("t");
  const Vector<Complex> sawtooth = saw.coefficients(top),
                        triangle = Function::from_expression("abs(t)").coefficients(top),
                        square = Function::from_expression("sign(t)").coefficients(top);
  const double rounding = 1e-15 * std::sqrt(top);  // of the nodes, which turns mode k by about k ε
  double kept = 0;
  for (Index k = top; k > 0; --k) {
    const double angle = pi * static_cast<double>(k), odd = static_cast<double>(k % 2);
    EXPECT_LT(std::abs(sawtooth[top + k] - Complex(0, (1 - 2 * odd) / (2 * angle))), rounding);
    EXPECT_LT(std::abs(triangle[top + k] + odd / (angle * angle)), rounding);
    EXPECT_LT(std::abs(square[top - k] - Complex(0, 2 * odd / angle)), 2 * rounding);
    kept += 2 / (4 * angle * angle);
  }
  EXPECT_FALSE(saw.degree());
  EXPECT_NEAR(saw.truncation_error(top), std::sqrt(1.0 / 12 - kept), 1e-12);
}

TEST(Function, SingularitiesAreFoundAnywhere) {
  EXPECT_THAT(Function::from_expression("t", 4).jumps(), ElementsAre(-2));
  EXPECT_THAT(Function::from_expression("sign(t-0.3)").jumps(), ElementsAre(-0.5, DoubleNear(0.3, 1e-12)));
  EXPECT_THAT(Function::from_expression("abs(t)").singularities(), ElementsAre(-0.5, 0));
  for (const char* continuous : {"abs(t)", "sqrt(abs(t))", "abs(sin(pi*(t-0.2)))^0.3", "t^2"}) {
    EXPECT_THAT(Function::from_expression(continuous).jumps(), ElementsAre()) << continuous;
  }
  EXPECT_NEAR(l2(Function::from_expression("abs(t)^0.25")), std::sqrt(std::sqrt(0.5) / 1.5), 1e-14);
  EXPECT_NEAR(l2(Function::from_expression("t > 1/3")), std::sqrt(1.0 / 6), 1e-14);
}

TEST(Function, NoGridDecidesANorm) {
  EXPECT_NEAR(sup(Function::from_expression("cos(2*pi*(t-0.123456789))")), 1, 1e-14);
  EXPECT_NEAR(sup(Function::from_expression("1 - abs(t-0.123456789)")), 1, 1e-9);
  EXPECT_NEAR(sup(Function::from_expression("t*(t < 0.4321)+0.2")), 0.6321, 1e-12);  // approached, never reached
  EXPECT_NEAR(sup(Function::from_expression("cos(2*pi*300*t+1)*(1+1e-5*cos(2*pi*t))")), 1.00001, 1e-10);
  EXPECT_NEAR(l2(Function::from_expression("cos(2*pi*4096*t)")), std::sqrt(0.5), 1e-12);  // constant on the first grid
  EXPECT_NEAR(l2(Function::from_expression("exp(-1e8*(t-0.3)^2)")), std::pow(pi / 2e8, 0.25), 1e-12);
}

TEST(Function, NarrowPulsesAreNotLost) {
  for (const char* pulse : {"(sign(t-0.2)-sign(t-0.20003))/2", "t > 0.2 && t < 0.20003"}) {
    EXPECT_NEAR(l2(Function::from_expression(pulse)), std::sqrt(3e-5), 1e-12) << pulse;
  }
  EXPECT_NEAR(sup(Function::from_expression("max(0, 1-abs(t-0.2)/5e-5)")), 1, 1e-9);
}

TEST(Function, ArithmeticAndShiftsArePointwise) {
  const Function f = Function::from_expression("sign(t)", 2), g = Function::from_expression("sin(pi*t)", 2);
  const Function h = 3 * f.shifted(0.25) - g.shifted(-0.5) * f;
  for (const double t : {-0.9, 0.1, 0.3, 7.7}) EXPECT_NEAR(h(t), 3 * f(t - 0.25) - std::cos(pi * t) * f(t), 1e-14);
  EXPECT_NEAR(l2(f - f.shifted(0.25)), 1, 1e-14);
  EXPECT_NEAR(PeriodicL2<double>{2}.inner(f, g), 2 / pi, 1e-14);
  EXPECT_THAT((f - f).jumps(), ElementsAre());
  EXPECT_THAT([&] { f + Function::constant(1); }, refuses("periods"));
}

TEST(Function, SamplesCoefficientsAndPolygonsInterpolate) {
  for (const Index n : {1, 7, 8}) {
    const Vector<Complex> samples = gaussian<Complex>(n, 1, 1);
    const auto f = PeriodicFunction<Complex>::from_samples(samples, 5);
    for (Index j = 0; j < n; ++j) {
      EXPECT_LT(std::abs(f(5.0 * static_cast<double>(j) / static_cast<double>(n)) - samples[j]), 1e-14);
    }
  }
  const auto wave = PeriodicFunction<Complex>::from_coefficients(Vector<Complex>{{0, 0, Complex(0, 2)}});
  EXPECT_LT(std::abs(PeriodicL2<Complex>().inner(wave, wave.shifted(0.25)) - Complex(0, 4)), 1e-14);
  const Function polygon = Function::from_polygon(std::array{-0.25, 0.25}, Vector<double>{{-1, 1}});
  EXPECT_NEAR(polygon(0.45), 0.2, 1e-15);
  EXPECT_NEAR(l2(polygon), std::sqrt(1.0 / 3), 1e-15);
}

TEST(Function, WhatIsUnresolvedSaysSo) {
  EXPECT_GT(Function::from_expression("sin(1/(abs(t)+1e-12))").resolution_error(), 1e-6);
  EXPECT_LT(Function::from_expression("sqrt(abs(t-0.1))").resolution_error(), 1e-13);
}

TEST(Function, PolesAreRefusedWhereverTheyLie) {
  for (const char* bad : {"1/t", "1/(t-0.3)", "log(abs(t-0.123))", "tan(pi*t)", "sqrt(t)", "abs(t-0.1)^(-0.1)"}) {
    EXPECT_THAT([&] { Function::from_expression(bad); }, refuses("not finite")) << bad;
  }
}

TEST(Expression, MeansWhatItSays) {
  const auto at_quarter = [](const std::string& text) { return Function::from_expression(text)(0.25); };
  EXPECT_EQ(at_quarter("pi"), pi);
  EXPECT_EQ(at_quarter("-t^2"), -0.0625);
  EXPECT_EQ(at_quarter("2^3^2"), 512);
  EXPECT_EQ(at_quarter("t**2"), 0.0625);
  EXPECT_DOUBLE_EQ(at_quarter("log (e)"), 1);
  EXPECT_EQ(at_quarter("t >= 0 ? max(t, 1) : 0"), 1);
  for (const char* bad : {"1,5", "t=7", "q", "_pi", "2t", "", "sin(", "\"t\"", "rnd()"}) {
    EXPECT_THAT([&] { at_quarter(bad); }, refuses("cannot read")) << bad;
  }
  EXPECT_THAT([&] { at_quarter(std::string(10'001, '1')); }, refuses("limit"));
}

TEST(FourierSums, AgreeWithDirectSums) {
  const Vector<Complex> strengths = gaussian<Complex>(200, 1, 1);
  std::vector<double> t{-0.5, 0.5, 0};
  while (t.size() < 200) t.push_back(Random(1, "t").uniform(std::ssize(t)) - 0.5);
  for (const Index degree : {0, 5, 16, 64, 1000}) {
    const Vector<Complex> sums = fourier_sums(t, strengths, degree);
    for (Index k = -degree; k <= degree; k += 1 + degree / 20) {
      Complex direct = 0;
      for (Index j = 0; j < 200; ++j) {
        direct +=
            strengths[j] *
            std::polar(1.0, -2 * pi * static_cast<double>(std::remainder(static_cast<long double>(t[j]) * k, 1.0L)));
      }
      EXPECT_LT(std::abs(sums[degree + k] - direct), 1e-14 * strengths.lpNorm<1>()) << degree << ' ' << k;
    }
  }
}

}  // namespace
}  // namespace kacz::test
