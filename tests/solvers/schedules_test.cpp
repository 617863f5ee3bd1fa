#include <fmt/format.h>

#include "support/shell.hpp"

namespace kacz::test {
namespace {

// The recurrence as one would write it, with every iterate added up.
template <Scalar S>
Vector<S> literal_mean(const Rows<S>& a, const Vector<S>& b, Index steps, Index from, double lower = -1e300) {
  Vector<S> x = Vector<S>::Zero(a.cols()), total = x;
  for (Index n = 0; n < steps; ++n) {
    const auto row = a.row(n % a.rows());
    x += 0.9 / std::sqrt(n + 1) * (b[n % a.rows()] - (row * x).value()) / row.squaredNorm() * row.adjoint();
    if constexpr (std::same_as<S, double>) x = x.cwiseMax(lower);
    if (n >= from) total += x;
  }
  return total / static_cast<double>(steps - from);
}

template <class S>
class Schedules : public testing::Test {};
TYPED_TEST_SUITE(Schedules, Scalars);

TYPED_TEST(Schedules, AndAveragesAreTheLiteralOnesForOneSignalAndForMany) {
  using S = TypeParam;
  const Rows<S> a = gaussian<S>(70, 6, 1);
  for (const Index signals : {1, 9}) {
    const Matrix<S> b = gaussian<S>(70, signals, 2);
    for (const Index from : {0, 100, 332}) {
      const auto solution = solve_system<S>(a, b,
                                            {.solver = {.step = {.relax = 0.9},
                                                        .steps = 333,
                                                        .schedule = Schedule::from_expression("1/sqrt(n+1)"),
                                                        .average_from = from}});
      EXPECT_EQ(solution.engine, signals == 1 ? "dense" : "signal-blocks");
      EXPECT_TRUE(are_close(solution.x.col(signals - 1), literal_mean<S>(a, b.col(signals - 1), 333, from), 1e-13));
    }
  }
}

TEST(Powers, OfAScheduleAreRightToRoundingAndTheSameInAnyBatch) {
  for (const double power : {-4.0, -0.6, 0.01, 3.7}) {
    const Schedule schedule = Schedule::from_expression(fmt::format("(1+n/7)^({})", power));
    std::vector<double> factors(3000);
    schedule.fill(1, factors);
    for (Index n = 1; n <= std::ssize(factors); ++n) {
      const long double exact = std::pow(static_cast<long double>(1 + static_cast<double>(n) / 7), power);
      ASSERT_NEAR(static_cast<double>(factors[n - 1] / exact), 1, 2e-14) << n;
      ASSERT_EQ(factors[n - 1], schedule(n)) << n;
    }
  }
}

TEST(Averages, OfClippedIteratesAreNotTakenForLinear) {
  const Rows<double> a = gaussian<double>(30, 6, 1);
  const Matrix<double> b = gaussian<double>(30, 1, 2);
  const Schedule schedule([](Index n) { return 0.9 / std::sqrt(n + 1); });
  const auto solution =
      solve_system<double>(a, b, {.solver = {.steps = 200, .schedule = schedule, .average_from = 20}, .lower = 0.0});
  EXPECT_TRUE(are_close(solution.x, literal_mean<double>(a, b, 200, 20, 0), 1e-13));
}

TEST(Schedule, KeepsWholeNumbersAndNamesTheStepAtFault) {
  const Schedule stairs = Schedule::from_expression("floor(n^(1/2))"), power = Schedule::from_expression("(n+1)^-0.7");
  for (const Index root : {1, 2, 3, 5, 7, 1001}) {
    EXPECT_EQ(stairs(root * root), root);
    EXPECT_NEAR(power(root * root) / std::pow(root * root + 1, -0.7), 1, 1e-14);
  }
  EXPECT_THAT([] { Schedule::from_expression("1/n")(0); }, refuses("count from n = 0"));
  const auto run_with = [](const char* model, const char* schedule) {
    return [=] { run_of(model, {{"schedule", schedule}}); };
  };
  EXPECT_THAT(run_with("learning", "1-n/100"), refuses("at n = 101"));
  EXPECT_THAT(run_with("learning", "i"), refuses("complex"));
  EXPECT_THAT(run_with("learning", "t"), refuses("--schedule"));
  EXPECT_THAT(run_with("learning", "optimal"), refuses("random points"));
  EXPECT_THAT([] { run_of("kadec", {{"method", "augmented"}, {"average-from", 1}}); }, refuses("--average-from"));
}

// In a measure of three atoms, the error follows from the iterate's values at them.
TEST(Schedule, TheErrorOfAStationaryRunIsThatOfItsAnswer) {
  const Folder folder;
  const std::vector<double> atoms{0.11, -0.3, 0.42};
  for (const Settings& more : std::vector<Settings>{{{"schedule", "mod(n,3)/2"}},
                                                    {{"average-from", 7}, {"noise", 0.1}},
                                                    {{"quantile", 0.6}, {"outliers", 0.2}}}) {
    const Settings settings{{"measure", "atoms"}, {"atoms", folder.write("atoms.csv", "0.11,1\n-0.3,1\n0.42,1\n")},
                            {"signal", "t"},      {"steps", 40},
                            {"relax", 0.3},       {"eval", atoms}};
    const RunResult result = run_of("stationary", amended(settings, more));
    EXPECT_EQ(result.engine, "toeplitz");
    const Vector<Complex> miss = std::get<Vector<Complex>>(result.values) - Eigen::Vector3d(atoms.data());
    EXPECT_NEAR(result.error, miss.norm() / std::sqrt(3), 1e-9);
  }
}

TYPED_TEST(Schedules, TheQuantileRuleSetsWildEquationsAsideHoweverTheyAreScaled) {
  using S = TypeParam;
  for (const Index rows : {300, 3000}) {
    Rows<S> a = gaussian<S>(rows, 8, 1);
    for (Index i = 0; i < rows; ++i) a.row(i) *= std::pow(10, i % 7 - 3);
    const Vector<S> x = gaussian<S>(8, 1, 2);
    Vector<S> b = a * x;
    for (Index i = 4; i < rows; i += 10) b[i] += a.row(i).norm() * (i % 20 == 4 ? 1e9 : 0.3);
    const auto solution = solve_system<S>(a, b, {.solver = {.sweeps = 100, .tolerance = 1e-10, .quantile = 0.7}});
    EXPECT_EQ(solution.status, Status::converged);
    EXPECT_TRUE(are_close(solution.x, x, 1e-8));
    EXPECT_THAT(solution.warnings,
                warns(fmt::format("{} equations, which the quantile rule takes for wild (row 5, 15,", rows / 10)));
  }
  const auto square =
      solve_system<S>(Rows<S>(gaussian<S>(8, 8, 1)), gaussian<S>(8, 1, 2), {.solver = {.quantile = 0.5}});
  EXPECT_THAT(square.warnings, warns("no more equations than there are unknowns"));
}

TEST(Outliers, RuinARunUnlessTheQuantileRuleSkipsThem) {
  Settings settings{{"order", "random"}, {"sweeps", 20}, {"outliers", 0.1}};
  EXPECT_GT(run_of("matrix", settings).error, 0.5);
  settings.set("quantile", 0.7);
  EXPECT_LT(run_of("matrix", settings).error, 1e-10);

  // With Dirichlet's kernel at ω = 1, the noise passes in full.
  settings = {{"kernel", "dirichlet"}, {"points", "random"}, {"steps", 3000}, {"outliers", 0.1}};
  EXPECT_NEAR(run_of("learning", settings).curve.predicted_l2.back(), std::sqrt(0.1) * 10, 1e-9);
  settings.set("quantile", 0.8);
  EXPECT_THAT(run_of("learning", settings).curve.predicted_l2, testing::IsEmpty());
}

TEST(Schedule, ReachesTheCommandsThatReadFiles) {
  const Folder folder;
  folder.write("a.csv", "2\n2\n2\n");
  folder.write("b.csv", "2\n4\n12\n");
  folder.write("s.csv", "0.1,1\n0.4,2\n0.8,6\n");
  // Steps of 1/(n + 1) make the running mean of the measurements.
  EXPECT_NEAR(
      shell(folder, "kacz solve a.csv b.csv --let c=1 --schedule 'c/(n+1)' --sweeps 1 --tol 0 --json").json()["x"][0],
      3, 1e-14);
  EXPECT_NEAR(shell(folder, "kacz learn s.csv --period 1 --kernel dirichlet --shape 0 --average-from 1 --eval 0 --json")
                  .json()["values"][0],
              4, 1e-14);
}

}  // namespace
}  // namespace kacz::test
