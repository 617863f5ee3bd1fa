#include "support/support.hpp"

namespace kacz::test {
namespace {

// The recursion on every mode up to a degree, with the signal's tail standing still.
double literal_mean_square(const Kernel& kernel, const Function& x, Index degree, Index steps, double relax,
                           double noise) {
  Eigen::ArrayXd copies = Eigen::ArrayXd::Constant(degree + 1, 2);
  copies[0] = 1;
  const Eigen::ArrayXcd h = relax * kernel.spectrum(degree);
  const Eigen::ArrayXd kept = 1 - 2 * h.real(), gain = copies * h.abs2();
  Eigen::ArrayXd v = copies * x.coefficients(degree).tail(degree + 1).array().abs2();
  const double tail = std::pow(x.truncation_error(degree), 2);
  for (Index n = 0; n < steps; ++n) v = kept * v + gain * (v.sum() + tail + noise * noise);
  return std::sqrt(v.sum() + tail);
}

TEST(MeanSquare, GroupedModesGiveTheLiteralRecursion) {
  const Function smooth = Function::from_expression("exp(sin(2*pi*t))"), rough = Function::from_expression("t");
  const Kernel lopsided(Function::from_expression("exp(3*(cos(2*pi*t)-1))*(1+0.3*sin(2*pi*t))"));
  const auto ratio = [](const Kernel& kernel, const Function& x, Index degree, Index steps, double relax,
                        double noise) {
    return predicted_l2(kernel, x, std::array<Index, 2>{3, steps}, relax, noise)[1] /
           literal_mean_square(kernel, x, degree, steps, relax, noise);
  };
  EXPECT_NEAR(ratio(Kernel::fejer(300), smooth, 300, 1500, 1, 0), 1, 1e-9);
  EXPECT_NEAR(ratio(Kernel::spline(1), smooth, 3000, 300, 1, 0), 1, 1e-5);
  EXPECT_NEAR(ratio(Kernel::hat(0.13), rough, 5000, 200, 0.6, 0.1), 1, 1e-5);
  EXPECT_NEAR(ratio(lopsided, rough, 40, 500, 1.2, 0), 1, 1e-9);
  const Kernel modulated(Function::from_expression("max(0,1-10*abs(t))*cos(2*pi*2000*t)"));
  EXPECT_NEAR(ratio(modulated, Function::from_expression("cos(2*pi*2000*t)"), 20'000, 20, 1, 0), 1, 1e-5);
}

// The same under a schedule, and for the mean of the iterates.
TEST(MeanSquare, GroupedModesGiveTheLiteralAverage) {
  const auto x = PeriodicFunction<Complex>::from_expression("exp(sin(2*pi*t)+2*pi*i*t)");
  const Kernel lopsided(Function::from_expression("exp(3*(cos(2*pi*t)-1))*(1+0.3*sin(2*pi*t))"));
  const LearningProcess process{1.3, 0.2, Schedule::from_expression("(1+n/50)^-0.6"), 40};
  for (const Kernel& kernel : {Kernel::fejer(300), lopsided}) {
    const Eigen::ArrayXcd half = kernel.spectrum(300);
    const Eigen::ArrayXcd h = (Eigen::ArrayXcd(601) << half.tail(300).reverse().conjugate(), half).finished();
    Eigen::ArrayXd v = x.coefficients(300).array().abs2(), a = 0 * v;
    Eigen::ArrayXcd c = a;
    for (Index n = 0; n < 900; ++n) {
      const double omega = 1.3 * std::pow(1 + static_cast<double>(n) / 50, -0.6);
      v = (1 - 2 * omega * h.real()) * v + omega * omega * h.abs2() * (v.sum() + 0.04);
      if (n < 40) continue;
      c *= 1 - omega * h;
      a += 2 * c.real() + v;
      c += v;
    }
    EXPECT_NEAR(predicted_l2(kernel, x, std::array<Index, 2>{50, 900}, process)[1] / (std::sqrt(a.sum()) / 860), 1,
                1e-9);
  }
}

// For Dirichlet's kernel of dimension D, ω = V / (V + σ²) and the step takes V to V − ω V / D.
TEST(MeanSquare, TheOptimalScheduleOfDirichletsKernelIsInClosedForm) {
  const auto x = PeriodicFunction<Complex>::from_expression("2*cos(2*pi*t)");
  const Schedule schedule = optimal_schedule(Kernel::dirichlet(4), x, 300, 0.1);
  double v = 2;
  for (Index n = 0; n < 300; ++n) {
    EXPECT_NEAR(schedule(n), v / (v + 0.01), 1e-12);
    v -= v * v / (v + 0.01) / 9;
  }
}

TEST(MeanSquare, TrialsAgreeWithTheAverageUnderOutliers) {
  const Study study{.model = find_model("learning"),
                    .trials = 1000,
                    .options = {{"kernel-expression", "exp(3*(cos(2*pi*t)-1))*(1+0.3*sin(2*pi*t))"},
                                {"points", "random"},
                                {"schedule", "optimal"},
                                {"average-from", 20},
                                {"outliers", 0.1},
                                {"outlier-size", 1.0},
                                {"at", 60}}};
  const StudyRun trials = run_study(study, {.threads = 2}).runs[0];
  EXPECT_NEAR(trials.error_l2->last.rms / trials.predicted_l2.back(), 1, 0.04);  // about three standard errors
}

TEST(MeanSquare, DirichletsKernelContractsByOneOverItsDimension) {
  const std::vector<double> curve =
      predicted_l2(Kernel::dirichlet(50), Function::from_expression("cos(2*pi*t)"), std::array<Index, 2>{0, 5000});
  EXPECT_NEAR(curve[0], std::sqrt(0.5), 1e-15);
  EXPECT_NEAR(curve[1] / (std::sqrt(0.5) * std::pow(100.0 / 101, 2500)), 1, 1e-9);
}

TEST(MeanSquare, TrialsAgreeUnderRelaxationAndNoise) {
  const Study study{
      .model = find_model("learning"),
      .trials = 1500,
      .options = {{"kernel", "spline"}, {"points", "random"}, {"relax", 0.6}, {"noise", 0.2}, {"at", 60}}};
  const StudyRun trials = run_study(study, {.threads = 2}).runs[0];
  EXPECT_NEAR(trials.error_l2->last.rms / trials.predicted_l2.back(), 1, 0.04);
}

TEST(KernelAnalysis, TheGainDecidesBetweenDecayAndGrowth) {
  // ĥ_0 = 1/2 and ĥ_±1 = (1 ∓ i a) / 4, so the gain is (1 + a²/2) / 2, which passes 1 at a = √2.
  for (const double a : {1.3, 1.5}) {
    const Kernel kernel(Function([a](double t) { return (1 + std::cos(2 * pi * t) + a * std::sin(2 * pi * t)) / 2; }));
    const KernelAnalysis found = analyze_kernel(kernel);
    EXPECT_NEAR(found.mean_square_gain, (1 + a * a / 2) / 2, 1e-14);
    EXPECT_EQ(found.mean_square_stable, predicted_l2(kernel, Function::constant(1), std::array<Index, 1>{1000})[0] < 1);
    EXPECT_TRUE(!found.positive_definite && found.unlearned_from == 2);
  }
  EXPECT_FALSE(analyze_kernel(Kernel(Function::from_expression("2*cos(2*pi*t)-1"))).mean_square_stable);
  EXPECT_FALSE(analyze_kernel(Kernel::spline(1), 2).mean_square_stable);
}

}  // namespace
}  // namespace kacz::test
