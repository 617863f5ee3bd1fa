#include "analysis/refit.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

struct Coverage {
  int held = 0;
  int none = 0;
  int missed = 0;

  void add(const std::optional<Bounds>& interval, double truth) {
    ++(!interval ? none : (interval->lower <= truth && truth <= interval->upper ? held : missed));
  }

  Coverage printed() const {
    std::cout << "held " << held << ", missed " << missed << ", none " << none << '\n';
    return *this;
  }
};

// The truth is the same fit to the exact root mean square, which learning at random points has.
Coverage coverage_of(const Settings& options, Index trials, int studies = 100) {
  Coverage coverage;
  for (int seed = 1; seed <= studies; ++seed) {
    Study study{.model = find_model("learning"), .trials = trials, .options = options};
    study.seed = seed;
    const StudyRun run = run_study(study, {.threads = 2}).runs.at(0);
    const StudyRate& rate = run.error_l2.value().rate;
    EXPECT_NE(rate.interval.has_value(), !rate.interval_reason.empty());
    coverage.add(rate.interval, rate.interval ? detail::refitted(rate, run.steps, run.predicted_l2) : 0);
  }
  return coverage.printed();
}

TEST(Intervals, OfAnAlgebraicRateHoldTheTruthNineTimesInTen) {
  const Coverage coverage =
      coverage_of({{"kernel", "spline"}, {"points", "random"}, {"signal", "cos(2*pi*t)"}, {"steps", 300}}, 10);
  EXPECT_GE(coverage.held, 9 * coverage.missed);
  EXPECT_LE(coverage.none, 10);
}

TEST(Intervals, OfAGeometricRateAreWithheldWhereRareTrialsCarryTheMean) {
  for (const Index steps : {30, 150}) {
    const Coverage coverage = coverage_of(
        {{"kernel", "dirichlet"}, {"shape", 3}, {"points", "random"}, {"signal", "cos(2*pi*t)"}, {"steps", steps}}, 10);
    EXPECT_LE(coverage.missed, 1 + coverage.held / 9) << steps;
  }
}

// A sample falls on the box once in 25,000 steps, and then raises the mean square by as much as the box itself holds.
TEST(Intervals, AreWithheldWhereNoTrialNeedMeetWhatCarriesTheMean) {
  const auto at_random = [](const char* kernel, int shape, const char* signal, const Settings& more) {
    const Settings options{
        {"kernel", kernel}, {"shape", shape}, {"signal", signal}, {"points", "random"}, {"steps", 3000}};
    return coverage_of(amended(options, more), 20, 20);
  };
  EXPECT_EQ(at_random("dirichlet", 3, "cos(2*pi*t)+(abs(t)<0.00002)", {}).missed, 0);
  EXPECT_EQ(at_random("spline", 1, "cos(2*pi*t)+3*(abs(t)<0.00002)", {}).missed, 0);
  EXPECT_EQ(at_random("dirichlet", 3, "cos(2*pi*t)", {{"noise", 0.01}, {"outliers", 0.0005}}).missed, 0);
  EXPECT_GE(at_random("dirichlet", 3, "cos(2*pi*t)", {{"noise", 0.01}}).held, 6);
}

Coverage coverage_of_level(Study study, double level, std::uint64_t studies) {
  Coverage coverage;
  for (study.seed = 1; study.seed <= studies; ++study.seed) {
    const auto interval = run_study(study, {.threads = 2}).runs.at(0).error.rate.interval;
    coverage.add(interval, level);
    EXPECT_GE(interval.value_or(Bounds{}).lower, 0);
  }
  return coverage.printed();
}

// The error is the norm of the noise on d coordinates, so its root mean square is √d.
TEST(Intervals, OfALevelHoldItOrAreWithheld) {
  const Folder folder;
  for (const auto& [d, trials] : {std::pair{1, 5}, {1, 10}, {1, 20}, {3, 20}}) {
    write_matrix<double>(folder.path() / "i.csv", Matrix<double>::Identity(d, d));
    const Coverage coverage = coverage_of_level({.model = find_model("matrix"),
                                                 .trials = trials,
                                                 .options = {{"phi", "i.csv"}, {"noise", 1.0}, {"steps", 100}},
                                                 .folder = folder.path()},
                                                std::sqrt(d), 500);
    if (trials < 20) {
      EXPECT_EQ(coverage.none, 500) << trials;
    } else {
      EXPECT_GE(coverage.held, std::max(9 * coverage.missed, d > 1 ? 250 : 10)) << d;
    }
  }
}

