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
  EXPECT_EQ(rate_of(1000, [](double n) { return std::exp(-n * n / 100); }).kind, Kind::supergeometric);
  EXPECT_EQ(rate_of(100'000, [](double n) { return 1 / std::log(n + 1); }).kind, Kind::logarithmic);
  EXPECT_EQ(rate_of(100'000, [](double n) { return std::pow(n, -0.05); }).kind, Kind::algebraic);
  const Rate exact = rate_of(100, [](double n) { return n < 4 ? 5 - n : 0; });
  EXPECT_TRUE(exact.kind == Kind::exact && exact.to == 4);
}

TEST(Rates, WhatFitsNoLawIsUnclear) {
  EXPECT_EQ(rate_of(3, [](double n) { return 1 / n; }).kind, Kind::unclear);
  EXPECT_EQ(rate_of(1000, [](double n) { return std::exp(-std::sqrt(n)); }).kind, Kind::unclear);

  EXPECT_EQ(rate_of(1000, [](double n) { return std::pow(1 - 1e-6, n); }).kind, Kind::unclear);  // slow, but no stall
  EXPECT_EQ(rate_of(1000, [](double n) { return 1e-2 + 1 / n; }).kind, Kind::unclear);
  EXPECT_EQ(rate_of(100, [](double n) { return 1 + n * std::exp(-n / 60); }).kind, Kind::unclear);  // a hump
}

// Noise stops this geometric fall near step 80.
TEST(Rates, ACurveThatHasLevelledOffFollowsNoLawOfDecay) {
  Study study{.model = find_model("learning"), .trials = 10};
  study.options = {{"kernel", "dirichlet"},   {"shape", 3},    {"points", "random"},
                   {"signal", "cos(2*pi*t)"}, {"noise", 0.01}, {"steps", 300}};
  for (study.seed = 1; study.seed <= 20; ++study.seed) {
    EXPECT_THAT(run_study(study).runs.at(0).error_l2.value().rate.kind,
                testing::AnyOf(Rate::Kind::stalled, Rate::Kind::unclear))
        << study.seed;
  }
}

// The mean of the last half ends a plateau in a cliff, and then falls like the root of the steps.
TEST(Rates, OfAMeanLeaveOutTheStepsBeforeIt) {
  const RunResult result = run_of("learning", {{"kernel", "poisson"},
                                               {"shape", 0.8},
                                               {"points", "random"},
                                               {"signal", "exp(cos(2*pi*t))"},
                                               {"noise", 0.1},
                                               {"steps", 100'000},
                                               {"average-from", 50'000}});
  EXPECT_EQ(result.rate_l2.value().kind, Kind::unclear);
  EXPECT_EQ(result.rate.kind, Kind::unclear);
}

TEST(Rates, TheSlopeIsThatOfTheLastDecadeAboveTheFloor) {
  EXPECT_NEAR(rate_of(3, [](double n) { return 1 / n; }).slope, -1, 1e-14);
  EXPECT_NEAR(rate_of(100'000, [](double n) { return n < 20 ? 1 : std::pow(n, -4) + 1e-19; }).slope, -4, 1e-5);
}

enum class Flaw { none, noise, stairs, transient };

// A curve whose law is known by construction, with random parameters and a floor.
Rate rate_of_drawn(Kind kind, Flaw flaw, std::uint64_t seed, double per_decade) {
  const Random random(seed, "curves"), noise(seed, "noise");
  const auto between = [&](Index which, double low, double high) {
    return std::lerp(low, high, random.uniform(which));
  };
  const bool steep = kind == Kind::geometric || kind == Kind::supergeometric || kind == Kind::diverging;
  const double decades =
      kind == Kind::supergeometric ? between(0, 1.7, 2.5) : between(0, kind == Kind::logarithmic ? 5 : 3, 7);
  const double last = std::round(std::pow(10, decades)), stair = std::ceil(last / 100);
  const auto law = [&](double n) {
    if (kind == Kind::geometric || kind == Kind::diverging)
      return n / last * (kind == Kind::geometric ? between(1, -60, -5) : between(1, 4, 40));
    if (kind == Kind::supergeometric) return -40 * std::pow(n / last, between(1, 1.4, 2));
    if (kind == Kind::stalled) return std::log(std::pow(10, between(1, -2.5, -1)) + std::pow(n, between(2, -3, -1.8)));
    return kind == Kind::algebraic ? between(1, -2, -0.25) * std::log(n)
                                   : between(1, -2, -0.5) * std::log(std::log(n + 2));
  };
  const std::vector<Index> steps = detail::log_spaced(static_cast<Index>(last), per_decade);
  std::vector<double> errors;
  double walk = 0, before = 0;
  for (const Index step : steps) {
    const auto n = static_cast<double>(step);
    double y = law(flaw != Flaw::stairs
                       ? n
                       : (steep ? std::max(std::floor(n / stair) * stair, 1.0) : std::exp2(std::floor(std::log2(n)))));
    walk += std::sqrt((n - std::exchange(before, n)) / last * std::abs(law(last)) / 10) * noise.normal(step);
    const double scatter = between(3, 0.02, 0.15) * (kind == Kind::logarithmic ? 0.3 : 1) * noise.normal(step);
    if (flaw == Flaw::noise) y += steep && kind != Kind::supergeometric ? walk : scatter;
    const double fading = between(4, 1, 30) *
                          std::exp(-(kind == Kind::supergeometric ? 10 : 2) * n / std::pow(last, between(5, 0.1, 0.3)));
    errors.push_back(std::exp(y) + (flaw == Flaw::transient ? fading : 0) + 2e-16 * noise.uniform(step));
  }
  return estimate_rate(steps, errors, 1e-15);
}

void expect_known_laws(int trials, double per_decade) {
  std::uint64_t seed = 0;
  for (const Kind kind :
       {Kind::geometric, Kind::algebraic, Kind::stalled, Kind::diverging, Kind::supergeometric, Kind::logarithmic}) {
    for (const Flaw flaw : {Flaw::none, Flaw::noise, Flaw::stairs, Flaw::transient}) {
      int unclear = 0;
      for (int trial = 0; trial < trials; ++trial) {
        const Kind found = rate_of_drawn(kind, flaw, ++seed, per_decade).kind;
        EXPECT_TRUE(found == kind || found == Kind::unclear)
            << name(kind) << " as " << name(found) << ", seed " << seed;
        unclear += found == Kind::unclear ? 1 : 0;
      }
      EXPECT_LE(unclear, trials / 10) << name(kind) << ' ' << static_cast<int>(flaw);
      if (unclear > 0) std::cout << name(kind) << ' ' << static_cast<int>(flaw) << ": " << unclear << " unclear\n";
    }
  }
}

TEST(Rates, OfCurvesWithAKnownLawAreNeverWrongAndSeldomUnclear) { expect_known_laws(50, 10); }

// Each stair then holds many points, and is a plateau of its own.
TEST(Rates, DoNotDependOnDenseCheckpoints) { expect_known_laws(10, 100); }

TEST(Rates, AreNamedFromAFewCheckpointsOrAShortRange) {
  const auto kind_at = [](const std::vector<Index>& steps, const std::function<double(double)>& law) {
    std::vector<double> errors(steps.size());
    std::ranges::transform(steps, errors.begin(), law);
    return estimate_rate(steps, errors, 0).kind;
  };
  const auto power = [](double n) { return 1 / n; };
  const auto geometric = [](double n) { return std::pow(0.95, n); };
  EXPECT_EQ(kind_at({1, 10, 100, 1000, 10'000, 100'000}, power), Kind::algebraic);
  EXPECT_EQ(kind_at({100, 120, 140, 160, 180, 200}, geometric), Kind::geometric);
  EXPECT_EQ(kind_at({100, 120, 140, 160, 180, 200}, power), Kind::unclear);
}

// Each of these ends in three to five errors that are all but equal.
TEST(Rates, AShortPlateauAfterAFewErrorsIsNoFall) {
  const Settings classical{{"method", "classical"}},
      doubling = amended(classical, {{"at", std::vector<double>{1, 2, 4, 8, 16, 32, 64}}});
  const std::vector<std::pair<const char*, Settings>> plateaus{
      {"paley-wiener", doubling},
      {"paley-wiener", amended(doubling, {{"epsilon", 0.05}})},
      {"paley-wiener", amended(classical, {{"modes", 64}, {"at", std::vector<double>{1, 2, 4, 8, 16, 32, 64, 128}}})},
      {"kadec", amended(doubling, {{"shifted", "all"}, {"epsilon", 0.05}})},
      {"kadec", amended(classical, {{"shifted", "all"}, {"epsilon", 0.01}, {"steps", 16}})},
      {"faber", {{"relax", 0.999}, {"at", std::vector<double>{1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024}}}}};
  for (const auto& [model, options] : plateaus)
    EXPECT_THAT(run_of(model, options).rate.kind, testing::AnyOf(Kind::stalled, Kind::unclear)) << model;
  EXPECT_NE(
      run_of("stationary", {{"measure", "atoms"}, {"at", std::vector<double>{1, 2, 5, 10, 20, 50, 100}}}).rate.kind,
      Kind::algebraic);
}

TEST(Rates, OfAFallThatEndsOnAPlateauAreNoFallAtAnyDensity) {
  for (const double per_decade : {2.0, 3.3, 5.0, 10.0}) {
    for (const double knee : {4, 10, 30, 200}) {
      for (const double beyond : {4, 10, 30}) {
        const std::vector<Index> steps = detail::log_spaced(static_cast<Index>(knee * beyond), per_decade);
        if (steps.size() < 3 || static_cast<double>(steps.end()[-3]) < knee) continue;
        std::vector<double> errors(steps.size());
        std::ranges::transform(steps, errors.begin(), [&](double n) { return 0.01 + std::exp(-8 * n / knee); });
        EXPECT_THAT(estimate_rate(steps, errors, 0).kind, testing::AnyOf(Kind::stalled, Kind::unclear))
            << per_decade << ' ' << knee << ' ' << beyond;
      }
    }
  }
}

// The gain is 1.025.
TEST(Rates, AreNoStallWhereTheExactMeanSquareRises) {
  const Settings unstable{{"kernel", "spline"}, {"points", "random"}, {"steps", 2000}, {"relax", 2.05}};
  for (int seed = 1; seed <= 30; ++seed) {
    const RunResult result = run_of("learning", amended(unstable, {{"seed", seed}}));
    EXPECT_TRUE(result.rate.kind != Kind::stalled && result.rate_l2.value().kind != Kind::stalled) << seed;
  }
}

TEST(Rates, TheLevelOfAScatteredCurveIsNotItsLastErrorAfterAChanceRise) {
  const std::vector<Index> steps = detail::log_spaced(100'000, 10);
  std::vector<double> errors(steps.size());
  std::ranges::transform(steps, errors.begin(), [](double n) { return std::exp(0.3 * std::sin(n)); });
  std::ranges::copy(std::array{0.75, 0.76, 1.0, 1.02, 1.05, 1.35}, errors.end() - 6);
  const Rate rate = estimate_rate(steps, errors, 0);
  EXPECT_EQ(rate.kind, Kind::stalled);
  EXPECT_NEAR(rate.value, 1, 0.1);
}

TEST(Rates, OfOrdinaryRunsAreNamed) {
  const auto kind_of = [](const char* model, const Settings& settings) { return run_of(model, settings).rate.kind; };
  EXPECT_EQ(kind_of("matrix", {}), Kind::geometric);
  EXPECT_EQ(kind_of("paley-wiener", {}), Kind::supergeometric);
  EXPECT_EQ(kind_of("paley-wiener", {{"signal", "1/(1.3+sin(2*pi*t))"}}), Kind::geometric);
  EXPECT_EQ(kind_of("kadec", {{"signal", "abs(t)"}, {"modes", 256}}), Kind::algebraic);
  EXPECT_EQ(kind_of("stationary", {}), Kind::algebraic);
  EXPECT_EQ(kind_of("learning", {{"kernel", "spline"}, {"points", "van-der-corput"}, {"steps", 100'000}}),
            Kind::algebraic);
  EXPECT_EQ(kind_of("fourier", {{"signal", "sign(t)"}}), Kind::stalled);
}

// These settle like a small power of n, or like none of the laws.
TEST(Rates, OfTheClassicalMethodAreStallsHoweverTheySettle) {
  for (const char* signal : {"exp(sin(2*pi*t))", "exp(-40*t^2)", "cos(2*pi*t)"}) {
    const Settings options{{"method", "classical"}, {"signal", signal}};
    for (const double alpha : {0.2, 0.4})
      EXPECT_EQ(run_of("babenko", amended(options, {{"alpha", alpha}})).rate.kind, Kind::stalled) << signal << alpha;
    const Settings inward{{"shifted", "all"}, {"shifts", "inward"}, {"epsilon", 0.2}, {"steps", 257}};
    EXPECT_EQ(run_of("kadec", amended(options, inward)).rate.kind, Kind::stalled) << signal;
  }
}

// The measure is singular, so the error vanishes, though only like n^−0.01.
TEST(Rates, AFaintPowerUnderASingularMeasureIsNoStall) {
  const Settings biased{{"measure", "self-similar"},
                        {"ratio", 0.5},
                        {"offsets", std::vector<double>{-0.25, 0.25}},
                        {"probabilities", std::vector<double>{0.6, 0.4}}};
  for (const char* method : {"dual", "classical"}) {
    for (const Index steps : {100, 1000, 20'000})
      EXPECT_NE(run_of("stationary", amended(biased, {{"method", method}, {"steps", steps}})).rate.kind, Kind::stalled)
          << method << steps;
  }
}

TEST(Rates, NoiseMakesThemUnclearAtWorst) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Rate rate = rate_of(10'000, [](double n) { return std::pow(n, -0.5); }, 0.15, seed);
    EXPECT_TRUE(rate.kind == Kind::unclear || (rate.kind == Kind::algebraic && std::abs(rate.value - 0.5) < 0.15))
        << seed << ' ' << name(rate.kind) << ' ' << rate.value;
  }
}

TEST(Rates, AFallThatIsTooSlowToShowItsLawIsNoStallInAnyOrder) {
  const Folder folder;
  const Settings lines{{"phi", folder.write("phi.csv", "1,0\n1,1e-4\n")}, {"sweeps", 300}};
  for (const char* order : {"cyclic", "symmetric", "random", "weighted", "shuffle", "greedy"})
    EXPECT_EQ(run_of("matrix", amended(lines, {{"order", order}})).rate.kind, Kind::unclear) << order;
  EXPECT_EQ(run_of("matrix", amended(lines, {{"schedule", "1"}})).rate.kind, Kind::unclear);
}

// One high wave makes a cliff, wherever it lies among the steps. The tail of the other term then falls like a power.
TEST(Rates, ACliffNeitherHidesNorSteepensThePowerAfterIt) {
  for (const double power : {0.07, 0.5, 1.5}) {
    for (const double cliff : {3, 7, 17, 30, 80}) {
      for (const double tail : {0.3, 1e-2, 1e-5}) {
        for (const Index last : {25, 41, 65, 129, 256, 320, 1000, 6000}) {
          if (static_cast<double>(last) < 5 * cliff) continue;
          const Rate rate = rate_of(last, [=](double n) { return std::hypot(n < cliff, tail * std::pow(n, -power)); });
          EXPECT_TRUE(rate.kind == Kind::unclear || (rate.kind == Kind::algebraic && rate.value < 1.3 * power))
              << power << ' ' << cliff << ' ' << tail << ' ' << last << ": " << name(rate.kind) << ' ' << rate.value;
        }
      }
    }
  }
}

// Each term is the Fourier tail of a signal: analytic, Gaussian or rough.
TEST(Rates, OfASumOfTwoLawsAreThoseOfItsEndOrUnclear) {
  const std::vector<std::function<double(double)>> terms{
      [](double n) { return std::pow(n, -0.5); }, [](double n) { return std::pow(n, -3.5); },
      [](double n) { return std::pow(0.9, n); }, [](double n) { return std::pow(0.7, n); },
      [](double n) { return std::exp(-n * n / 400); }};
  int named = 0;
  for (std::size_t pair = 0; pair < terms.size() * terms.size(); ++pair) {
    for (const double share : {0.1, 1e-3, 1e-7}) {
      for (const Index last : {25, 65, 200, 600, 3000}) {
        const auto law = [&](double n) { return std::hypot(terms[pair / 5](n), share * terms[pair % 5](n)); };
        const Rate rate = rate_of(last, law);
        if (rate.kind != Kind::algebraic && rate.kind != Kind::geometric) continue;
        const auto to = static_cast<double>(rate.to);
        const double fall = std::log(law(to / 2.5) / law(to));
        const double claimed =
            rate.kind == Kind::algebraic ? rate.value * std::log(2.5) : -0.6 * to * std::log(rate.value);
        EXPECT_NEAR(std::log(fall / claimed), 0, std::log(1.4)) << pair << ' ' << share << ' ' << last;
        ++named;
      }
    }
  }
  EXPECT_GT(named, 150);
}

// A matrix with several slow directions gives such curves. Their shoulders are no stairs of a power.
TEST(Rates, OfASumOfGeometricFallsAreNoPowerThatItsEndHasLeft) {
  for (const double noise : {0.0, 0.05}) {
    int powers = 0;
    for (std::uint64_t seed = 0; seed < 3000; ++seed) {
      const Random random(seed, "scales");
      const auto decades = [&](Index which, double low, double high) {
        return std::pow(10, std::lerp(low, high, random.uniform(which)));
      };
      const double last = std::round(decades(0, 2.5, 5.5));
      const auto law = [&](double n) {
        double sum = 0, scale = last * decades(1, -1.2, 0), size = 1e-4;
        for (Index term = 0; term < static_cast<Index>(2 + seed % 3); ++term) {
          sum += size * std::exp(-n / scale);
          scale /= decades(2 + 2 * term, 0.5, 1.5);
          size *= decades(3 + 2 * term, 0.3, 3);
        }
        return sum;
      };
      const Rate rate = rate_of(static_cast<Index>(last), law, noise, seed);
      if (rate.kind != Kind::algebraic) continue;
      ++powers;
      const std::vector<Index> steps = detail::log_spaced(rate.to, 10);
      const auto from = static_cast<double>(std::ranges::upper_bound(steps, 2 * rate.to / 5)[-1]);
      const double slope = std::log(law(from) / law(last)) / std::log(last / from);
      EXPECT_LT(slope, (noise > 0 ? 2 : 1.4) * rate.value) << seed << ' ' << noise;
    }
    EXPECT_GT(powers, 100);  // many such sums do follow a power as far as they go
  }
  const Settings two_poles{{"signal", "1/(1-0.95*exp(2*pi*i*t))+0.001/(1-0.995*exp(2*pi*i*t))"}, {"modes", 1024}};
  EXPECT_THAT(run_of("fourier", two_poles).rate.kind, testing::AnyOf(Kind::geometric, Kind::unclear));
}

// The hats begin to resolve these signals a few stairs before the end. Their error can fall no faster than n^−2.
TEST(Rates, APlateauThatBendsIntoAPowerIsNoGeometricFall) {
  for (const Settings& signal : {Settings{{"signal", "sin(602*pi*t)"}}, Settings{{"signal", "sin(202*pi*t)"}},
                                 Settings{{"signal", "random"}, {"smoothness", 1}}}) {
    for (const Index steps : {512, 1000, 2048, 4096}) {
      const RunResult result = run_of("faber", amended(signal, {{"steps", steps}}));
      for (const Kind kind : {result.rate.kind, result.rate_l2.value().kind})
        EXPECT_TRUE(kind != Kind::geometric && kind != Kind::supergeometric) << steps << ' ' << name(kind);
    }
  }
}

TEST(Rates, AFallThatResumesAfterAPauseIsNoStall) {
  EXPECT_EQ(run_of("babenko", {{"alpha", 0.3}, {"signal", "1"}, {"modes", 64}, {"method", "augmented"}}).rate.kind,
            Kind::unclear);
}

TEST(Rates, TheLevelOfACurveThatSettlesFromBelowIsItsLastError) {
  const RunResult result = run_of("gaussian", {{"rows", 5}, {"columns", 8}, {"sweeps", 30}});
  EXPECT_EQ(result.rate.kind, Kind::stalled);
  EXPECT_NEAR(result.rate.value, result.error, 1e-14);
}

// The pole leaves n^−0.1.
TEST(Rates, ACleanSlowPowerIsNoLogarithm) {
  EXPECT_NE(run_of("babenko", {{"signal", "1+abs(t-0.25)^-0.4"}, {"alpha", 0.2}}).rate.kind, Kind::logarithmic);
  for (const double power : {0.03, 0.1, 0.17})
    EXPECT_NE(rate_of(150, [=](double n) { return std::pow(n, -power) * (1 + power / n); }).kind, Kind::logarithmic)
        << power;
}

// The second mode is learned 4,096 times more slowly than the first, but it is learned.
TEST(Rates, AreNoStallWhereTheExactMeanSquareKeepsFalling) {
  const Settings slow{{"kernel", "spline"}, {"shape", 6}, {"points", "random"}, {"signal", "abs(sin(pi*t))^7"}};
  EXPECT_EQ(run_of("learning", slow).rate_l2.value().kind, Kind::unclear);
}

// The mean squares of these are flat over the last 60% of their steps.
TEST(Rates, ATransientAndAPlateauAreNoFall) {
  const Settings few_modes{{"kernel", "dirichlet"}, {"shape", 4}, {"points", "random"}, {"steps", 300}};
  const std::vector<std::pair<const char*, Settings>> plateaus{
      {"learning", {{"points", "random"}, {"noise", 0.1}, {"steps", 1000}}},
      {"learning", amended(few_modes, {{"signal", "cos(2*pi*t)+0.1*cos(20*pi*t)"}})},
      {"gaussian",
       {{"rows", 200}, {"columns", 20}, {"cutoff", 0.0}, {"order", "random"}, {"noise", 0.3}, {"sweeps", 5}}}};
  for (const auto& [model, options] : plateaus) {
    for (int seed = 1; seed <= 40; ++seed) {
      const RunResult result = run_of(model, amended(options, {{"seed", seed}}));
      for (const Rate& rate : {result.rate, result.rate_l2.value_or(result.rate)})
        EXPECT_THAT(rate.kind, testing::AnyOf(Kind::stalled, Kind::unclear)) << model << ", seed " << seed;
    }
  }
}
}  // namespace
}  // namespace kacz::test
