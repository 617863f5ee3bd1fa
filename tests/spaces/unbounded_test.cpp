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

}  // namespace
}  // namespace kacz::test
