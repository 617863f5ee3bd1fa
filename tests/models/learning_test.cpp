#include "models/literal.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

// The process by direct sums, with its norms from a fine grid that includes the points themselves.
void expect_direct_sums(const Settings& settings, const std::function<double(double)>& h, const Points& points,
                        double relax = 1, double threshold = 0, double digits = 2e-5) {
  const auto x = [](double t) { return std::abs(fold(t) - 0.1) < 0.25 ? std::cos(2 * pi * (fold(t) - 0.1)) : 0; };
  std::vector<double> c;
  const auto learned = [&](double t) {
    double total = 0;
    for (Index k = 0; k < std::ssize(c); ++k) total += c[k] * h(fold(t - points[k]));
    return total;
  };
  for (Index n = 0; n < points.size(); ++n) {
    const double residual = x(points[n]) - learned(points[n]);
    c.push_back(relax * std::copysign(std::max(std::abs(residual) - threshold, 0.0), residual));
  }
  double squares = 0, sup = 0;
  constexpr int grid = 40'000;
  for (Index i = 0; i < grid + points.size(); ++i) {
    const double t = i < grid ? static_cast<double>(i) / grid : points[i - grid], error = std::abs(x(t) - learned(t));
    squares += i < grid ? error * error / grid : 0;
    sup = std::max(sup, error);
  }
  const RunResult result = run_stepwise(
      "learning", settings, points.size(),
      {{"signal", "max(0, cos(2*pi*(t-0.1)))"}, {"relax", relax}, {"threshold", threshold}, {"eval", 12.345}});
  EXPECT_NEAR(std::get<Vector<double>>(result.values)[0], learned(12.345), 1e-11);
  EXPECT_NEAR(*result.error_l2 / std::sqrt(squares), 1, digits);
  EXPECT_TRUE(result.error > sup * (1 - 1e-9) && result.error < sup * 1.002) << result.error << ' ' << sup;
}

TEST(Learning, EveryKernelGivesItsDirectSums) {
  const auto sine = [](double t) { return std::sin(pi * t); };
  const Points golden = Points::golden(25), random = Points::random(1, 25);
  expect_direct_sums(
      {{"kernel", "dirichlet"}, {"shape", 3}},
      [](double t) { return (1 + 2 * (std::cos(2 * pi * t) + std::cos(4 * pi * t) + std::cos(6 * pi * t))) / 7; },
      golden);
  expect_direct_sums(
      {{"kernel", "fejer"}, {"shape", 1}, {"points", "random"}},
      [](double t) { return (1 + std::cos(2 * pi * t)) / 2; }, random, 0.5);
  expect_direct_sums(
      {{"kernel", "poisson"}, {"shape", 0.995}}, [&](double t) { return 25e-6 / (25e-6 + 3.98 * sine(t) * sine(t)); },
      golden);
  expect_direct_sums(
      {{"shape", 1e4}, {"points", "van-der-corput"}},
      [](double t) { return std::exp(1e4 * (std::cos(2 * pi * t) - 1)); }, Points::van_der_corput(25));
  expect_direct_sums(
      {{"kernel", "hat"}, {"shape", 0.2}, {"points", "random"}},
      [](double t) { return std::max(0.0, 1 - 5 * std::abs(t)); }, random, 1.3, 0.05);
  expect_direct_sums(
      {{"kernel", "spline"}, {"points", "rotation"}, {"angle", 0.3}},
      [](double t) { return (1 + 2 * pi * pi * (t * t - std::abs(t) + 1.0 / 6)) / (1 + pi * pi / 3); },
      Points::rotation(0.3, 25));
  expect_direct_sums(
      {{"kernel", "spline"}, {"shape", 2}, {"points", "random"}},
      [](double t) {
        return (1 + std::pow(pi, 4) * (1.0 / 45 - 2.0 / 3 * std::pow(t * (1 - std::abs(t)), 2))) /
               (1 + std::pow(pi, 4) / 45);
      },
      random);
}

TEST(Learning, OwnKernelsNeedNotBeEvenOrSmooth) {
  expect_direct_sums(
      {{"kernel-expression", "exp(5*(cos(2*pi*t)-1)+sin(2*pi*t))"}},
      [](double t) { return std::exp(5 * (std::cos(2 * pi * t) - 1) + std::sin(2 * pi * t)); }, Points::golden(25));
  expect_direct_sums(
      {{"kernel-expression", "max(0, min(1+10*t, 1-4*t))"}},
      [](double t) { return std::max(0.0, std::min(1 + 10 * t, 1 - 4 * t)); }, Points::golden(25));
  expect_direct_sums(
      {{"kernel-expression", "exp(-5*sqrt(abs(t)))"}, {"points", "random"}},
      [](double t) { return std::exp(-5 * std::sqrt(std::abs(t))); }, Points::random(1, 25), 1, 0, 1e-4);
  EXPECT_THAT([] { run_of("learning", {{"kernel-expression", "2*cos(2*pi*t)"}}); }, refuses("h(0) = 1"));
  EXPECT_THAT([] { run_of("learning", {{"kernel-expression", "abs(t)<0.1"}}); }, refuses("continuous"));
}

