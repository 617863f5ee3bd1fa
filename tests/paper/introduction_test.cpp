#include "paper/properties.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(Kaczmarz1937, PeriodicUnitVectorsAreEffectiveExactlyWhenTheySpan) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    Rows<S> e = draw.units();
    RC_ASSERT(effectiveness(DensePair<S>(e)).effective);
    e.col(0).setZero();
    const Verdict<S> verdict = effectiveness(DensePair<S>(e));
    RC_ASSERT(!verdict.effective && !verdict.marginal);
    RC_ASSERT(literal_iterate(DensePair<S>(e), *verdict.witness, 50).norm() < 1e-12);
  });
}

TEST(KwapienMycielski, EffectiveExactlyWhenTheAuxiliarySequenceIsParseval) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    Rows<S> e = draw.units();
    const Matrix<S> identity = Matrix<S>::Identity(draw.d, draw.d);
    RC_ASSERT(are_close(*periodic_frame_operator(DensePair<S>(e)), identity, 1e-10));
    e.col(0).setZero();
    RC_ASSERT(!are_close(*periodic_frame_operator(DensePair<S>(unit_vectors(e))), identity, 0.5));
  });
}

TEST(HallerSzwarc, TheGramMatrixOfHIsIMinusUUStar) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Rows<S> e = draw.units(), h = auxiliary_sequence(e);
    const Matrix<S> identity = Matrix<S>::Identity(draw.m, draw.m), u = u_matrix(e);
    RC_ASSERT(are_close((identity + u) * (identity + m_matrix(e)), identity, 1e-12));
    RC_ASSERT(are_close(h * h.adjoint(), identity - u * u.adjoint(), 1e-12));
    RC_ASSERT(std::abs(section_of(e).classical_defect - (u * u.adjoint() * u - u).operatorNorm()) < 1e-12);
  });
}

TEST(HallerSzwarc, ASectionIsNoProof) {
  const Rows<double> lines{{1, 0}, {std::cos(0.3), std::sin(0.3)}};
  const auto defect = [&](Index sweeps) {
    return partial_isometry_defect(DensePair<double>(lines.replicate(sweeps, 1)));
  };
  EXPECT_NEAR(defect(1), std::cos(0.3) * std::pow(std::sin(0.3), 2), 1e-15);
  EXPECT_GT(defect(5), defect(1));
  EXPECT_NEAR(defect(200) / std::pow(std::cos(0.3), 399), 1, 1e-5);
  EXPECT_TRUE(theorem_conditions(DensePair<double>(lines)).partial_isometry);
}

TEST(Frames, BoundsDualsAndParsevalFramesAreAsDefined) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Rows<S> f = mapped(draw.invertible(), draw.units());
    const Vector<S> x = draw.vector();
    const Matrix<S> s = frame_operator(f).section(draw.d, draw.d);
    RC_ASSERT(are_close(s * x, synthesis_operator(f)(analysis_operator(f)(x)), 1e-11));
    RC_ASSERT(std::abs(analysis_operator(f)(x)[0] - Euclidean<S>{draw.d}.inner(x, f.row(0).transpose())) < 1e-12);
    RC_ASSERT(std::abs(frame_bounds(f).upper - s.operatorNorm()) +
                  std::abs(frame_bounds(f).lower - 1 / s.inverse().operatorNorm()) <
              1e-10);
    RC_ASSERT(std::abs(riesz_bounds(f).lower - (draw.m > draw.d ? 0 : frame_bounds(f).lower)) < 1e-12);
    RC_ASSERT(are_close(canonical_dual(f), mapped(s.inverse(), f), 1e-10));
    RC_ASSERT(are_close(parseval_frame(f), mapped(power_of(s, -0.5), f), 1e-10));
  });
}

TEST(DualAlgorithm, ItsIteratesAreSumsOverTheAuxiliarySequence) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const DensePair<S> pair = draw.unrelated();
    const Vector<S> x = draw.vector(), last = literal_iterate(pair, x, draw.m);
    const Rows<S> g = auxiliary_sequence(pair);
    const double tolerance = 1e-12 * (1 + g.norm());
    RC_ASSERT(are_close(solve(pair, pair.measure_all(x)).x, last, 10 * tolerance));
    RC_ASSERT(are_close(g, literal_auxiliary(pair.phi(), pair.psi()), tolerance));
    RC_ASSERT(are_close(pair.psi().transpose() * (g.conjugate() * x), last, 10 * tolerance));
    RC_ASSERT(are_close(sweep_matrix(pair) * x, x - last, 10 * tolerance));
    RC_ASSERT(are_close(pair.phi() + v_matrix(pair) * pair.phi(), g, tolerance));
    RC_ASSERT(std::abs(n_matrix(pair)(1, 0) - pair.psi().row(0).dot(pair.phi().row(1))) < 1e-13);
  });
}

TEST(DualAlgorithm, LongAuxiliarySequencesAreComputedInBlocks) {
  const Rows<Complex> phi = unit_vectors<Complex>(gaussian<Complex>(200, 30, 1)),
                      psi = phi + 0.02 * gaussian<Complex>(200, 30, 2);
  EXPECT_TRUE(are_close(auxiliary_sequence(DensePair<Complex>(phi, psi)), literal_auxiliary(phi, psi), 1e-12));
}

}  // namespace
}  // namespace kacz::test
