#include "analysis/regimes.hpp"

#include <Eigen/QR>

#include "support/support.hpp"

namespace kacz::test {
namespace {

// 41 points up to step 10,000, with that independent noise.
detail::Stretch noisy_curve(const std::function<double(double)>& log_error, double noise, std::uint64_t seed = 1) {
  const Eigen::ArrayXd n = Eigen::pow(10.0, Eigen::ArrayXd::LinSpaced(41, 0, 4));
  return {n, n.unaryExpr(log_error) + noise * Random(seed, "noise").matrix<double>(n.size(), 1).array()};
}

detail::Ending likeliest_ending(const detail::Stretch& curve, const detail::Foreknowledge& known = {}) {
  return std::ranges::max(detail::endings_of(curve, known), {}, &detail::Ending::probability);
}

TEST(Regimes, TheLastStartsWhereTheLawChanges) {
  const auto broken = [](double n) { return n < 100 ? 0 : -1.5 * std::log(n / 100); };
  const detail::Ending found = likeliest_ending(noisy_curve(broken, 0));
  EXPECT_EQ(found.law->kind, Rate::Kind::algebraic);
  EXPECT_EQ(found.first, 20);
  EXPECT_NEAR(found.fit.size, -1.5, 1e-12);
  EXPECT_NEAR(found.fit.level, 1.5 * std::log(100), 1e-11);
}

TEST(Regimes, ALateKneeIsFittedAsByPlainLeastSquares) {
  const auto hinge = [](double n) { return std::max(std::log(n) - 3.7 * std::log(10), 0.0); };
  const detail::Stretch curve = noisy_curve([&](double n) { return 2 - std::log(n) + 0.9 * hinge(n); }, 0.03);
  const detail::Ending found = likeliest_ending(curve);
  ASSERT_TRUE(found.first == 0 && found.knee == 37) << found.first << ' ' << found.knee;
  Matrix<double> columns(curve.size(), 3);
  columns << Vector<double>::Ones(curve.size()), curve.n.log(), curve.n.unaryExpr(hinge);
  const Vector<double> plain = columns.householderQr().solve(curve.y.matrix());
  EXPECT_NEAR(found.fit.level, plain[0], 1e-10);
  EXPECT_NEAR(found.fit.size, plain[1], 1e-10);
  EXPECT_NEAR(found.fit.bend, plain[2], 1e-10);
  EXPECT_NEAR(found.fit.scatter, 0.03, 0.01);
}

TEST(Regimes, ProbabilitiesSumToOneInAnyUnitOfError) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const detail::Stretch curve = noisy_curve([](double n) { return std::log(0.01 + 1 / n); }, 0.2, seed);
    double sum = 0;
    for (const detail::Ending& ending : detail::endings_of(curve, {})) sum += ending.probability;
    EXPECT_NEAR(sum, 1, 1e-3);
    EXPECT_NEAR(likeliest_ending({curve.n, curve.y - 500}).probability, likeliest_ending(curve).probability, 1e-9);
  }
}

TEST(Regimes, ForeknowledgeDoesNotOutweighAClearCurve) {
  const detail::Stretch power = noisy_curve([](double n) { return -std::log(n); }, 0.05);
  EXPECT_EQ(likeliest_ending(power, {true, true, true}).law->kind, Rate::Kind::algebraic);
}

}  // namespace
}  // namespace kacz::test
