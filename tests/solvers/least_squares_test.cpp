#include <Eigen/QR>

#include "solvers/storages.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

// By Householder's method with pivoting in extended precision, which is stable where the heavy rows come first.
Matrix<double> fitted(const Matrix<double>& a, const Matrix<double>& b, double tikhonov = 0) {
  using Long = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
  Long tall(a.rows() + a.cols(), a.cols()), data = Long::Zero(tall.rows(), b.cols());
  tall << a.cast<long double>(), std::sqrt(static_cast<long double>(tikhonov)) * Long::Identity(a.cols(), a.cols());
  data.topRows(b.rows()) = b.cast<long double>();
  return tall.colPivHouseholderQr().solve(data).cast<double>();
}

constexpr SystemMethod by_columns = SystemMethod::least_squares;

TEST(LeastSquares, FitsInEveryStorageWithAndWithoutTikhonovsTerm) {
  const Rows<Complex> a = gaussian<Complex>(30, 8, 1);
  const Matrix<Complex> b = gaussian<Complex>(30, 2, 2);
  Matrix<double> real(60, 16), data(60, 2);
  real << a.real(), -a.imag(), a.imag(), a.real();
  data << b.real(), b.imag();
  for (const double tikhonov : {0.0, 3.0}) {
    const Matrix<double> parts = fitted(real, data, tikhonov);
    const Matrix<Complex> x = parts.topRows(8) + Complex(0, 1) * parts.bottomRows(8);
    for (const SystemMatrix<Complex>& stored : storages(a)) {
      const auto found = solve_system<Complex>(stored, b, {.method = by_columns, .tikhonov = tikhonov});
      EXPECT_EQ(found.status, Status::converged);
      EXPECT_TRUE(are_close(found.x, x, 1e-9));
      EXPECT_NEAR(found.residual, (a * x - b).norm(), 1e-9);
      EXPECT_LE(found.sweeps, 16);
      EXPECT_THAT(found.warnings, testing::IsEmpty());
    }
  }
}

TEST(LeastSquares, IsIndifferentToTheScalesOfColumnsAndData) {
  const Rows<double> a = gaussian<double>(20, 3, 1);
  const Matrix<double> b = gaussian<double>(20, 1, 2);
  const Vector<double> scales{{1e-150, 1e-147, 1e-152}};
  const auto found = solve_system<double>(Rows<double>(a * scales.asDiagonal()), 1e100 * b, {.method = by_columns});
  EXPECT_EQ(found.status, Status::converged);
  EXPECT_TRUE(are_close(scales.asDiagonal() * found.x / 1e100, fitted(a, b), 1e-10));
}

TEST(LeastSquares, DependentColumnsGiveTheLeastResidualAndAModestX) {
  const Rows<double> range = gaussian<double>(40, 6, 1), a = range * gaussian<double>(6, 10, 2);
  const Matrix<double> b = gaussian<double>(40, 1, 3);
  for (const double tolerance : {1e-10, 0.0}) {
    const auto found =
        solve_system<double>(a, b, {.method = by_columns, .solver = {.sweeps = 400, .tolerance = tolerance}});
    EXPECT_NEAR(found.residual, (range * fitted(range, b) - b).norm(), 1e-12);
    EXPECT_LT(found.x.norm(), 10);
  }
}

TEST(LeastSquares, StartsStopsAndSaysWhatIsWrong) {
  const Rows<double> a = gaussian<double>(60, 40, 1);
  const Matrix<double> x = gaussian<double>(40, 1, 2), b = a * x;
  EXPECT_EQ(solve_system<double>(a, b, {.method = by_columns, .x0 = x}).steps, 0);
  const auto early = solve_system<double>(a, b, {.method = by_columns, .solver = {.sweeps = 100, .discrepancy = 1}});
  EXPECT_THAT(early.residual, testing::AllOf(testing::Le(1), testing::Ge(0.2)));
  const auto cut = solve_system<double>(a, b, {.method = by_columns, .solver = {.sweeps = 4, .tolerance = 1e-10}});
  EXPECT_EQ(cut.status, Status::limit);
  EXPECT_NEAR(cut.residual, (a * cut.x - b).norm(), 1e-12);
  EXPECT_THAT(solve_system<double>(a, b + gaussian<double>(60, 1, 3)).warnings, warns("least-squares"));

  const Rows<double> powers =
      Rows<double>::NullaryExpr(100, 20, [](Index i, Index j) { return std::pow(static_cast<double>(i) / 99, j); });
  EXPECT_THAT(solve_system<double>(powers, gaussian<double>(100, 1, 4), {.method = by_columns}).warnings,
              warns("ill-conditioned"));
}

