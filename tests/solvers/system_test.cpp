#include <Eigen/LU>

#include "solvers/storages.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

constexpr std::array all_methods{SystemMethod::dual, SystemMethod::augmented, SystemMethod::extended,
                                 SystemMethod::accelerated};

template <class S>
class Systems : public testing::Test {
 protected:
  Rows<S> a_ = gaussian<S>(30, 8, 1);
  Rows<S> v_ = a_ + 0.3 * gaussian<S>(30, 8, 2);
  Matrix<S> x_ = gaussian<S>(8, 2, 3);
  Matrix<S> b_ = a_ * x_;
  Matrix<S> noisy_ = b_ + gaussian<S>(30, 2, 4);
};
TYPED_TEST_SUITE(Systems, Scalars, );

TYPED_TEST(Systems, AStepIsTheDocumentedFormula) {
  using S = TypeParam;
  Matrix<S> x = Matrix<S>::Ones(8, 2);
  for (Index step = 0; step < 47; ++step) {
    const auto a = this->a_.row(step % 30), v = this->v_.row(step % 30);
    x += 0.7 * v.adjoint() * (this->b_.row(step % 30) - a * x) / (a * v.adjoint())(0);
  }
  for (std::size_t kind = 0; kind < 3; ++kind) {
    const auto solution = solve_system<S>(storages(this->a_)[kind], this->b_,
                                          {.solver = {.step = {.relax = 0.7}, .steps = 47},
                                           .synthesis = storages(this->v_)[kind],
                                           .x0 = Matrix<S>::Ones(8, 1)});
    EXPECT_TRUE(are_close(solution.x, x, 1e-13));
    EXPECT_EQ(solution.steps, 47);
    EXPECT_DOUBLE_EQ(solution.sweeps, 47.0 / 30);
    EXPECT_NEAR(solution.residual, (this->a_ * x - this->b_).norm(), 1e-12);
  }
}

TYPED_TEST(Systems, EveryMethodAndOrderFindsTheSolution) {
  using S = TypeParam;
  for (const SystemMatrix<S>& a : storages(this->a_)) {
    for (const SystemMethod method : all_methods) {
      const auto solution = solve_system<S>(a, this->b_, {.method = method});
      EXPECT_EQ(solution.status, Status::converged);
      EXPECT_TRUE(are_close(solution.x, this->x_, 1e-8));
    }
    for (const Order order : {Order::symmetric, Order::random, Order::weighted, Order::shuffle, Order::greedy}) {
      EXPECT_TRUE(
          are_close(solve_system<S>(a, this->b_, {.solver = {.order = order, .sweeps = 1000, .tolerance = 1e-12}}).x,
                    this->x_, 1e-10))
          << name(order);
    }
  }
}

TYPED_TEST(Systems, LeastSquaresTikhonovAndLeastNormAreTheirDenseFormulas) {
  using S = TypeParam;
  const Matrix<S> normal = this->a_.adjoint() * this->a_, data = this->a_.adjoint() * this->noisy_;
  for (const SystemMatrix<S>& a : storages(this->a_)) {
    EXPECT_TRUE(are_close(solve_system<S>(a, this->noisy_, {.method = SystemMethod::extended}).x,
                          normal.inverse() * data, 1e-8));
    for (const SystemMethod method : {SystemMethod::dual, SystemMethod::accelerated}) {
      const auto solution = solve_system<S>(a, this->noisy_, {.method = method, .tikhonov = 2.5});
      EXPECT_TRUE(are_close(solution.x, (normal + 2.5 * Matrix<S>::Identity(8, 8)).inverse() * data, 1e-8));
      EXPECT_NEAR(solution.residual, (this->a_ * solution.x - this->noisy_).norm(), 1e-12);
    }
  }
  for (const SystemMethod method : all_methods) {
    EXPECT_TRUE(are_close(solve_system<S>(Rows<S>(this->a_.adjoint()), this->x_, {.method = method}).x,
                          this->a_ * normal.inverse() * this->x_, 1e-9));
  }
}

