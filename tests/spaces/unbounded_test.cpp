#include <fmt/format.h>

#include "support/support.hpp"

namespace kacz::test {
namespace {

double squared_l2(const Function& f) { return std::pow(PeriodicL2<double>{f.period()}.norm(f), 2); }

// ∫ |t − a|^power.
double power_integral(double a, double power) {
  return (std::pow(0.5 - a, power + 1) + std::pow(0.5 + a, power + 1)) / (power + 1);
}

TEST(Unbounded, PowersAreIntegratedWhereverTheyLie) {
  for (const double a : {0.0, 0.2, -1.0 / 3, 0.5}) {
    for (const double beta : {-0.01, -0.25, -0.45}) {
      const Function written = Function::square_integrable(fmt::format("3+abs(t-({}))^({})", a, beta));
      const Function called =
          Function::square_integrable([=](double t) { return 3 + std::pow(std::abs(t - a), beta); });
      const double norm = std::sqrt(9 + 6 * power_integral(a, beta) + power_integral(a, 2 * beta));
      for (const Function& f : {written, called, written.shifted(0.37)}) {
        EXPECT_FALSE(f.is_bounded());
        const double miss = std::abs(std::sqrt(squared_l2(f)) - norm);
        EXPECT_LT(miss, 1e-13 + f.resolution_error()) << a << ' ' << beta;
        EXPECT_LT(miss, 1e-5) << a << ' ' << beta;
        EXPECT_NEAR(f.coefficients(0)[0].real(), 3 + power_integral(a, beta), 1e-9) << a << ' ' << beta;
      }
      EXPECT_LT(written.resolution_error(), a == 0 ? 1e-12 : 1e-3);
    }
  }
}

TEST(Unbounded, ASumOfDifferentPowersAtOnePointAdmitsToWhatItsNormMisses) {
  for (const double a : {0.0, 0.2}) {
    for (const std::vector<double>& powers : {std::vector{-0.49, -0.48},
                                              {-0.49, -0.47, -0.44},
                                              {-0.49, -0.48997},
                                              {-0.3, -0.49, -0.1, -0.45, -0.4, -0.2},
                                              {-0.3, -0.2}}) {
      Function sum = Function::constant(0);
      double squared = 0;
      for (std::size_t i = 0; i < powers.size(); ++i) {
        const double sign = i % 2 == 0 ? 1 : -1;
        sum = sum + Function::square_integrable(fmt::format("{}*abs(t-{})^({})", sign, a, powers[i]));
        for (std::size_t j = 0; j < powers.size(); ++j)
          squared += (j % 2 == 0 ? sign : -sign) * power_integral(a, powers[i] + powers[j]);
      }
      const double miss = std::abs(std::sqrt(squared_l2(sum)) - std::sqrt(squared));
      EXPECT_LT(miss, 1e-12 + sum.resolution_error()) << a << ' ' << powers.back();
    }
  }
}

TEST(Unbounded, LogarithmsAndPolesThatRoundingBlursAreToo) {
  EXPECT_NEAR(squared_l2(Function::square_integrable("log(abs(2*sin(pi*(t-0.1))))")), pi * pi / 12, 1e-8);
  for (const std::string place : {"0", "0.1", "0.25", "0.5"})
    EXPECT_NEAR(squared_l2(Function::square_integrable("log(2-2*cos(2*pi*(t-" + place + ")))")), pi * pi / 3, 1e-8)
        << place;
  // ∫ |2 sin πt|^2α = Γ(1 + 2α) / Γ(1 + α)².
  for (const char* text : {"(2-2*cos(2*pi*t))^-0.1", "(2*cos(pi*t))^-0.2", "abs(1-exp(2*pi*i*t))^-0.2"}) {
    EXPECT_NEAR(squared_l2(Function::square_integrable(text)), std::tgamma(0.6) / std::pow(std::tgamma(0.8), 2), 1e-7)
        << text;
  }
  const Function pole = Function::square_integrable("abs(t/3)^-0.3", 3);
  EXPECT_NEAR(PeriodicL2<double>{3}.inner(pole, Function::square_integrable("abs(t/3)^-0.4", 3)),
              power_integral(0, -0.7), 1e-13);
  EXPECT_EQ(PeriodicC<double>{3}.norm(pole), INFINITY);
}

TEST(Unbounded, WhatIsOutsideL2IsRefused) {
  for (const char* text :
       {"1/t", "abs(t)^-0.5", "abs(t-0.3)^-0.5", "tan(pi*t)", "1/(1-cos(2*pi*t))", "1+1e-6/(t-0.1)"}) {
    EXPECT_THAT([&] { Function::square_integrable(text); }, refuses("not in L2")) << text;
  }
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
    return squared_l2(Function::from_expression(text) - Function::constant(1));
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
  EXPECT_NEAR(squared_l2(f.real()), 0.5, 1e-14);
  EXPECT_TRUE(PeriodicFunction<Complex>::from_expression("abs(exp(i*t))").is_real());
}

}  // namespace
}  // namespace kacz::test