TEST(Learning, AVeryNarrowKernelIsSummedDirectly) {
  // Isolated peaks change the squared error of x = 1 by (‖h‖² − 2 ĥ_0) each.
  const double r = 1 - 1e-6, mean = (1 - r) / (1 + r), energy = mean * mean * (1 + r * r) / (1 - r * r);
  const RunResult result = run_of("learning", {{"kernel", "poisson"}, {"shape", r}, {"signal", "1"}, {"steps", 10}});
  EXPECT_NEAR(*result.error_l2, std::sqrt(1 + 10 * (energy - 2 * mean)), 1e-8);
}

TEST(Learning, ThePeriodOnlyRescalesTime) {
  const RunResult unit =
      run_of("learning", {{"signal", "abs(t)"}, {"kernel-expression", "cos(pi*t)^8"}, {"eval", 0.3}});
  const RunResult day =
      run(find_model("learning"),
          {{"period", 24}, {"signal", "abs(t)/24"}, {"kernel-expression", "cos(pi*t/24)^8"}, {"eval", 7.2}});
  EXPECT_THAT(day.curve.error, is_near(unit.curve.error, 1e-9));
  EXPECT_TRUE(are_close(std::get<Vector<double>>(day.values), std::get<Vector<double>>(unit.values), 1e-12));
}

TEST(Learning, FiniteListsAndGreedyPoints) {
  // Dirichlet's kernel on its own grid is biorthogonal.
  EXPECT_LT(run_of("learning", {{"kernel", "dirichlet"}, {"shape", 20}, {"points", "grid"}, {"steps", 41}}).error,
            1e-13);
  const Folder folder;
  const Settings file{{"points-file", folder.write("t.csv", "0\n1\n2\n")},
                      {"period", 3},
                      {"kernel", "fejer"},
                      {"shape", 1},
                      {"signal", "cos(2*pi*t/3)"},
                      {"sweeps", 60},
                      {"order", "weighted"}};
  EXPECT_LT(run_of("learning", file).error, 1e-12);
  // The first greedy point is the signal's peak.
  const RunResult greedy = run_of("learning", {{"points", "greedy"}, {"steps", 1}, {"eval", 0.25}});
  EXPECT_NEAR(std::get<Vector<double>>(greedy.values)[0], std::numbers::e, 1e-12);
  const auto error = [](const char* points) {
    return run_of("learning", {{"kernel", "spline"}, {"points", points}, {"steps", 200}}).error;
  };
  EXPECT_LT(error("greedy"), error("golden") / 5);
}

TEST(Learning, ModesThatAreNeverLearnedAreReported) {
  const RunResult result = run_of("learning", {{"kernel", "hat"}, {"shape", 0.25}, {"signal", "cos(8*pi*t)"}});
  EXPECT_THAT(result.warnings, warns("never learned"));
  EXPECT_GE(*result.error_l2, std::sqrt(0.5));
}

// At the relaxation 2 the unlearned mode, of squared norm 1/2, adds 4/5 of that to the mean square in every step.
TEST(Learning, TheoryAtTheEdgeOfStabilityDependsOnWhatFeedsTheError) {
  const Settings edge{{"kernel", "dirichlet"}, {"shape", 2}, {"points", "random"}, {"relax", 2.0}, {"steps", 1000}};
  const auto theory = [&](const char* signal, const Settings& more = {}) {
    const auto rate = run_of("learning", amended(amended(edge, more), {{"signal", signal}})).theory_l2;
    return rate ? name(rate->kind) : "none";
  };
  EXPECT_NEAR(run_of("learning", amended(edge, {{"signal", "cos(6*pi*t)"}})).curve.predicted_l2.back(),
              std::sqrt(0.5 + 0.4 * 1000), 1e-9);
  EXPECT_EQ(theory("cos(6*pi*t)"), "diverging");
  EXPECT_EQ(theory("cos(2*pi*t)", {{"noise", 0.1}}), "diverging");
  EXPECT_EQ(theory("cos(6*pi*t)", {{"relax", 1.99}}), "stalled");
  EXPECT_EQ(theory("cos(2*pi*t)"), "none");
  EXPECT_EQ(theory("cos(6*pi*t)", {{"average-from", 10}}), "none");
  EXPECT_EQ(theory("0", {{"relax", 3.0}}), "none");
  EXPECT_EQ(theory("cos(6*pi*t)", {{"points", "golden"}}), "none");
  // The kernel's negative coefficient makes the error grow, whatever is unlearned.
  const Settings unstable{{"kernel-expression", "2*cos(2*pi*t)-1"}, {"signal", "1+cos(6*pi*t)"}, {"steps", 100}};
  const RunResult result = run_of("learning", unstable);
  EXPECT_GT(*result.error_l2, 1e6);
  EXPECT_FALSE(result.theory_l2);
}

TEST(Learning, AThresholdBoundsTheCoefficientsWhateverThePoints) {
  // x is within τ of u = h, whose norm in the kernel's space is 1.
  const Kernel h = Kernel::spline(1);
  const KernelPair pair(h, Points::random(3, 5000));
  const auto b = [&](Index n) { return h(pair.points()[n]) + (n % 2 == 0 ? 0.05 : -0.05); };
  EXPECT_LE(solve_on_demand(pair, b, {.step = {.threshold = 0.05}}).x.squaredNorm(), 1);
  EXPECT_GT(solve_on_demand(pair, b).x.squaredNorm(), 10);
}

}  // namespace
}  // namespace kacz::test
