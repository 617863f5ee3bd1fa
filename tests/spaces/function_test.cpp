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

// Each small square is below half a rounding unit of the large one.
TEST(Function, ManyFaintModesCountInANormBesideALargeOne) {
  Vector<Complex> coefficients = Vector<Complex>::Constant(200'001, 1e-8);
  coefficients[100'000] = 1;
  using Series = PeriodicFunction<double>;
  EXPECT_NEAR(l2_distance(Series::from_coefficients(coefficients), Series::from_coefficients(Vector<Complex>::Zero(1))),
              1 + 1e-11, 1e-14);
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

TEST(Function, IsCalledUnboundedOrDiscontinuousOnlyIfItIs) {
  EXPECT_THAT(Function::from_expression("abs(t)^0.002").jumps(), testing::IsEmpty());
  EXPECT_THAT(Function::from_expression("t*sin(0.001/t)").jumps(), testing::IsEmpty());
  EXPECT_THAT(Function::from_expression("abs(t)^0.5+(abs(t)>0.1)").jumps(), testing::SizeIs(2));
  EXPECT_THAT([] { Function::from_expression("abs(t)^-0.002"); }, refuses("without bound"));
  // Rounding is not followed as if it were the function.
  EXPECT_TRUE(Function::from_expression("sin(t-pi)+sin(-pi-t)").degree());
}

TEST(Function, RemovableSingularitiesAreFilledIn) {
  const std::map<std::string, std::pair<double, double>> limits{
      {"sin(2*pi*t)/t", {0, 2 * pi}},
      {"(1-cos(t))/t^2", {1e-9, 0.5}},
      {"t^2/(1-cos(2*pi*t))", {0, 0.5 / (pi * pi)}},
      {"cos(pi*t)/(t^2-0.25)", {-0.5, -pi}},
      {"sin(127*pi*(t-58.092))/sin(pi*(t-58.092))", {0.092, 127}},
      {"t*log(abs(t))", {0, 0}}};
  for (const auto& [text, limit] : limits) {
    EXPECT_NEAR(Function::from_expression(text)(limit.first), limit.second, 1e-10 * (1 + std::abs(limit.second)))
        << text;
  }
  EXPECT_THAT(Function::from_expression("t/abs(t)").jumps(), ElementsAre(-0.5, 0));
}

TEST(Function, AnExpressionHidesNoSpike) {
  const auto excess = [](const char* text) {
    return std::pow(l2(Function::from_expression(text) - Function::constant(1)), 2);
  };
  EXPECT_NEAR(excess("1+1e-3*exp(-1e14*(t-0.3137)^2)") / (1e-6 * std::sqrt(pi / 2e14)), 1, 1e-6);
  EXPECT_NEAR(excess("1+1/cosh(1e7*(t-0.123))") / 2e-7, 1, 1e-6);
  EXPECT_NEAR(excess("2-tanh(1e7*(t-0.123))^2") / (4e-7 / 3), 1, 1e-6);
  EXPECT_NEAR(excess("1+(0.1<t<0.1+1e-9)") / 1e-9, 1, 1e-5);
  EXPECT_NEAR(excess("1+cos(pi*(t-0.01))^2000000000") / std::sqrt(1 / (pi * 2e9)), 1, 1e-5);
}

TEST(Function, PartsOfAComplexOne) {
  const auto f = PeriodicFunction<Complex>::from_expression("cos(2*pi*t)+i*sign(t)");
  EXPECT_FALSE(f.is_real());
  EXPECT_THAT(f.real().jumps(), ElementsAre());
  EXPECT_EQ(f.imag()(0.1), 1);
  EXPECT_NEAR(l2(f.real()), std::sqrt(0.5), 1e-14);
  EXPECT_TRUE(PeriodicFunction<Complex>::from_expression("abs(exp(i*t))").is_real());
}

}  // namespace
}  // namespace kacz::test