TYPED_TEST(Systems, ManyRightHandSidesTakeTheSameStepsInBlocks) {
  using S = TypeParam;
  const Rows<S> a = gaussian<S>(150, 40, 1), v = a + 0.2 * gaussian<S>(150, 40, 2);
  const Matrix<S> b = gaussian<S>(150, 19, 3);
  for (const Order order : {Order::cyclic, Order::symmetric, Order::random}) {
    const auto with = [&](Engine engine) {
      return solve_system<S>(
          a, b,
          {.solver = {.step = {.relax = 0.9, .engine = engine, .threads = 2}, .order = order, .steps = 400},
           .synthesis = v});
    };
    EXPECT_EQ(with(Engine::automatic).engine, "signal-blocks");
    EXPECT_TRUE(are_close(with(Engine::automatic).x, with(Engine::reference).x, 1e-11));
  }
}

TYPED_TEST(Systems, NoScaleOfRowsOrDataMatters) {
  using S = TypeParam;
  const Vector<double> wild =
      Vector<double>::NullaryExpr(30, [](Index i) { return std::pow(10.0, 200 * (i % 3 - 1)); });
  EXPECT_TRUE(are_close(
      solve_system<S>(Rows<S>(wild.asDiagonal() * this->a_), wild.asDiagonal() * this->b_, {.solver = {.sweeps = 60}})
          .x,
      this->x_, 1e-12));
  for (const SystemMethod method : all_methods) {
    for (const double size : {1e-290, 1e290}) {
      EXPECT_TRUE(
          are_close(solve_system<S>(this->a_, size * this->b_, {.method = method}).x * (1 / size), this->x_, 1e-8));
      EXPECT_TRUE(
          are_close(solve_system<S>(Rows<S>(size * this->a_), size * this->b_, {.method = method}).x, this->x_, 1e-8));
    }
  }
  // Each column meets the tolerance on its own.
  const Vector<double> sizes{{1, 1e-30}};
  EXPECT_TRUE(
      are_close(solve_system<S>(this->a_, this->b_ * sizes.asDiagonal()).x.col(1) * 1e30, this->x_.col(1), 1e-8));
}

TYPED_TEST(Systems, ZeroRowsAreSkippedWithAWarning) {
  using S = TypeParam;
  this->a_.row(0).setZero();
  Matrix<S> b = this->a_ * this->x_;
  for (const SystemMatrix<S>& a : storages(this->a_)) {
    for (const SystemMethod method : all_methods) {
      const auto solution = solve_system<S>(a, b, {.method = method});
      EXPECT_TRUE(are_close(solution.x, this->x_, 1e-8));
      EXPECT_THAT(solution.warnings, warns("1 zero row"));
    }
  }
  b(0, 0) = 3;
  EXPECT_NEAR(solve_system<S>(this->a_, b).residual, 3, 1e-9);
  EXPECT_EQ(solve_system<S>(Rows<S>(Rows<S>::Zero(30, 8)), b).status, Status::stalled);
}

