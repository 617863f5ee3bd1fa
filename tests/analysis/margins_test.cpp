#include "analysis/margins.hpp"

#include "kernels/lapack.hpp"
#include "support/shell.hpp"

namespace kacz::test {
namespace {

using detail::singular_values;

template <Scalar S>
DensePair<S> oblique(Index rows, Index columns, double mismatch, std::uint64_t seed) {
  const Rows<S> phi = gaussian<S>(rows, columns, seed);
  return DensePair<S>(phi, phi + mismatch * gaussian<S>(rows, columns, seed + 1000)).normalized();
}

// The mean of P ⊗ conj(P), as a matrix of d² x d².
template <Scalar S>
double kronecker_radius(const DensePair<S>& pair, double relax) {
  const Index d = pair.dimension();
  Matrix<S> mean = Matrix<S>::Zero(d * d, d * d);
  for (Index n = 0; n < pair.size(); ++n) {
    const Matrix<S> p =
        Matrix<S>::Identity(d, d) - relax * pair.psi().row(n).transpose() * pair.phi().row(n).conjugate();
    for (Index i = 0; i < d * d; ++i) mean.block(i / d * d, i % d * d, d, d) += p(i / d, i % d) * p.conjugate();
  }
  return detail::eigenvalues<S>(mean / pair.size()).cwiseAbs().maxCoeff();
}

template <class S>
class MarginsOf : public testing::Test {};
TYPED_TEST_SUITE(MarginsOf, Scalars);

TYPED_TEST(MarginsOf, RandomPairsAreThoseThatBruteForceFinds) {
  using S = TypeParam;
  int effective = 0, growing = 0;
  for (int seed = 0; seed < 40; ++seed) {
    const Index d = 1 + seed % 5;
    const double relax = 0.4 + 0.3 * (seed % 6);
    const DensePair<S> pair = oblique<S>(d - 1 + seed % 7 + (d == 1 ? 1 : 0), d, 0.22 * (seed % 4), seed);
    const Margins found = margins(pair, relax);
    EXPECT_NEAR(found.random_radius.value, kronecker_radius(pair, relax), 1e-8) << seed;

    const Matrix<Complex> r = sweep_matrix(DensePair<S>(pair.phi(), relax * pair.psi())).template cast<Complex>();
    if (detail::eigenvalues(r).cwiseAbs().maxCoeff() > 1 - 1e-9) {
      EXPECT_EQ(found.stability_radius.value, 0) << seed;
      continue;
    }
    const auto least = [&](double angle) {
      return singular_values<Complex>(std::polar(1.0, angle) * Matrix<Complex>::Identity(d, d) - r).minCoeff();
    };
    double best = 0, largest = 1;
    for (const double spacing : {2 * pi / 600, 4e-5, 2e-7}) {
      const double centre = best;
      for (int j = -300; j <= 300; ++j) best = least(centre + j * spacing) < least(best) ? centre + j * spacing : best;
    }
    EXPECT_NEAR(found.stability_radius.value / least(best), 1, 1e-6) << seed;
    Matrix<Complex> power = r;
    for (int j = 0; j < 1000; ++j, power *= r) largest = std::max(largest, singular_values(power)[0]);
    EXPECT_NEAR(found.transient_growth.value, largest, 1e-9) << seed;
    ++effective;
    growing += largest > 1.01 ? 1 : 0;
  }
  EXPECT_GE(effective, 12);
  EXPECT_GE(growing, 2);
}

// The eigenvalue nearest to the circle is not where the least perturbation reaches it.
TEST(Margins, NoDipHidesAwayFromTheOutermostEigenvalue) {
  Matrix<Complex> r = Matrix<Complex>::Zero(3, 3);
  r.diagonal() << 0.999, std::polar(0.99, 2.0), std::polar(0.99, 2.0);
  r(1, 2) = 3;
  EXPECT_NEAR(detail::distance_to_circle(r, 0).value, (std::sqrt(9 + 4e-4) - 3) / 2, 1e-11);
  EXPECT_NEAR(detail::largest_power(r, 0).value, 3 * 100 * std::pow(0.99, 99),
              0.01);  // j · 3 · 0.99^(j − 1), at j = 100
  EXPECT_NEAR(detail::pseudospectrum(r, 1, 3)(1, 2), 0.001, 1e-4);
}

// For two unit vectors at the angle θ, the mean square has the factor (1 + cos² θ) / 2.
TEST(Margins, OfTwoLinesAreInClosedFormHoweverCloseTheyAre) {
  for (const double angle : {1.2, 0.1, 1e-3}) {
    const Margins found = margins(DensePair<double>(Rows<double>{{1e8, 0}, {std::cos(angle), std::sin(angle)}}));
    EXPECT_NEAR((1 - found.random_radius.value) / (std::pow(std::sin(angle), 2) / 2), 1, 1e-6);
    EXPECT_NEAR((2 - found.best_relax->relax) / (2 - 2 / (1 + std::sin(angle))), 1, 1e-4);  // Young's
    EXPECT_EQ(found.transient_growth.value, 1);
  }
}

TEST(Margins, AreWithheldWhereDoublesCannotGiveThem) {
  Rows<double> phi = Rows<double>::Identity(2, 2);
  phi(1, 0) = 1;
  phi(1, 1) = 1e-9;
  const Margins close = margins(DensePair<double>(phi));
  EXPECT_TRUE(std::isnan(close.stability_radius.value));
  EXPECT_LT(close.stability_radius.bounds.upper, 1e-12);

  const Margins lost = margins(DensePair<double>(Rows<double>{{1, 0}, {0, 1}}, Rows<double>{{1, 2}, {2, 1}}));
  EXPECT_FALSE(lost.best_relax);
  EXPECT_TRUE(std::isinf(lost.transient_growth.value));
}

// Every step is triangular, so the factor is 1 − ω (2 − ω) / d, however far from normal they are.
TEST(Margins, TheRandomRadiusIsRightOrWithheld) {
  int given = 0;
  for (const Index d : {2, 3, 4, 10, 20}) {
    for (const double coupling : {0.1, 1.0, 2.0, 5.0, 30.0}) {
      Rows<double> psi = Rows<double>::Identity(d, d);
      psi.diagonal(1).setConstant(coupling);
      for (const double relax : {0.5, 1.0, 1.5}) {
        const Estimate found = detail::random_radius(DensePair<double>(Rows<double>::Identity(d, d), psi), relax);
        const double exact = 1 - relax * (2 - relax) / static_cast<double>(d);
        EXPECT_TRUE(found.bounds.lower <= exact && exact <= found.bounds.upper)
            << d << " " << coupling << " " << relax << ": " << found.value;
        given += std::isnan(found.value) ? 0 : 1;
      }
    }
  }
  EXPECT_GE(given, 10);
}

TEST(Margins, FollowTheOptionsOfAnAnalysis) {
  const Folder folder;
  folder.write("phi.csv", "2\n");
  folder.write("psi.csv", "0.25\n");
  const auto json = [&](const std::string& more) {
    return shell(folder, "kacz analyze matrix --phi phi.csv --psi psi.csv --json " + more).json();
  };
  EXPECT_NEAR(json("--relax 0.6")["spectral_radius"], 0.7, 1e-15);
  EXPECT_NEAR(json("--relax 0.6 --method classical")["random_radius"], 0.16, 1e-12);
  EXPECT_NEAR(json("--relax 0.6")["best_relax"]["relax"], 2, 1e-7);
  EXPECT_EQ(json("--relax 4")["effective"], false);
  EXPECT_TRUE(json("--extras none")["stability_radius"].is_null());
  EXPECT_THAT(json("--out o")["warnings"].get<std::vector<std::string>>(), warns("<psi, phi> is 0.5"));
  EXPECT_THAT(contents(folder.path() / "o/pseudospectrum.svg"), HasSubstr("unit circle"));
}

}  // namespace
}  // namespace kacz::test
