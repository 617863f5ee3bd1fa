#include "solvers/pacer.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

// Keeps the iterate in the positive orthant.
template <class Base>
class Clamped final : public Base {
 public:
  using Base::Base;
  void add(Index n, double c, Vector<double>& x) const override {
    Base::add(n, c, x);
    x = x.cwiseMax(0);
  }
};

Vector<double> literal_steps(const Pair<double>& pair, const Vector<double>& b, bool greedy) {
  Vector<double> x = Vector<double>::Zero(pair.dimension());
  for (Index step = 0; step < pair.size(); ++step) {
    const Vector<double> r = Vector<double>::NullaryExpr(b.size(), [&](Index n) { return b[n] - pair.measure(n, x); });
    Index n = step;
    if (greedy) r.cwiseAbs().maxCoeff(&n);
    pair.add(n, r[n], x);
  }
  return x;
}

TEST(Subclass, WhatItOverridesIsHonouredByEveryPairAndOrder) {
  const Rows<double> a = gaussian<double>(12, 12, 1);
  const Vector<double> b = gaussian<double>(12, 1, 2);
  const Clamped<DensePair<double>> dense(a);
  const Clamped<SparsePair<double>> sparse(SparseRows<double>(a.sparseView()));
  const Clamped<GramPair<double>> gram(12, [&](Index n, Index k) { return a(n, k) / 4; });
  const Clamped<ToeplitzPair<double>> toeplitz(Vector<double>(a.col(0) / 4));
  const Clamped<KernelPair> kernel(Kernel::fejer(5), Points::golden(12));
  for (const Pair<double>* pair : std::vector<const Pair<double>*>{&dense, &sparse, &gram, &toeplitz, &kernel}) {
    EXPECT_TRUE(are_close(solve(*pair, b).x, literal_steps(*pair, b, false), 1e-13));
    EXPECT_TRUE(are_close(solve(*pair, b, {.order = Order::greedy}).x, literal_steps(*pair, b, true), 1e-13));
  }
  EXPECT_THAT([&] { effectiveness(dense); }, refuses("departs from its matrices"));
}

TEST(Subclass, AnOverriddenMeasureServesTheResidualToo) {
  struct Doubled final : DensePair<double> {
    using DensePair<double>::DensePair;
    double measure(Index n, const Vector<double>& x) const override { return 2 * DensePair<double>::measure(n, x); }
  };
  const Doubled pair(Rows<double>::Identity(2, 2));
  const auto solution = solve(pair, Vector<double>{{2, 4}}, {.step = {.relax = 0.5}, .sweeps = 9, .tolerance = 1e-12});
  EXPECT_EQ(solution.status, Status::converged);
  EXPECT_EQ(solution.x, (Vector<double>{{1, 2}}));
}

TEST(Driver, SolveAndSolveSystemAgreeOnEveryRun) {
  std::map<Status, int> seen;
  for (std::uint64_t seed = 0; seed < 240; ++seed) {
    const Index rows = 3 + static_cast<Index>(seed % 4);
    const Vector<double> sizes = (3 * gaussian<double>(rows, 1, seed + 3000)).array().exp();
    const Rows<double> a = sizes.asDiagonal() * gaussian<double>(rows, 3, seed),
                       v = a + sizes.asDiagonal() * gaussian<double>(rows, 3, seed + 1000);
    const Vector<double> b = a * gaussian<double>(3, 1, seed + 2000) + (seed % 5 == 0 ? 1 : 0) * sizes;
    const bool dual = seed % 3 > 0;
    const SolverOptions options{.step = {.relax = seed % 7 == 0 ? 2.2 : 1},
                                .sweeps = std::array<Index, 3>{2, 12, 400}[seed / 3 % 3],
                                .tolerance = seed / 9 % 2 == 0 ? 1e-9 : 0};
    const auto plain = solve(dual ? DensePair<double>(a, v).normalized() : DensePair<double>(a), b, options);
    SystemOptions<double> whole{.solver = options};
    if (dual) whole.synthesis = v;
    const auto system = solve_system<double>(a, b, whole);
    EXPECT_EQ(plain.status, system.status) << seed;
    if (plain.status == Status::converged) {
      EXPECT_EQ(plain.steps, system.steps) << seed;
    }
    ++seen[plain.status];
  }
  EXPECT_EQ(seen.size(), 4);
}

TEST(Driver, LearnStopsAtItsToleranceAndItsDiscrepancy) {
  Samples samples;
  for (int n = 0; n < 40; ++n) {
    samples.times.push_back(Points::golden(40)[n]);
    samples.values.push_back(std::sin(2 * pi * samples.times.back()));
  }
  const auto with = [&](const SolverOptions& solver) {
    return learn(samples, {.kernel = Kernel::fejer(3), .center = false, .solver = solver});
  };
  const Learned close = with({.sweeps = 5000, .tolerance = 1e-6}), rough = with({.sweeps = 5000, .discrepancy = 1e-2});
  EXPECT_EQ(close.status, Status::converged);
  EXPECT_LT(close.steps, 40 * 100);
  EXPECT_LE(close.residual_rms, 1e-6);
  EXPECT_LE(rough.residual_rms * std::sqrt(40), 1e-2);
  EXPECT_LT(rough.steps, close.steps);
  EXPECT_EQ(with({.sweeps = 2}).status, Status::limit);
}

// On a made-up clock, a piece takes a millisecond alone.
TEST(Pacing, KeepsATeamThatPaysAndLimitsTheLossFromOneThatDoesNot) {
  const auto seconds = [](double together) {
    detail::Pacer pacer;
    double total = 0;
    for (int piece = 0; piece < 2000; ++piece) {
      const bool by_team = pacer.favours_team();
      pacer.note(by_team, 1, by_team ? together : 1e-3);
      total += by_team ? together : 1e-3;
    }
    return total;
  };
  EXPECT_LT(seconds(0.6e-3), 2 * 0.62);
  for (const double together : {1.1e-3, 8e-3}) EXPECT_LT(seconds(together), 2 * 1.03);
}

}  // namespace
}  // namespace kacz::test
