#include <numeric>

#include "support/support.hpp"

namespace kacz::test {
namespace {

Samples noisy_days(double offset) {
  Samples samples;
  for (Index n = 0; n < 150; ++n) {
    const double hour = std::round(Random(1, "t").uniform(n) * 4000) / 8;  // some repeat, and all stay exact
    samples.times.push_back(offset + hour);
    samples.values.push_back(10 + std::sin(2 * pi * hour / 24) + 0.2 * Random(1, "y").normal(n));
  }
  return samples;
}

TEST(Learn, IsTheLiteralProcessInFileOrder) {
  const Samples samples = noisy_days(0);
  const double mean = std::accumulate(samples.values.begin(), samples.values.end(), 0.0) / 150;
  for (const double threshold : {0.0, 0.2}) {
    for (const Kernel& h : {Kernel::von_mises(6), Kernel::hat(0.2)}) {
      std::vector<double> c(150, 0.0);
      const auto curve = [&](double t) {
        double total = mean;
        for (std::size_t k = 0; k < 150; ++k) total += c[k] * h((t - samples.times[k]) / 24);
        return total;
      };
      double surprises = 0, residuals = 0;
      for (std::size_t step = 0; step < 300; ++step) {
        const double r = samples.values[step % 150] - curve(samples.times[step % 150]);
        surprises += step < 150 ? r * r / 150 : 0;
        c[step % 150] += 0.4 * std::copysign(std::max(std::abs(r) - threshold, 0.0), r);
      }
      for (std::size_t n = 0; n < 150; ++n) residuals += std::pow(samples.values[n] - curve(samples.times[n]), 2) / 150;
      const Learned learned =
          learn(samples,
                {.period = 24, .kernel = h, .solver = {.step = {.relax = 0.4, .threshold = threshold}, .sweeps = 2}});
      EXPECT_NEAR(learned.function(100.3), curve(100.3), 1e-12);
      EXPECT_NEAR(learned.prediction_rms, std::sqrt(surprises), 1e-12);
      EXPECT_NEAR(learned.residual_rms, std::sqrt(residuals), 1e-12);
    }
  }
}

TEST(Learn, ALargeOffsetLosesNothingThatTheTimesHold) {
  EXPECT_EQ(learn(noisy_days(24e9), {.period = 24}).function(5), learn(noisy_days(0), {.period = 24}).function(5));
  EXPECT_THAT(learn(noisy_days(24e13), {.period = 24}).warnings, warns("subtract an offset"));
  EXPECT_THAT(learn(noisy_days(0), {.period = 2000}).warnings, warns("no sample falls"));
}

TEST(Learn, TuningComesCloseToTheNoise) {
  const Samples samples = noisy_days(0);
  const TuneOptions candidates{.kernels = {Kernel::von_mises(500), Kernel::von_mises(2)}};
  const Tuning tuning = tune(samples, {.period = 24}, candidates);
  EXPECT_EQ(tuning.kernel, 1);
  EXPECT_NEAR(tuning.rms, 0.2, 0.03);
  EXPECT_EQ(tune(samples, {.period = 24, .solver = {.step = {.threads = 2}}}, candidates).rms, tuning.rms);
}

}  // namespace
}  // namespace kacz::test
