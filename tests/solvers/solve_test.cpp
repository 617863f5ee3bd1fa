#include <thread>

#include "solvers/ordering.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

std::vector<Index> indices(Index size, Index count, const SolverOptions& options) {
  std::vector<Index> n(count);
  detail::Ordering ordering(size, options);
  ordering.fill(std::span(n).first(2));  // batches must not matter
  ordering.fill(std::span(n).subspan(2));
  return n;
}

TEST(Orders, VisitWhatTheySay) {
  EXPECT_THAT(indices(3, 7, {}), ElementsAre(0, 1, 2, 0, 1, 2, 0));
  EXPECT_THAT(indices(3, 7, {.order = Order::symmetric}), ElementsAre(0, 1, 2, 2, 1, 0, 0));
  const std::vector<Index> shuffled = indices(20, 40, {.order = Order::shuffle}), all = indices(20, 20, {});
  const std::vector<Index> first(shuffled.begin(), shuffled.begin() + 20),
      second(shuffled.begin() + 20, shuffled.end());
  EXPECT_TRUE(std::ranges::is_permutation(first, all) && std::ranges::is_permutation(second, all) && first != second);
  const std::vector<Index> weighted = indices(4, 40'000, {.order = Order::weighted, .weights = {0, 1e300, 3e300, 0}});
  EXPECT_EQ(std::ranges::count(weighted, 1) + std::ranges::count(weighted, 2), 40'000);
  EXPECT_NEAR(static_cast<double>(std::ranges::count(weighted, 1)), 10'000, 350);
  EXPECT_THAT([] { indices(2, 2, {.order = Order::weighted, .weights = {1, -1}}); }, refuses("weight 2"));
}

TEST(Orders, EachRandomOneFollowsItsSeed) {
  for (const Order order : {Order::random, Order::weighted, Order::shuffle}) {
    const auto drawn = [&](std::uint64_t seed) {
      return indices(9, 30, {.order = order, .seed = seed, .weights = std::vector<double>(9, 1)});
    };
    EXPECT_EQ(drawn(1), drawn(1));
    EXPECT_NE(drawn(1), drawn(2));
  }
}

TEST(Orders, GreedyTakesTheLargestResidual) {
  const DensePair<double> axes(Rows<double>::Identity(3, 3));
  EXPECT_EQ(solve(axes, Vector<double>{{1, -3, 2}}, {.order = Order::greedy, .steps = 2}).x,
            (Vector<double>{{0, -3, 2}}));
}

TEST(Solve, SaysWhyItStopped) {
  const DensePair<double> lines(Rows<double>{{1, 0}, {1, 1}}), twice(Rows<double>{{1}, {1}}),
      wrong(Rows<double>::Identity(2, 2), Rows<double>{{1, 2}, {2, 1}});
  const Vector<double> b{{1, 3}};
  const SolverOptions patient{.sweeps = 10'000, .tolerance = 1e-12};
  EXPECT_EQ(solve(lines, b).status, Status::limit);
  EXPECT_EQ(solve(lines, b, patient).status, Status::converged);
  EXPECT_EQ(solve(twice, b, patient).status, Status::stalled);
  EXPECT_EQ(solve(wrong, b, patient).status, Status::diverged);
  EXPECT_EQ(solve(wrong, b, {.sweeps = 10'000}).status, Status::diverged);
  EXPECT_EQ(solve(lines, b, {.sweeps = 100, .discrepancy = 0.3}).steps, 6);  // the residual is 2^(1 − sweeps)
  const Solution<double> stopped =
      solve(lines, b, {.sweeps = 100}, [](Index step, const Vector<double>&) { return step < 8; });
  EXPECT_TRUE(stopped.status == Status::stopped && stopped.steps == 8);
}

TEST(Solve, RefusesWhatMakesNoSense) {
  const DensePair<double> pair(Rows<double>::Identity(2, 2));
  EXPECT_THAT([&] { solve(pair, Vector<double>::Ones(3)); }, refuses("3 measurements for 2"));
  EXPECT_THAT([&] { solve(pair, Vector<double>{{1, NAN}}); }, refuses("measurement 1"));
  EXPECT_THAT([&] { solve(pair, Vector<double>::Ones(2), {.step = {.relax = 0}}); }, refuses("relax"));
  EXPECT_THAT([] { DensePair<double>(Rows<double>{{1e200, 0}}); }, refuses("rescale"));
}

TEST(Solve, IndependentRunsShareNothingButConstantData) {
  const Function signal = Function::from_expression("abs(t)");
  const auto work = [&](std::uint64_t seed) {
    const KernelPair pair(seed % 2 == 0 ? Kernel::fejer(900 + static_cast<Index>(seed)) : Kernel::spline(1),
                          Points::random(seed, 3000));
    const Solution<double> solution = solve_on_demand(pair, [&](Index n) { return signal(pair.points()[n]); });
    return distance(signal, pair.function(solution.x)).sup +
           run_of("kadec", {{"method", "augmented"}, {"shifts", "random"}, {"seed", static_cast<int>(seed)}}).error;
  };
  std::array<double, 6> together{};
  {
    std::vector<std::jthread> threads;
    threads.reserve(together.size());
    for (std::size_t i = 0; i < together.size(); ++i) threads.emplace_back([&, i] { together[i] = work(i); });
  }
  for (std::size_t i = 0; i < together.size(); ++i) EXPECT_EQ(together[i], work(i));
}

}  // namespace
}  // namespace kacz::test
