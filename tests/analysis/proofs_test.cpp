#include <fmt/format.h>

#include "support/shell.hpp"

namespace kacz::test {
namespace {

template <Scalar S>
DensePair<S> tridiagonal(Index d, S below, S above) {
  Rows<S> phi = Rows<S>::Identity(d, d);
  phi.diagonal(-1).setConstant(below);
  phi.diagonal(1).setConstant(above);
  return {phi, Rows<S>::Identity(d, d)};
}

template <Scalar S>
void expect_radius(const DensePair<S>& pair, double radius) {
  const Verdict<S> verdict = effectiveness(pair);
  EXPECT_TRUE(verdict.certified && verdict.effective == (radius < 1)) << verdict.reason;
  EXPECT_LE(verdict.radius_bounds.lower, radius * (1 + 1e-15));
  EXPECT_GE(verdict.radius_bounds.upper, radius * (1 - 1e-15));
  EXPECT_NEAR(verdict.spectral_radius, radius, 1e-6 * radius);
}

// Young: the sweep of tridiag(a, 1, b) has the radius 4 |ab| cos²(π/(d + 1)), however far from normal it is.
TEST(Proofs, TheRadiusOfAFarFromNormalSweepIsYoungs) {
  for (const Index d : {3, 20, 60}) {
    const double factor = 4 * std::pow(std::cos(pi / static_cast<double>(d + 1)), 2);
    expect_radius(tridiagonal<double>(d, -2, 0.12), 0.24 * factor);
    expect_radius(tridiagonal<double>(d, 3, 0.2), 0.6 * factor);
    if (d < 60) expect_radius(tridiagonal<Complex>(d, {0, 4}, {0.03, 0.04}), 0.2 * factor);
  }
}

TEST(Proofs, TheBoundsHoldTheRadiusThatExtendedPrecisionGives) {
  using Wide = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
  for (int seed = 0; seed < 60; ++seed) {
    const Index d = 2 + seed % 7, m = d + seed % 5 * 6;
    const Rows<double> phi = gaussian<double>(m, d, seed);
    const DensePair<double> pair = DensePair<double>(phi, phi + 0.4 * gaussian<double>(m, d, seed + 100)).normalized();
    Wide r = Wide::Identity(d, d);
    for (Index n = 0; n < m; ++n) {
      const Wide a = phi.row(n).cast<long double>(), b = pair.directions().row(n).cast<long double>();
      r -= b.transpose() * (a * r) / (a * b.transpose())(0, 0);
    }
    long double log_radius = 0;  // from the norms of its powers
    for (int j = 0; j < 50; ++j) {
      log_radius += std::ldexp(std::log(r.norm()), -j);
      r = (r * r / r.squaredNorm()).eval();
    }
    const Verdict<double> verdict = effectiveness(pair);
    const auto radius = static_cast<double>(std::exp(log_radius));
    EXPECT_TRUE(verdict.certified && verdict.effective == (radius < 1)) << seed;
    EXPECT_TRUE(verdict.radius_bounds.lower <= radius * (1 + 1e-11) &&
                radius * (1 - 1e-11) <= verdict.radius_bounds.upper)
        << seed;
  }
}

TEST(Proofs, ALongSweepKeepsItsRateWhereItsRadiusUnderflows) {
  Rows<double> lines(4000, 2);
  for (Index n = 0; n < lines.rows(); ++n) lines.row(n) << 1, static_cast<double>(n % 2);
  const Verdict<double> verdict = effectiveness(DensePair<double>(lines));
  EXPECT_NEAR(verdict.rate, std::sqrt(0.5), 1e-12);
  EXPECT_THAT(verdict.reason, HasSubstr("at most"));
}

nlohmann::json analysed(const std::string& phi, const std::string& psi = {}, const std::string& more = {}) {
  const Folder folder;
  folder.write("phi", phi);
  folder.write("psi", psi);
  const Exit exit =
      shell(folder, fmt::format("kacz analyze matrix --phi phi {} {} --json", psi.empty() ? "" : "--psi psi", more));
  EXPECT_EQ(exit.status, 0) << exit.errors;
  return exit.json();
}

// With φ = I and ψ = [[1, a], [b, 1]], the sweep has the eigenvalues 0 and ab.
TEST(Proofs, AreAboutTheNumbersAsWritten) {
  const std::string market = "%%MatrixMarket matrix ";
  const std::vector<std::pair<std::string, bool>> cases{
      {"1,0.1\n10,1\n", false},
      {"1,0.1\n9.99999999999999999999999,1\n", true},
      {"1;0,2\n-5;1\n", false},
      {"1 -1/7\n7 1\n", false},
      {"1,1D-3\n1e+3,1\n", false},
      {"1,0.28+0.96j\n1,1\n", false},
      {"1,3/5-4/5i\n0.99999999999999999999,1\n", true},
      {market + "coordinate real general\n2 2 5\n1 1 1\n2 2 1\n1 2 0.1\n1 2 0.7\n2 1 1.25\n", false},
      {market + "array complex hermitian\n2 2\n1 0\n0.6 0.8\n1 0\n", false},
      {market + "array complex hermitian\n2 2\n1 0\n0.6 -0.79999999999999999999\n1 0\n", true}};
  for (const auto& [psi, effective] : cases) {
    const auto json = analysed("1,0\n0,1\n", psi);
    EXPECT_TRUE(json["certified"] == true && json["marginal"] == true) << psi;
    EXPECT_EQ(json["effective"], effective) << psi;
  }
  EXPECT_GT(analysed("1\n", "2.00000000000000000001\n")["spectral_radius_bounds"][1].get<double>(), 1);
  EXPECT_LT(analysed("1\n", "1.99999999999999999999\n")["spectral_radius_bounds"][0].get<double>(), 1);
  EXPECT_EQ(analysed("1,0\n0,1\n", "3,1\n21,7\n", "--normalize")["effective"], false);
}

TEST(Proofs, TheRankIsExact) {
  std::string hilbert;
  for (int i = 0; i < 14 * 14; ++i) hilbert += fmt::format("1/{}{}", i / 14 + i % 14 + 1, i % 14 == 13 ? '\n' : ',');
  const auto spans = analysed(hilbert), dependent = analysed("0.1,0.2,0.3\n0.4,0.5,0.6\n0.7,0.8,0.9\n");
  EXPECT_TRUE(spans["rank"] == 14 && spans["effective"] == true && spans["marginal"] == true);
  EXPECT_TRUE(dependent["rank"] == 2 && dependent["effective"] == false && dependent["certified"] == true);
  EXPECT_NEAR(dependent["witness"][1].get<double>(), 2 / std::sqrt(6), 1e-14);
}

TEST(Proofs, WhereNoneIsReachedItSaysSo) {
  const auto json = analysed("1,0\n0,1\n", "1,1\n1,1e-99999\n", "--swap");
  EXPECT_TRUE(json["certified"] == true || json["effective"] == false);
  const auto open = analysed("1,1e-99999\n0,1\n", "1,0.5\n2,1\n");
  EXPECT_TRUE(open["certified"] == false && open["effective"] == false);
  EXPECT_THAT(open["reason"].get<std::string>(), HasSubstr("no proof was reached"));
}

}  // namespace
}  // namespace kacz::test
