#include <fmt/format.h>

#include "support/support.hpp"

// Suprema that are taken at the tip of a cusp, on a very narrow peak, or as a limit beside a jump.
namespace kacz::test {
namespace {

// It is 1 where the base is 0, and 0 where that is beyond 1/10.
std::string spike(const std::string& base, double power) {
  return fmt::format("max(0,1-(abs({})/0.1)^{})", base, power);
}

// One step adds x(point) ψ.
RunResult one_step(double point, const std::string& psi, const std::string& signal) {
  return run_of("formula", {{"point", fmt::format("{}", point)}, {"psi", psi}, {"length", 1}, {"signal", signal}});
}

TEST(Suprema, TakeInTheTipsAndNarrowPeaksOfPsi) {
  std::vector<std::string> peaks{"exp(-((t-0.23)/1e-6)^2)", "exp(-((t-0.23)/1e-12)^2)"};
  for (const double power : {0.5, 0.1, 0.02}) {
    for (const char* base : {"t-0.23", "t-0.25", "cos(pi*t)", "cos(2*pi*t)-0.3"}) peaks.push_back(spike(base, power));
  }
  for (const std::string& peak : peaks) {
    for (const std::string& psi : {"1+" + peak, "1+i*" + peak}) {
      EXPECT_NEAR(one_step(0, psi, "1").error, 1, 1e-13) << psi;
      const RunResult itself = one_step(0, psi, psi);
      EXPECT_LE(itself.error, itself.error_floor) << psi;
      // Next to its zero, a cosine's rounding is a share of its value, and a small power keeps that share.
      EXPECT_LE(itself.error, psi.find("cos") == std::string::npos ? 1e-11 : 1e-3) << psi;
    }
  }
}

// To the left of a, the signal is 0 and the iterate tends to 1.
TEST(Suprema, TakeInTheLimitsBesideAJumpOfTheSignal) {
  const Folder folder;
  for (const double a : {0.0, 0.25, 0.3, -0.123}) {
    const std::string signal = fmt::format("(t>=({0}))*max(0,1-9*(t-({0})))", a);
    const std::string points = folder.write("a.csv", fmt::format("{}\n", a));
    for (const double power : {0.5, 0.02}) {
      EXPECT_NEAR(one_step(a, spike(fmt::format("t-({})", a), power), signal).error, 1, 1e-13) << a;
      const Settings learning{{"kernel-expression", spike("t", power)}, {"points-file", points}, {"signal", signal}};
      EXPECT_NEAR(run_of("learning", learning).error, 1, 1e-13) << a;
    }
  }
  EXPECT_NEAR(one_step(0.5, spike("cos(pi*t)", 0.1), "t").error, 1, 1e-13);
  EXPECT_NEAR(run_of("faber", {{"signal", "t"}, {"steps", 65536}}).error, 1, 1e-15);
}

// The largest error is at one of the points, where the plain sum gives it.
TEST(Suprema, OfManyCuspsAgreeWithThePlainSum) {
  constexpr Index count = 16;
  const auto h = [](double t) { return std::exp(-5 * std::pow(std::abs(std::sin(pi * t)), 0.05)); };
  std::vector<double> a, c;
  const auto miss = [&](double t) {
    double value = std::cos(2 * pi * t);
    for (std::size_t k = 0; k < c.size(); ++k) value -= c[k] * h(t - a[k]);
    return value;
  };
  for (Index n = 0; n < count; ++n) {
    a.push_back(fold(static_cast<double>(n) * 391 / 1024));
    c.push_back(2.5 * miss(a.back()));
  }
  double largest = 0;
  for (const double t : a) largest = std::max(largest, std::abs(miss(t)));
  const RunResult result = run_of("formula", {{"point", "n*391/1024"},
                                              {"psi", "exp(-5*abs(sin(pi*(t-n*391/1024)))^0.05)"},
                                              {"relax", 2.5},
                                              {"signal", "cos(2*pi*t)"},
                                              {"steps", count}});
  EXPECT_NEAR(result.error, largest, 1e-12 * largest);
}

// The two cusps are one double apart, and the error would be 0 if they were not.
TEST(Suprema, ThatRoundingCouldMoveHaveAFloorToMatch) {
  const RunResult result = one_step(0, "1+" + spike("t-0.1*3", 0.1), "1+" + spike("t-0.3", 0.1));
  EXPECT_LE(result.error, result.error_floor);
  EXPECT_LT(result.error_floor, 0.1);
}

TEST(Suprema, KeepATipThroughShiftsAndSums) {
  const Function f = Function::from_expression(spike("t-0.25", 0.05)), zero = Function::constant(0);
  for (const double by : {0.1, 0.37, -0.613, 1e-3})
    EXPECT_NEAR(distance(f.shifted(by) + Function::from_expression("1+0*t"), zero).sup, 2, 1e-15) << by;
}

}  // namespace
}  // namespace kacz::test