// The squared error is half of u^−1/2 for a uniform u. Its mean is 1, and its variance infinite.
TEST(Intervals, OfALevelAllowForATailThatNoTrialHasMet) {
  const Coverage coverage =
      coverage_of_level({.model = find_model("formula"),
                         .trials = 20,
                         .options = {{"modes", 0}, {"sweeps", 100}, {"signal", "rand(1)^-0.25*cos(2*pi*t)"}}},
                        1, 100);
  EXPECT_GE(coverage.held, 90);
}

// The squared error is 1/2, but for the fifth of the draws that lower it by a uniform share. So its mean is 0.45.
TEST(Intervals, OfALevelAllowForTrialsThatPileUpAtOneValue) {
  const Settings options{{"modes", 0}, {"sweeps", 100}, {"signal", "sqrt(min(1,5*rand(1)))*cos(2*pi*t)"}};
  for (const Index trials : {3, 20, 50}) {
    const Coverage coverage =
        coverage_of_level({.model = find_model("formula"), .trials = trials, .options = options}, std::sqrt(0.45), 100);
    EXPECT_LE(coverage.missed, 5) << trials;
    EXPECT_GE(coverage.held, trials < 20 ? 0 : 80) << trials;
  }
}

// A random step along a coordinate takes (2ω − ω²) / d of the mean square away.
TEST(Intervals, OfAGeometricRateHoldWhereTheyAreGiven) {
  const Folder folder;
  write_matrix<double>(folder.path() / "i.csv", Matrix<double>::Identity(20, 20));
  for (const auto& [steps, relax, trials] : {std::tuple{200, 0.5, 10}, {150, 0.5, 10}, {600, 0.1, 40}}) {
    Coverage coverage;
    Study study{.model = find_model("matrix"),
                .trials = trials,
                .options = {{"phi", "i.csv"}, {"order", "random"}, {"relax", relax}, {"steps", steps}},
                .folder = folder.path()};
    const double truth = std::sqrt(1 - relax * (2 - relax) / 20);
    for (study.seed = 1; study.seed <= 60; ++study.seed) {
      const StudyRate rate = run_study(study, {.threads = 2}).runs.at(0).error.rate;
      if (rate.kind == Rate::Kind::geometric) coverage.add(rate.interval, truth);
    }
    EXPECT_LE(coverage.missed, 1 + coverage.held / 9) << steps;
    if (trials > 10) {  // fewer seldom get an interval
      EXPECT_GE(coverage.held, 30);
    }
  }
}

// The truth is from two million matrices in NumPy. The squares have a tail of the power 3/2, so most studies get none.
TEST(Intervals, OfALevelHoldAmongTheFewThatAHeavyTailLeaves) {
  const Settings options{{"rows", 5}, {"columns", 3}, {"cutoff", 0.0}, {"noise", 0.1}, {"sweeps", 1000}};
  const Coverage coverage =
      coverage_of_level({.model = find_model("gaussian"), .trials = 20, .options = options}, 0.255, 1000);
  EXPECT_GE(coverage.held, std::max(15 * coverage.missed, 30));
  EXPECT_THAT(run_of("gaussian", options).warnings, testing::Not(warns("infinite")));
  for (const Index columns : {2, 4, 5, 6})
    EXPECT_THAT(run_of("gaussian", amended(options, {{"columns", columns}})).warnings, warns("may be infinite"));
}

// The levels are from Gauss quadrature over the three shifts, in NumPy.
TEST(Intervals, OfALevelHoldOrAreWithheldAsRandomFrequenciesComeClose) {
  const auto study = [](double epsilon) {
    return Study{.model = find_model("kadec"),
                 .trials = 20,
                 .options = {{"shifts", "random"}, {"epsilon", epsilon}, {"modes", 1}, {"noise", 0.1}, {"sweeps", 30}}};
  };
  EXPECT_GE(coverage_of_level(study(0.45), 0.301216, 100).held, 90);
  EXPECT_EQ(coverage_of_level(study(0.48), 0.320179, 20).none, 20);
  EXPECT_THAT(run_study(study(0.499)).runs.at(0).error.rate.interval_reason, HasSubstr("rare draws"));
}

TEST(Intervals, AreWithheldForTheReasonThatAModelGives) {
  Study study{.model = find_model("paley-wiener"),
              .trials = 20,
              .options = {{"operator", "random"}, {"epsilon", 0.9}, {"modes", 2}, {"noise", 0.1}, {"sweeps", 30}}};
  EXPECT_TRUE(run_study(study).runs.at(0).error.rate.interval);
  study.options.set("epsilon", 0.999);
  EXPECT_THAT(run(study.model, study.options).warnings, warns("rare operators"));
  EXPECT_EQ(coverage_of_level(study, 0, 20).none, 20);
}
}  // namespace
}  // namespace kacz::test