TEST(LeastSquares, NeitherAZeroRowNorATinyTikhonovTermHidesTheSolution) {
  const auto beside = solve_system<double>(Rows<double>{{1, 0}, {1, 1}, {1, 2}, {0, 0}},
                                           Matrix<double>{{1}, {2}, {4}, {1e15}}, {.method = by_columns});
  EXPECT_TRUE(are_close(beside.x, Vector<double>{{5.0 / 6, 1.5}}, 1e-12));
  EXPECT_THAT(beside.warnings, ElementsAre(HasSubstr("zero row")));
  for (const double tikhonov : {1e-6, 1e-8, 1e-10, 1e-12, 1e-14, 1e-20}) {
    const auto found = solve_system<double>(Rows<double>{{1, 1}, {2, 2}, {3, 3}}, Matrix<double>{{1}, {0}, {2}},
                                            {.method = by_columns, .tikhonov = tikhonov});
    if (tikhonov < 1e-9 && !found.warnings.empty()) continue;
    EXPECT_TRUE(are_close(found.x, Vector<double>::Constant(2, 7 / (28 + tikhonov)), 1e-5)) << tikhonov;
  }
}

TEST(Convergence, IsNeverFakedByAHeavyRowOrColumn) {
  int converged = 0;
  for (const double weight : {1e3, 1e6, 1e9, 1e12}) {
    for (int shape = 0; shape < 8; ++shape) {
      const bool column = (shape & 1) != 0, noisy = (shape & 2) != 0;
      const Index rows = (shape & 4) != 0 ? 12 : 3;
      Rows<double> a = gaussian<double>(rows, 3, shape);
      if (column) a.col(1) *= weight;
      Matrix<double> b = a * Vector<double>{{1, 2, 3}} + (noisy ? 0.01 : 0) * gaussian<double>(rows, 1, 9);
      if (!column) {
        a.row(0) *= weight;
        b.row(0) *= weight;
      }
      for (const auto& [method, tikhonov] : {std::pair{SystemMethod::dual, 0.0},
                                             {SystemMethod::dual, 0.5},
                                             {SystemMethod::accelerated, 0},
                                             {SystemMethod::accelerated, 0.5},
                                             {SystemMethod::augmented, 0},
                                             {SystemMethod::extended, 0},
                                             {by_columns, 0},
                                             {by_columns, 0.5}}) {
        const auto found = solve_system<double>(
            a, b, {.method = method, .solver = {.sweeps = 1000, .tolerance = 1e-10}, .tikhonov = tikhonov});
        EXPECT_TRUE(method != by_columns || weight > 1e6 || found.status == Status::converged);
        if (found.status != Status::converged || !found.warnings.empty()) continue;
        EXPECT_TRUE(are_close(found.x, fitted(a, b, tikhonov), 1e-5))
            << weight << " " << shape << " " << static_cast<int>(method);
        ++converged;
      }
      const auto swept = solve(DensePair<double>(a), b.col(0), {.sweeps = 1000, .tolerance = 1e-10});
      EXPECT_TRUE(swept.status != Status::converged || are_close(swept.x, fitted(a, b), 1e-5));
    }
  }
  EXPECT_GT(converged, 80);
}

// The problem is convex, so Karush, Kuhn and Tucker's conditions are enough.
TEST(RealUnknowns, BoundsAndTikhonovsTermGiveTheConstrainedMinimiser) {
  const Rows<Complex> a = gaussian<Complex>(20, 12, 1);
  const Matrix<Complex> b = a * gaussian<double>(12, 1, 2) + gaussian<Complex>(20, 1, 3);
  for (const SystemMatrix<Complex>& stored : storages(a)) {
    for (const double lower : {0.0, 0.2}) {
      const auto found = solve_real_system(stored, b, {.lower = lower, .upper = 0.9, .tikhonov = 2});
      const Vector<double> x = found.x, slope = (a.adjoint() * (a * x - b)).real() + 2 * x;
      EXPECT_EQ(found.status, Status::converged);
      EXPECT_TRUE(are_close((x - slope).cwiseMax(lower).cwiseMin(0.9), x, 1e-7));
      EXPECT_EQ(x.minCoeff(), lower);
      EXPECT_NEAR(found.residual, (a * x - b).norm(), 1e-12);
    }
  }
}

TEST(RealUnknowns, MayAllLieOnABound) {
  const auto found =
      solve_system<double>(Rows<double>{{1, 0}, {0, 1}}, Matrix<double>{{-1}, {-2}}, {.lower = 0, .tikhonov = 1});
  EXPECT_EQ(found.status, Status::converged);
  EXPECT_TRUE(found.x.isZero(0));
}

TEST(RealUnknowns, AnImaginaryPartThatIsOnlyRoundingIsNoEquation) {
  const Rows<Complex> half = Rows<Complex>::NullaryExpr(
      9, 16, [](Index k, Index n) { return std::polar(1.0, pi * static_cast<double>(k * n) / 8); });
  const Vector<double> x = gaussian<double>(16, 1, 1);
  for (const SystemMatrix<Complex>& stored : storages(half)) {
    for (const SystemMethod method : {SystemMethod::dual, by_columns}) {
      const auto found = solve_real_system(stored, half * x, {.method = method});
      EXPECT_TRUE(are_close(found.x, x, 1e-9));
      EXPECT_THAT(found.warnings, testing::IsEmpty());
    }
  }
}

}  // namespace
}  // namespace kacz::test
