#include <Eigen/LU>

#include "support/support.hpp"

namespace kacz::test {
namespace {

template <class S>
class Matrices : public testing::Test {};
TYPED_TEST_SUITE(Matrices, Scalars, );

TYPED_TEST(Matrices, CompositesAreTheirDenseAlgebra) {
  using S = TypeParam;
  const Matrix<S> a = gaussian<S>(5, 5, 1), b = gaussian<S>(5, 3, 2), c = gaussian<S>(5, 3, 3);
  const S factor = gaussian<S>(1, 1, 4)(0, 0);
  const auto composite =
      (factor * dense_operator(a)).inverse().adjoint() * (dense_operator(b) - sparse_operator<S>(c.sparseView()));
  const Matrix<S> expected = (factor * a).inverse().adjoint() * (b - c);
  EXPECT_TRUE(are_close(composite.section(5, 3), expected, 1e-12));
  EXPECT_TRUE(are_close(composite.adjoint().section(3, 5), expected.adjoint(), 1e-12));
  EXPECT_LT(composite.adjoint_defect(), 1e-14);
  EXPECT_THAT([&] { composite.inverse(); }, refuses("no inverse"));
  EXPECT_THAT([&] { composite* composite; }, refuses("spaces do not match"));
  EXPECT_THAT([] { dense_operator<S>(Matrix<S>::Ones(2, 2)).inverse(); }, refuses("singular"));
}

TYPED_TEST(Matrices, ToeplitzHasItsDiagonals) {
  using S = TypeParam;
  const Vector<S> column = gaussian<S>(40, 1, 1), row = gaussian<S>(25, 1, 2);
  const auto toeplitz = toeplitz_operator(column, row);
  const Matrix<S> expected =
      Matrix<S>::NullaryExpr(40, 25, [&](Index i, Index j) { return i >= j ? column[i - j] : row[j - i]; });
  EXPECT_TRUE(are_close(toeplitz.section(40, 25), expected, 1e-13));
  EXPECT_LT(toeplitz.adjoint_defect(), 1e-14);
}

TEST(Operator, NormsAreExactOrBracketed) {
  const Bounds small = dense_operator(Matrix<double>{{1, 1}, {0, 1}}).norm();
  EXPECT_NEAR(small.lower, std::numbers::phi, 1e-15);
  EXPECT_EQ(small.lower, small.upper);
  const Vector<double> geometric = Vector<double>::NullaryExpr(3000, [](Index k) { return std::pow(0.5, k); });
  const Bounds large = toeplitz_operator(geometric, geometric).norm();  // tends to the symbol's maximum, 3
  EXPECT_NEAR(large.lower, 3, 1e-3);
  EXPECT_GE(large.upper, large.lower);
}

TEST(Operator, AWrongAdjointShows) {
  const auto twice = [](const Vector<double>& x) -> Vector<double> { return 2 * x; };
  const auto reversed = [](const Vector<double>& x) -> Vector<double> { return x.reverse(); };
  EXPECT_GT(Operator<Euclidean<double>>({9}, {9}, twice, reversed).adjoint_defect(), 1e-3);
}

TEST(Operator, PeriodicOnesHaveTheirClosedForms) {
  using Element = PeriodicFunction<Complex>;
  const PeriodicL2<Complex> space{2};
  const Element g([](double t) { return 2.0 + std::polar(1.0, pi * t); }, 2),
      square = Element::from_expression("sign(t)", 2);
  const auto times = multiplication(space, g), blur = convolution(space, square), move = shift(space, 0.3);
  EXPECT_NEAR(times.norm().lower, 3, 1e-14);
  EXPECT_NEAR(times.inverse().norm().upper, 1, 1e-14);
  EXPECT_NEAR(blur.norm().upper, 2 / pi, 1e-14);
  EXPECT_LT(space.norm((times * move).inverse()(times(move(square))) - square),
            1e-7);                                               // the jump moves by a rounding error
  EXPECT_NEAR(std::abs(blur(square)(0.25) - (-0.5)), 0, 1e-10);  // the triangle wave 2|t| − 1
  EXPECT_LT((times * blur + Complex(0, 2) * move).adjoint_defect(), 1e-14);
  EXPECT_THAT([&] { blur.inverse(); }, refuses("compact"));
  EXPECT_THAT([&] { multiplication(space, Element::from_expression("t-0.3", 2)).inverse(); }, refuses("reciprocal"));
}

TEST(Operator, APolynomialInOneMultiplierIsInvertedInClosedForm) {
  const PeriodicL2<double> space;
  const auto a = Operator<PeriodicL2<double>>::identity(space) +
                 0.5 * multiplication(space, Function::from_expression("cos(2*pi*t)"));
  EXPECT_LT(space.norm(a.inverse()(Function::constant(1)) - Function::from_expression("1/(1+cos(2*pi*t)/2)")), 1e-13);
  EXPECT_NEAR(a.norm().lower, 1.5, 1e-4);
  EXPECT_NEAR(a.norm().upper, 1.5, 1e-14);
  EXPECT_LT(space.norm(a.inverse()(Function::from_expression("sign(t)")) -
                       Function::from_expression("sign(t)/(1+cos(2*pi*t)/2)")),
            1e-13);
}

TEST(Operator, InCAConvolutionHasTheNormOfItsKernelInL1) {
  const PeriodicC<double> space;
  EXPECT_NEAR(convolution(space, Kernel::dirichlet(1).function()).norm().lower, (1.0 / 3 + 2 * std::sqrt(3.0) / pi) / 3,
              1e-13);
  EXPECT_THAT([&] { multiplication(space, Function::from_expression("t")); }, refuses("jump"));
}

}  // namespace
}  // namespace kacz::test
