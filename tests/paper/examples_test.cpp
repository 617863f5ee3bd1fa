#include "paper/properties.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

DensePair<double> example_pair(const std::string& number) {
  return {read_matrix(example("paper/" + number + "-phi.csv")).dense<double>(),
          read_matrix(example("paper/" + number + "-psi.csv")).dense<double>()};
}

Vector<double> error_after(const DensePair<double>& pair, const Vector<double>& x, Index steps) {
  return x - solve(pair, pair.measure_all(x), {.steps = steps}).x;
}

TEST(Example31, TwoEffectiveSequencesNeedNotBeAnEffectivePair) {
  const DensePair<double> pair = example_pair("3.1");
  EXPECT_TRUE(effectiveness(DensePair<double>(pair.phi())).effective &&
              effectiveness(DensePair<double>(pair.psi())).effective);
  EXPECT_EQ(error_after(pair, Vector<double>{{1, 4}}, 2), (Vector<double>{{2, 8}}));
  EXPECT_FALSE(effectiveness(pair).effective);
}

TEST(Example32, AnEffectivePairNeedNotBeSymmetric) {
  const DensePair<double> pair = example_pair("3.2");
  for (Index k = 0; k < 5; ++k) {
    const double size = std::ldexp(4, -static_cast<int>(k));
    EXPECT_EQ(error_after(pair, Vector<double>{{7, 4}}, 3 * k + 1), (Vector<double>{{size, size}}));
    EXPECT_EQ(error_after(pair, Vector<double>{{7, 4}}, 3 * k + 2), (Vector<double>{{-size, size}}));
    EXPECT_EQ(error_after(pair.swapped(), Vector<double>{{0, 4}}, 3 * k + 3), (Vector<double>{{1, 3}}));
  }
  const Verdict<double> verdict = effectiveness(pair), swapped = effectiveness(pair.swapped());
  EXPECT_TRUE(verdict.effective);
  EXPECT_NEAR(verdict.spectral_radius, 0.5, 1e-15);
  EXPECT_TRUE(!swapped.effective && swapped.marginal);
  EXPECT_NEAR(error_after(pair.swapped(), *swapped.witness, 300).norm(), 1, 1e-12);
}

TEST(Example33, ASymmetricEffectivePairNeedNotComeFromAnOperator) {
  const DensePair<double> pair = example_pair("3.3");
  EXPECT_EQ(error_after(pair, Vector<double>{{3, 4}}, 4).norm(), 0);
  EXPECT_TRUE(theorem_conditions(pair).symmetric_effective);
  EXPECT_EQ(mixed_gramian(pair).transpose(),
            (Matrix<double>{{1, 1, 0}, {1, 1, 1}, {0, 0, 1}}));  // the paper prints the transpose
  EXPECT_FALSE(is_gramian_positive(pair));
  EXPECT_FALSE(positive_operator(pair));
}

TEST(Example34, ASchauderBasisConvergesWithItsDualAndStallsAlone) {
  const StudyResult result = run_study(read_study(example("paper/3.4.toml")));
  for (const StudyRun& run : result.runs) {
    EXPECT_EQ(run.error.rate.kind, run.options.is("method", "dual") ? Rate::Kind::algebraic : Rate::Kind::stalled);
  }
  // No Riesz basis: the lower bound falls like n^(−2α).
  const auto sections = std::get<SequenceFindings>(analyze(find_model("babenko")).findings.measured).sections;
  EXPECT_NEAR(sections.end()[-2].bounds.lower / sections.back().bounds.lower, std::sqrt(2), 0.01);
}

TEST(Example34, ABiorthogonalPairHasPhiAsItsAuxiliarySequence) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Rows<S> phi = draw.invertible();
    RC_ASSERT(are_close(auxiliary_sequence(DensePair<S>(phi, canonical_dual(phi))), phi, 1e-12));
  });
}

}  // namespace
}  // namespace kacz::test
