#include "studies/checkpoints.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

using Kind = Rate::Kind;

Rate rate_of(Index last, const std::function<double(double)>& law, double noise = 0, std::uint64_t seed = 1) {
  const std::vector<Index> steps = detail::log_spaced(last, 10);
  std::vector<double> errors(steps.size());
  std::ranges::transform(steps, errors.begin(), [&](Index n) {
    return law(static_cast<double>(n)) * std::exp(noise * Random(seed, "noise").normal(n));
  });
  return estimate_rate(steps, errors, 1e-15);
}

TEST(Rates, TheTransientAndTheFloorAreLeftOut) {
  const Rate geometric = rate_of(100'000, [](double n) { return std::pow(0.5, n) + 0.01 * std::pow(0.99, n) + 3e-16; });
  EXPECT_EQ(geometric.kind, Kind::geometric);
  EXPECT_NEAR(geometric.value, 0.99, 1e-6);
  EXPECT_TRUE(geometric.from > 20 && geometric.to < 3000);
  const Rate algebraic = rate_of(100'000, [](double n) { return std::exp(-n / 10) + std::pow(n, -0.75) / 100; });
  EXPECT_EQ(algebraic.kind, Kind::algebraic);
  EXPECT_NEAR(algebraic.value, 0.75, 1e-6);
}

TEST(Rates, EachOtherKindIsRecognised) {
  const Rate stalled = rate_of(1000, [](double n) { return 0.1 + 1 / (n * n); });
  EXPECT_EQ(stalled.kind, Kind::stalled);
  EXPECT_NEAR(stalled.value, 0.1, 1e-5);
  EXPECT_EQ(rate_of(100'000, [](double n) { return 0.1 + std::exp(-n); }, 0.1).kind, Kind::stalled);
  EXPECT_EQ(rate_of(1000, [](double n) { return std::pow(1.01, n); }).kind, Kind::diverging);
  EXPECT_EQ(rate_of(100'000, [](double n) { return std::pow(2, n); }).kind, Kind::diverging);
  const Rate exact = rate_of(100, [](double n) { return n < 4 ? 5 - n : 0; });
  EXPECT_TRUE(exact.kind == Kind::exact && exact.to == 4);
}

TEST(Rates, WhatFitsNoLawIsUnclear) {
  EXPECT_EQ(rate_of(3, [](double n) { return 1 / n; }).kind, Kind::unclear);
  EXPECT_EQ(rate_of(1000, [](double n) { return std::exp(-std::sqrt(n)); }).kind, Kind::unclear);
  EXPECT_EQ(rate_of(1000, [](double n) { return std::exp(-n * n / 100); }).kind, Kind::unclear);
  EXPECT_EQ(rate_of(1000, [](double n) { return std::pow(1 - 1e-6, n); }).kind, Kind::unclear);  // slow, but no stall
  EXPECT_EQ(rate_of(1000, [](double n) { return 1e-2 + 1 / n; }).kind, Kind::unclear);
  EXPECT_EQ(rate_of(100, [](double n) { return 1 + n * std::exp(-n / 60); }).kind, Kind::unclear);  // a hump
  EXPECT_EQ(run(find_model("paley-wiener")).rate.kind, Kind::unclear);  // faster than geometric
}

TEST(Rates, NoiseMakesThemUnclearAtWorst) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Rate rate = rate_of(10'000, [](double n) { return std::pow(n, -0.5); }, 0.15, seed);
    EXPECT_TRUE(rate.kind == Kind::unclear || (rate.kind == Kind::algebraic && std::abs(rate.value - 0.5) < 0.15))
        << seed << ' ' << name(rate.kind) << ' ' << rate.value;
  }
}

}  // namespace
}  // namespace kacz::test
