#include <thread>

#include <hwy/targets.h>

#include "support/support.hpp"

namespace kacz::test {
namespace {

// Each SIMD target that this processor has, since their last digits and their tails differ.
class FastPath : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

INSTANTIATE_TEST_SUITE_P(Targets, FastPath, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return std::string(hwy::TargetName(target.param)); });

// Runs in uneven batches, and compares with the plain recurrence after each.
template <Scalar S>
void compare_engines(const Pair<S>& pair, const Vector<S>& b, const std::string& engine, SolverOptions options) {
  options.observe_at = {1, 2, 35, 100, 777, 1500};
  std::array<std::vector<Vector<S>>, 2> seen;
  for (const Engine path : {Engine::automatic, Engine::reference}) {
    options.step.engine = path;
    auto& iterates = seen[path == Engine::automatic ? 0 : 1];
    const Solution<S> solution =
        solve(pair, b, options, [&](Index, const Vector<S>& x) { return iterates.push_back(x), true; });
    iterates.push_back(solution.x);
    EXPECT_EQ(solution.engine, path == Engine::automatic ? engine : "reference");
  }
  ASSERT_EQ(seen[0].size(), seen[1].size());
  for (std::size_t i = 0; i < seen[0].size(); ++i) {
    EXPECT_TRUE(are_close(seen[0][i], seen[1][i], 1e-11 * std::max(1.0, seen[1][i].norm())))
        << engine << ", look " << i;
  }
}

// As asked, and again with a schedule, an average and the quantile rule.
template <Scalar S>
void expect_same_iterates(const Pair<S>& pair, const Vector<S>& b, const std::string& engine,
                          SolverOptions options = {}) {
  compare_engines(pair, b, engine, options);
  options.schedule = Schedule::from_expression("1.2*(1+n/7)^-0.3");
  options.average_from = 11;
  if (options.order != Order::greedy && pair.size() < 1000 && pair.dimension() > 3) options.quantile = 0.8;
  compare_engines(pair, b, engine, options);
}

template <Scalar S>
DensePair<S> mismatched(Index rows, Index columns) {
  const Rows<S> phi = gaussian<S>(rows, columns, 1);
  return DensePair<S>(phi, phi + 0.2 * gaussian<S>(rows, columns, 2)).normalized();
}

template <Scalar S>
void check_dense() {
  for (const Index d : {1, 3, 8, 37, 130}) {
    const DensePair<S> pair = mismatched<S>(20, d);
    expect_same_iterates<S>(pair, gaussian<S>(20, 1, 3), "dense",
                            {.step = {.relax = 0.8}, .order = Order::shuffle, .sweeps = 3});
    expect_same_iterates<S>(DensePair<S>(pair.phi()), gaussian<S>(20, 1, 3), "dense",
                            {.step = {.threshold = 0.5}, .sweeps = 2});
  }
}

TEST_P(FastPath, Dense) {
  check_dense<double>();
  check_dense<Complex>();
}

TEST_P(FastPath, DenseBlocksOnTwoThreads) {
  if (std::thread::hardware_concurrency() < 2) GTEST_SKIP() << "one core";
  static const DensePair<double> real = mismatched<double>(1003, 2101);
  static const DensePair<Complex> complex = mismatched<Complex>(1030, 1027);
  for (const Order order : {Order::symmetric, Order::random}) {
    const SolverOptions options{.step = {.relax = 1.1, .threads = 2}, .order = order, .sweeps = 2};
    expect_same_iterates<double>(real, gaussian<double>(1003, 1, 3), "dense-blocks", options);
    expect_same_iterates<Complex>(complex, gaussian<Complex>(1030, 1, 3), "dense-blocks", options);
  }
}

template <Scalar S>
void check_sparse() {
  // Row n has n entries, so that every unrolled length is met.
  const Rows<S> phi = gaussian<S>(24, 30, 1).template triangularView<Eigen::StrictlyLower>();
  const Rows<S> psi = phi + 0.1 * Rows<S>(gaussian<S>(24, 30, 2).template triangularView<Eigen::Lower>());
  const Vector<S> b = gaussian<S>(24, 1, 3);
  expect_same_iterates<S>(SparsePair<S>(phi.sparseView()), b, "sparse", {.step = {.threshold = 0.1}, .sweeps = 3});
  const SparsePair<S> pair = SparsePair<S>(phi.sparseView(), psi.sparseView()).normalized();
  EXPECT_TRUE(are_close(solve(pair, b).x, solve(DensePair<S>(phi, psi).normalized(), b).x, 1e-12));
}

TEST_P(FastPath, Sparse) {
  // Long rows of every remainder, in a dimension beyond the first cache.
  SparseRows<double> wide(13, 7000);
  const Random random(4, "entries");
  for (Index n = 0; n < wide.rows(); ++n) {
    for (Index j = 0; j < 1 + 47 * n; ++j) wide.insert(n, j * (1 + n % 3)) = random.normal(1000 * n + j);
  }
  expect_same_iterates<double>(SparsePair<double>(wide), gaussian<double>(13, 1, 3), "sparse", {.sweeps = 3});
  check_sparse<double>();
  check_sparse<Complex>();
}

Vector<double> samples_at(const Points& points) {
  return Vector<double>::NullaryExpr(
      points.size(), [&](Index n) { return std::exp(std::sin(2 * pi * points[n])) + std::abs(points[n]); });
}

// Random points, among them repeated ones, close ones and some on either side of the seam.
Points awkward_points(Index count) {
  std::vector<double> t(count);
  for (Index n = 0; n < count; ++n) t[n] = Points::random(1, count)[n];
  for (Index n = 110; const double point : {0.1, 0.1, 0.1 + 1e-9, -0.5, 0.5 - 1e-7, 0.0, 0.1 + 3e-5, 0.23, -0.37}) {
    t[n++] = point;
  }
  return Points(t);
}

TEST_P(FastPath, FewModes) {
  const Points points = awkward_points(300);
  const Kernel lopsided(Function::from_expression("exp(2*(cos(2*pi*t)-1))*(1+0.2*sin(2*pi*t))"));
  for (const Kernel& kernel :
       {Kernel::dirichlet(0), Kernel::dirichlet(7), Kernel::fejer(17), Kernel::poisson(0.7), lopsided}) {
    expect_same_iterates<double>(KernelPair(kernel, points), samples_at(points), "modes",
                                 {.step = {.relax = 0.9, .threshold = 0.01}, .sweeps = 2});
  }
}

TEST_P(FastPath, ManyModesInBlocks) {
  const Points points = awkward_points(2000);
  for (const Kernel& kernel :
       {Kernel::dirichlet(1500), Kernel::fejer(1023), Kernel::poisson(0.98), Kernel::von_mises(1e4)}) {
    expect_same_iterates<double>(KernelPair(kernel, points), samples_at(points), "nufft-blocks",
                                 {.step = {.relax = 0.9, .threshold = 0.01}});
  }
}

TEST(FastPaths, RunningSums) {
  const Points points = awkward_points(2000);
  for (const Kernel& kernel :
       {Kernel::hat(0.13), Kernel::hat(0.5), Kernel::hat(1e-4), Kernel::spline(1), Kernel::spline(2)}) {
    expect_same_iterates<double>(KernelPair(kernel, points), samples_at(points), "running-sums",
                                 {.step = {.threshold = 1e-3}});
    const Points few = awkward_points(150);
    expect_same_iterates<double>(KernelPair(kernel, few), samples_at(few), "running-sums",
                                 {.step = {.relax = 0.5}, .order = Order::random, .sweeps = 12});
  }
}

TEST(FastPaths, Toeplitz) {
  for (const Index n : {1, 17, 600, 2500}) {
    const Vector<Complex> column =
        Measure::atoms({0.1, -0.3, 0.31}, {1, 2, 3}).moments(n) / 2 + Measure::cantor().moments(n) / 2;
    expect_same_iterates<Complex>(ToeplitzPair<Complex>(column), 0.1 * gaussian<Complex>(n, 1, 1), "toeplitz",
                                  {.step = {.relax = 0.7}});
    const Points golden = Points::golden(n);
    expect_same_iterates<double>(KernelPair(Kernel::hat(0.13), golden), samples_at(golden), "toeplitz",
                                 {.step = {.threshold = 0.01}});
  }
}

TEST(FastPaths, ToeplitzOutOfOrderIsItsGramMatrix) {
  const Vector<Complex> column = Measure::atoms({0.1, -0.3, 0.4}, {1, 2, 3}).moments(70),
                        b = gaussian<Complex>(70, 1, 1);
  const GramPair<Complex> gram(70, [&](Index n, Index k) { return n >= k ? column[n - k] : std::conj(column[k - n]); });
  const SolverOptions options{.order = Order::symmetric, .sweeps = 3};
  EXPECT_TRUE(are_close(solve(ToeplitzPair<Complex>(column), b, options).x, solve(gram, b, options).x, 1e-11));
}

TEST(FastPaths, Gram) {
  const Matrix<Complex> vectors = gaussian<Complex>(60, 50, 1), gram = vectors.adjoint() * vectors;
  const Vector<Complex> b = gaussian<Complex>(50, 1, 2);
  const auto pair = GramPair<Complex>::classical(50, [&](Index n, Index k) { return gram(n, k); });
  for (const Order order : {Order::cyclic, Order::random, Order::greedy}) {
    expect_same_iterates<Complex>(pair, b, "gram", {.order = order, .sweeps = 3});
  }
  EXPECT_TRUE(are_close(vectors * solve(pair, b).x, solve(DensePair<Complex>(vectors.transpose()), b).x, 1e-13));
  expect_same_iterates<Complex>(GramPair<Complex>::biorthogonal(50), b, "biorthogonal",
                                {.step = {.relax = 0.5}, .sweeps = 2});
}

}  // namespace
}  // namespace kacz::test
