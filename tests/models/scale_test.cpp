#include <Eigen/LU>

#include "fft/far_sums.hpp"
#include "support/support.hpp"

// The paths for long lists of waves, against the sums that they replace.
namespace kacz::test {
namespace {

TEST(LongLists, BlocksOfWavesGiveThePlainIterates) {
  const std::vector<std::pair<const char*, Settings>> cases{{"paley-wiener", {{"multiplier", "sign(t-0.1)"}}},
                                                            {"babenko", {}},
                                                            {"kadec", {}},
                                                            {"kadec", {{"shifts", "inward"}}},
                                                            {"formula", {{"phi", "(1+2*i)*(2+t)*exp(2*pi*i*n*t)"}}}};
  for (const auto& [model, own] : cases) {
    Settings settings = amended(own, {{"modes", 521},
                                      {"method", "classical"},
                                      {"steps", 1300},
                                      {"signal", "abs(t-0.2)"},
                                      {"schedule", "1.2*(1+n/99)^-0.3"},
                                      {"eval", std::vector{0.1, -0.3}}});
    const RunResult fast = run(find_model(model), settings, {.snapshots = false});
    settings.set("engine", "reference");
    const RunResult plain = run(find_model(model), settings, {.snapshots = false});
    EXPECT_EQ(fast.engine, "wave-blocks") << model;
    EXPECT_TRUE(are_close(std::get<1>(fast.values), std::get<1>(plain.values), 1e-12)) << model;
  }
}

TEST(LongLists, AnotherOrderLeavesTheBlocks) {
  Settings settings{{"modes", 520}, {"method", "classical"}, {"order", "symmetric"}, {"steps", 1100}};
  const RunResult fast = run_of("kadec", settings);
  settings.set("engine", "reference");
  EXPECT_EQ(fast.engine, "gram");
  EXPECT_NEAR(fast.error, run_of("kadec", settings).error, 1e-12);
}

TEST(LongLists, FarSumsAreTheDirectOnes) {
  const Vector<Complex> weights = gaussian<Complex>(200, 1, 1);
  for (const double size : {0.0, 0.25, 1.0}) {
    const Eigen::ArrayXd shifts = size * (9 * gaussian<double>(200, 1, 2).array()).sin();
    const detail::FarSums far(shifts, shifts);
    const Vector<Complex> sums = far([](double whole, double shift) { return 1 / (whole + shift); }, weights);
    for (Index n = 0; n < 200; ++n) {
      Complex direct = 0;
      for (Index k = 0; k < 200; ++k)
        direct += std::abs(n - k) > far.reach() ? weights[k] / (static_cast<double>(n - k) + shifts[n] - shifts[k]) : 0;
      ASSERT_LT(std::abs(sums[n] - direct), 2e-15) << size;
    }
  }
}

// One pass of the dual leaves the polynomial whose products with the shifted waves are the signal's.
TEST(LongLists, KadecsDualInvertsTheMatrixOfSincs) {
  constexpr Index modes = 150, count = 2 * modes + 1;
  for (const auto& [kind, epsilon] : {std::pair{"alternating", 0.3}, {"inward", 0.2}, {"random", 0.4}}) {
    const auto frequency_of = [&, size = epsilon, name = std::string(kind)](Index n) {
      const Index k = frequency(n);
      const double sign =
          name == "random" ? 2 * Random(1, "shifts").uniform(n) - 1
                           : (name == "inward" ? -static_cast<double>(std::clamp<Index>(k, -1, 1)) : std::pow(-1, k));
      return static_cast<double>(k) + size * sign;
    };
    const auto sinc = [](double u) { return u == 0 ? 1 : std::sin(pi * u) / (pi * u); };
    const Matrix<double> sincs = Matrix<double>::NullaryExpr(
        count, count, [&](Index n, Index k) { return sinc(frequency_of(n) - static_cast<double>(frequency(k))); });
    const Matrix<double> dual = sincs.inverse();
    const Vector<double> b = Vector<double>::NullaryExpr(count, [&](Index n) { return sinc(frequency_of(n) - 0.5); });
    const Vector<double> x =
        Vector<double>::NullaryExpr(count, [&](Index k) { return sinc(static_cast<double>(frequency(k)) - 0.5); });
    Settings settings{{"modes", modes}, {"shifts", kind}, {"epsilon", epsilon}, {"signal", "exp(pi*i*t)"}};
    const RunResult result = run_of("kadec", settings);
    EXPECT_NEAR(result.error, std::sqrt((dual * b - x).squaredNorm() + 1 - x.squaredNorm()), 1e-12) << kind;
    EXPECT_NEAR(result.quantities.at("largest_psi_norm"), dual.colwise().norm().maxCoeff(), 1e-10) << kind;

    // The classical error, in the Gram matrix of sincs.
    const Matrix<double> gram = Matrix<double>::NullaryExpr(
        count, count, [&](Index n, Index k) { return sinc(frequency_of(n) - frequency_of(k)); });
    const Vector<double> c = gram.triangularView<Eigen::Lower>().solve(b);
    settings.set("method", "classical");
    EXPECT_NEAR(run_of("kadec", settings).error, std::sqrt(1 - 2 * c.dot(b) + c.dot(gram * c)), 1e-12) << kind;
  }
}

}  // namespace
}  // namespace kacz::test
