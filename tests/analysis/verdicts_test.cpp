#include <Eigen/Eigenvalues>

#include "support/support.hpp"

namespace kacz::test {
namespace {

Rows<double> lines_apart(double angle) { return Rows<double>{{1, 0}, {std::cos(angle), std::sin(angle)}}; }

TEST(Verdict, TwoLinesConvergeAtTheCosineOfTheirAngle) {
  const Verdict<double> verdict = effectiveness(DensePair<double>(lines_apart(0.3)));
  EXPECT_NEAR(verdict.rate, std::cos(0.3), 1e-15);
  EXPECT_TRUE(verdict.effective && !verdict.marginal && !verdict.witness);
  EXPECT_NEAR(random_contraction(DensePair<double>(lines_apart(0.3))), (1 + std::cos(0.3)) / 2, 1e-15);
  EXPECT_TRUE(effectiveness(DensePair<double>(lines_apart(1e-6))).effective);
}

TEST(Verdict, WhereRoundingCouldDecideItSaysSo) {
  for (const double angle : {1e-8, 1e-17}) {
    const Verdict<double> verdict = effectiveness(DensePair<double>(lines_apart(angle)));
    EXPECT_TRUE(verdict.effective && verdict.certified && verdict.marginal) << verdict.reason;
  }
  const Rows<double> lines{{1, 0}, {3, 4}};
  const Verdict<double> rotation = effectiveness(DensePair<double>(lines, Rows<double>{{2, 0}, {0.5, 0.125}}));
  EXPECT_TRUE(!rotation.effective && rotation.certified && rotation.marginal) << rotation.reason;
  const Verdict<double> dependent = effectiveness(DensePair<double>(Rows<double>{{1, 2}, {2, 4}, {-3, -6}}));
  EXPECT_FALSE(dependent.marginal);
  EXPECT_THAT(dependent.reason, HasSubstr("span only 1 of 2"));
}

TEST(Verdict, ANilpotentSweepIsEffectiveThoughItsEigenvaluesAreIllConditioned) {
  Rows<double> psi = Rows<double>::Identity(12, 12);
  psi.diagonal(-1).setOnes();
  const auto rotation = dense_operator<double>(parseval_frame<double>(gaussian<double>(12, 12, 1)));
  EXPECT_TRUE(effectiveness(transformed(DensePair<double>(Rows<double>::Identity(12, 12), psi), rotation)).effective);
}

TEST(Verdict, TheWitnessOfARealPairIsRealAndIsNotRecovered) {
  const DensePair<double> spiral(lines_apart(0.7), 2.2 * lines_apart(0.7));  // complex eigenvalues of size 1.2
  const Verdict<double> verdict = effectiveness(spiral);
  ASSERT_TRUE(!verdict.effective && !verdict.marginal);
  EXPECT_NEAR(verdict.spectral_radius, 1.2, 1e-14);
  EXPECT_GT((*verdict.witness - solve(spiral, spiral.measure_all(*verdict.witness), {.sweeps = 50}).x).norm(), 1000);
}

TEST(Conditions, AreFlaggedWhereDoublesCannotTestThem) {
  const auto findings = [](const Rows<double>& phi) { return analyze_pair(DensePair<double>(phi)); };
  EXPECT_TRUE(findings(Rows<double>{{3, 0}, {1, 2}, {0, 50}}).tests_reliable);
  for (const Rows<double>& phi :
       {Rows<double>{{1e4, 0}, {0, 1e-4}}, Rows<double>{{1e5, 1e5}, {1e-5, -1e-5}}, Rows<double>{{1, 0}, {1, 1e-6}}})
    EXPECT_FALSE(findings(phi).tests_reliable);
  // The only T is [1 1e-11; 0 1e-12], which is not symmetric.
  const auto skew = analyze_pair(DensePair<double>(Rows<double>{{1, 0}, {0, 1e6}}, Rows<double>{{1, 0}, {1e-5, 1e-6}}));
  EXPECT_FALSE(skew.t || skew.conditions.hypotheses);
  EXPECT_NEAR(DensePair<double>(Rows<double>{{2e12, 2e-12}}, Rows<double>{{-1e-12, 2e12}}).normalized().diagonal()[0],
              1, 1e-15);
}

TEST(RandomContraction, IsTheWorstMeanOfOneStep) {
  const Rows<Complex> phi = gaussian<Complex>(12, 3, 1);
  const DensePair<Complex> pair = DensePair<Complex>(phi, phi + 0.2 * gaussian<Complex>(12, 3, 2)).normalized();
  std::vector<double> weights;
  Matrix<Complex> mean = Matrix<Complex>::Zero(3, 3);
  for (Index n = 0; n < 12; ++n) {
    const Matrix<Complex> step =
        Matrix<Complex>::Identity(3, 3) - pair.psi().row(n).transpose() * phi.row(n).conjugate();
    mean += weights.emplace_back(n + 1) / 78 * step.adjoint() * step;
  }
  EXPECT_NEAR(random_contraction(pair, weights), mean.operatorNorm(), 1e-13);
}

TEST(Defect, IterationAgreesWithTheDenseMatrix) {
  const Rows<Complex> phi = unit_vectors<Complex>(gaussian<Complex>(1001, 6, 1));
  const DensePair<Complex> pair(phi, phi + 0.05 * gaussian<Complex>(1001, 6, 2));
  EXPECT_NEAR(partial_isometry_defect(pair), partial_isometry_defect(v_matrix(pair)), 1e-7);
}

TEST(Section, AGramMatrixGivesWhatItsVectorsGive) {
  const Rows<Complex> phi = gaussian<Complex>(9, 5, 1);
  const Section vectors = section_of(phi),
                gram = section_of(9, [&](Index n, Index k) { return phi.row(n).dot(phi.row(k)); }, 5);
  EXPECT_NEAR(gram.almost_effective_bound, vectors.almost_effective_bound, 1e-13);
  EXPECT_NEAR(gram.classical_defect, vectors.classical_defect, 1e-13);
  EXPECT_NEAR(gram.bounds.upper, vectors.bounds.upper, 1e-12);
}

}  // namespace
}  // namespace kacz::test
