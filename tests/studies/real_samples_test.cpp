#include <fmt/format.h>

#include "support/shell.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

double light_curve(double t) { return 17 + 0.4 * std::sin(2 * pi * t); }

Samples observed(Index count, double noise, const std::function<double(double)>& f = light_curve) {
  Samples samples;
  for (Index n = 0; n < count; ++n) {
    samples.times.push_back(9 * Random(1, "t").uniform(n));
    samples.values.push_back(f(samples.times.back()) + noise * Random(1, "y").normal(n));
  }
  return samples;
}

Learned tuned_on(const Samples& samples) {
  const TuneOptions candidates{{Kernel::von_mises(1), Kernel::von_mises(6), Kernel::von_mises(50)}};
  LearnOptions options{.solver = {.order = Order::shuffle}, .tuned = true};
  const Tuning choice = tune(samples, options, candidates);
  options.kernel = candidates.kernels[choice.kernel];
  options.solver.step.relax = choice.relax;
  options.solver.sweeps = choice.sweeps;
  return learn(samples, options);
}

double miss_of(const Learned& learned) { return distance(learned.function, Function(light_curve)).sup; }

TEST(RealSamples, WildValuesAreNamedAndLeftOutOfATunedCurve) {
  Samples samples = observed(600, 0.05);
  samples.values[3] = samples.values[40] = 99.99;
  samples.values[77] = -999;
  const Learned tuned = tuned_on(samples), plain = learn(samples, {});
  EXPECT_THAT(tuned.outliers, ElementsAre(3, 40, 77));
  EXPECT_THAT(tuned.warnings, warns("-999 in sample 78"));
  EXPECT_LT(miss_of(tuned), 0.025);
  EXPECT_THAT(plain.warnings, warns("they bend the curve"));
}

TEST(RealSamples, APlaceholderIsWildEvenWhereItFillsAStretchOfThePeriod) {
  Samples samples = observed(300, 0.05);
  std::vector<Index> gap;
  for (Index n = 0; n < 300; ++n) {
    if (std::abs(fold(samples.times[n])) > 0.05) continue;
    samples.values[n] = -999;
    gap.push_back(n);
  }
  EXPECT_EQ(learn(samples, {}).outliers, gap);
}

TEST(RealSamples, TheCurveBridgesAFewPhasesThatManySamplesShare) {
  Samples monthly;
  for (int n = 0; n < 120; ++n) {
    monthly.times.push_back(n / 12.0);
    monthly.values.push_back(light_curve(n / 12.0) + (n % 12 == 3 ? 0.01 : 0));
  }
  EXPECT_LT(miss_of(tuned_on(monthly)), 0.02);
}

TEST(RealSamples, JumpsNarrowPeaksAndRainAreNoOutliers) {
  const auto sawtooth = [](double t) { return t - std::floor(t); };
  const auto eclipse = [&](double t) { return -std::exp(-std::pow((sawtooth(t) - 0.5) / 0.006, 2)); };
  const auto rain = [](double t) {
    return std::max(0.0, -30 * std::log(Random(2, "rain").uniform(std::llround(1e6 * t))) - 36);
  };
  for (const auto& f : std::vector<std::function<double(double)>>{sawtooth, eclipse, rain})
    EXPECT_THAT(learn(observed(1000, 0, f), {}).outliers, testing::IsEmpty());
}

// Least squares on three coefficients would miss by about 0.002 with the weights, and by 0.04 without.
TEST(RealSamples, ErrorBarsWeightTheSamples) {
  Samples samples = observed(600, 0);
  for (Index n = 0; n < 600; ++n) {
    samples.errors.push_back(n % 3 == 0 ? 0.01 : 0.5);
    samples.values[n] += samples.errors[n] * Random(3, "y").normal(n);
  }
  samples.values[1] = samples.errors[1] = 99.99;
  EXPECT_LT(miss_of(tuned_on(samples)), 0.006);
  samples.errors[5] = 0;
  EXPECT_THAT([&] { learn(samples, {}); }, refuses("sample 6"));
}

TEST(RealSamples, ManyAreTunedOnAPartAndThenOnAll) {
  const Learned learned = tuned_on(observed(30'000, 0.5));
  EXPECT_LT(miss_of(learned), 0.04);
  EXPECT_NEAR(learned.residual_rms, 0.5, 0.006);
}

TEST(RealSamples, TheProcessAsAskedWarnsOnlyWhereItFitsBadly) {
  const Samples samples = observed(400, 0.2);
  EXPECT_THAT(learn(samples, {.solver = {.step = {.relax = 1.4}}}).warnings, warns("--tune"));
  EXPECT_THAT(learn(samples, {.kernel = Kernel::von_mises(2), .solver = {.step = {.relax = 0.05}}}).warnings,
              testing::IsEmpty());
}

TEST(RealSamples, TheBareCommandTunesSamplesThatAreSortedByPhase) {
  const Folder folder;
  std::string text = "t,y\n";
  for (int n = 0; n < 40; ++n) text += fmt::format("{},{}\n", n / 20.0, n == 7 ? 99.99 : light_curve(n / 40.0));
  folder.write("s.csv", text);
  const Exit exit = shell(folder, "kacz learn s.csv --period 2 --coefficients 1 --json");
  EXPECT_THAT(exit.errors, HasSubstr("99.99 on line 9"));
  const auto c = exit.json()["coefficients"].get<std::vector<std::vector<double>>>();
  EXPECT_THAT(c[0], ElementsAre(DoubleNear(0, 1e-3), DoubleNear(0.2, 1e-3)));
  EXPECT_THAT(c[1], ElementsAre(DoubleNear(17, 1e-3), DoubleNear(0, 1e-12)));
  EXPECT_FALSE(shell(folder, "kacz learn s.csv --period 2 --sweeps 1 --json").json().contains("cross_validation_rms"));
}

}  // namespace
}  // namespace kacz::test