TYPED_TEST(Systems, AnInconsistentOneStopsInEveryOrder) {
  using S = TypeParam;
  for (const Order order :
       {Order::cyclic, Order::symmetric, Order::random, Order::weighted, Order::shuffle, Order::greedy}) {
    const auto solution =
        solve_system<S>(this->a_, this->noisy_, {.solver = {.order = order, .sweeps = 100'000, .tolerance = 1e-10}});
    EXPECT_EQ(solution.status, Status::stalled) << name(order);
    EXPECT_THAT(solution.warnings, warns("inconsistent"));
  }
  for (const auto& synthesis : {std::optional<SystemMatrix<S>>(), std::optional<SystemMatrix<S>>(this->v_)}) {
    EXPECT_EQ(
        solve_system<S>(this->a_, this->noisy_, {.method = SystemMethod::accelerated, .synthesis = synthesis}).status,
        Status::stalled);
  }
}

TEST(System, ASlowOneIsNotCalledStalled) {
  const Rows<double> a{{1, 1}, {1, 1.001}};
  const Matrix<double> b = a * Vector<double>{{1, 2}};
  for (const Order order : {Order::cyclic, Order::random}) {
    const auto solution =
        solve_system<double>(a, b, {.solver = {.order = order, .sweeps = 10'000, .tolerance = 1e-10}});
    EXPECT_EQ(solution.status, Status::limit);
    EXPECT_THAT(solution.warnings, warns("--sweeps"));
  }
  EXPECT_LE(solve_system<double>(a, b, {.method = SystemMethod::accelerated}).sweeps, 12);
}

TEST(System, DivergenceIsReportedAndKrylovOvercomesIt) {
  const Rows<double> a = Rows<double>::Identity(2, 2);
  const Matrix<double> b = Matrix<double>::Ones(2, 1);
  for (const double coupling : {2.0, 1.0001, 1e10}) {
    for (const double tolerance : {1e-10, 0.0}) {
      const auto solution = solve_system<double>(a, b,
                                                 {.solver = {.sweeps = 10'000, .tolerance = tolerance},
                                                  .synthesis = Rows<double>{{1, coupling}, {coupling, 1}},
                                                  .x0 = Matrix<double>{{-3}, {2}}});
      EXPECT_EQ(solution.status, Status::diverged) << coupling;
      EXPECT_TRUE(solution.x.allFinite());
    }
  }
  EXPECT_TRUE(are_close(
      solve_system<double>(a, b, {.method = SystemMethod::accelerated, .synthesis = Rows<double>{{1, 2}, {2, 1}}}).x, b,
      1e-12));
  EXPECT_THAT([&] { solve_system<double>(a, b, {.synthesis = Rows<double>{{1, 0}, {1, 0}}}); }, refuses("row 2"));
}

TEST(System, KrylovMethodsStayPutFarPastConvergence) {
  const Rows<double> a = gaussian<double>(40, 6, 1) * gaussian<double>(6, 25, 2);  // rank 6
  const Matrix<double> b = a * gaussian<double>(25, 1, 3), least_norm = solve_system<double>(a, b).x;
  for (const auto& synthesis : {std::optional<SystemMatrix<double>>(), std::optional<SystemMatrix<double>>(a)}) {
    EXPECT_TRUE(
        are_close(solve_system<double>(
                      a, b, {.method = SystemMethod::accelerated, .solver = {.sweeps = 2000}, .synthesis = synthesis})
                      .x,
                  least_norm, 1e-8));
  }
}

TEST(System, AHomogeneousOneIsMeasuredAgainstItsStart) {
  for (const SystemMethod method : {SystemMethod::dual, SystemMethod::extended}) {
    const auto solution = solve_system<double>(Rows<double>{{2, 1, 0}, {1, 3, 0}}, Matrix<double>::Zero(2, 1),
                                               {.method = method, .x0 = Matrix<double>::Ones(3, 1)});
    EXPECT_EQ(solution.status, Status::converged);
    EXPECT_TRUE(are_close(solution.x, Vector<double>{{0, 0, 1}}, 1e-8));
  }
}

TEST(System, BoundsHoldAndTheDiscrepancyStopsAtOnce) {
  const Matrix<double> one = Matrix<double>::Ones(1, 1);
  for (const SystemMatrix<double>& a : storages(Rows<double>{{1, -1, 0}})) {
    EXPECT_TRUE(are_close(solve_system<double>(a, one, {.lower = 0.25, .upper = 2}).x,
                          Vector<double>{{1.25, 0.25, 0.25}}, 1e-9));
  }
  const auto solution = solve_system<double>(Rows<double>{{1, 0}, {1, 0.1}}, Matrix<double>{{1}, {2}},
                                             {.solver = {.sweeps = 10'000, .discrepancy = 0.01}});
  EXPECT_TRUE(solution.residual <= 0.01 && solution.residual > 0.01 / 1.01) << solution.residual;
}

TEST(System, CombinationsThatWouldMisleadAreRefused) {
  const Rows<double> a = Rows<double>::Identity(2, 2);
  const auto solving = [&](const SystemOptions<double>& options) {
    return [=] { solve_system<double>(a, Matrix<double>::Ones(2, 1), options); };
  };
  EXPECT_THAT(solving({.method = SystemMethod::augmented, .solver = {.step = {.relax = 0.5}}}), refuses("--relax"));
  EXPECT_THAT(solving({.method = SystemMethod::accelerated, .solver = {.order = Order::random}}), refuses("--order"));
  EXPECT_THAT(solving({.method = SystemMethod::extended, .lower = 0}), refuses("--lower"));
  EXPECT_THAT(solving({.synthesis = a, .tikhonov = 1}), refuses("--tikhonov"));
  EXPECT_THAT(solving({.lower = 1, .upper = 0}), refuses("no room"));
  EXPECT_THAT(solving({.x0 = Matrix<double>::Ones(3, 1)}), refuses("--x0"));
}

}  // namespace
}  // namespace kacz::test
