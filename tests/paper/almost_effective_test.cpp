#include "paper/properties.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(CzajaTanis, TheBoundIsOneMinusTheLowerFrameBoundOfH) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Rows<S> e = draw.units();
    const Section section = section_of(e);
    const Vector<S> x = draw.vector();
    RC_ASSERT(section.almost_effective_bound < 1);
    RC_ASSERT(std::abs(1 - section.almost_effective_bound - frame_bounds(literal_auxiliary(e, e)).lower) < 1e-12);
    RC_ASSERT((x - literal_iterate(DensePair<S>(e), x, draw.m)).squaredNorm() <=
              (section.almost_effective_bound + 1e-12) * x.squaredNorm());
    const Section few = section_of<S>(e.topRows(draw.d - 1));
    RC_ASSERT(few.almost_effective_bound == 1 && few.auxiliary_frame_bounds.lower == 0);
  });
}

TEST(Szwarc, AParsevalFrameIsTheAuxiliarySequenceOfUnitVectors) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Rows<S> f = parseval_frame(auxiliary_sequence(draw.units())), b = effective_sequence(f);
    RC_ASSERT(are_close(b.rowwise().norm(), Vector<double>::Ones(draw.m), 1e-12));
    RC_ASSERT(are_close(literal_auxiliary(b, b), f, 1e-11));
  });
}

TEST(Szwarc, TheConstructionIsStableWhereTheForwardOneIsNot) {
  const Rows<double> f = parseval_frame(auxiliary_sequence(unit_vectors<double>(gaussian<double>(200, 60, 1)))),
                     b = effective_sequence(f);
  EXPECT_TRUE(are_close(b.transpose() * f, Matrix<double>::Identity(60, 60), 1e-12));
  EXPECT_TRUE(are_close(literal_auxiliary(b, b), f, 1e-12));
  EXPECT_THAT([&] { effective_sequence<double>(2 * f); }, refuses("Parseval"));
}

TEST(LemmaOnDualFrames, TheyAreTheAuxiliarySequencesOfASymmetricEffectivePair) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Rows<S> g = mapped(draw.invertible(), auxiliary_sequence(draw.units()));
    const DensePair<S> pair = pair_from_dual_frames(g);
    RC_ASSERT(are_close(literal_auxiliary(pair.phi(), pair.psi()), g, 1e-9));
    RC_ASSERT(are_close(literal_auxiliary(pair.psi(), pair.phi()), canonical_dual(g), 1e-9));
    RC_ASSERT(theorem_conditions(pair).symmetric_effective);
    RC_ASSERT_THROWS_AS(pair_from_dual_frames<S>(g.replicate(2, 1)), InputError);
  });
}

TEST(TheoremOnAlmostEffectiveSequences, XIsRecoveredFromItsProductsWithH) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Rows<S> e = draw.units(), h = literal_auxiliary(e, e);
    const DensePair<S> pair = pair_from_almost_effective(e);
    const Vector<S> x = draw.vector();
    RC_ASSERT(are_close(auxiliary_sequence(pair), h, 1e-10));
    RC_ASSERT(are_close(auxiliary_sequence(pair.swapped()), canonical_dual(h), 1e-9));
    RC_ASSERT(are_close(pair.psi().transpose() * (h.conjugate() * x), x, 1e-10));
  });
}

TEST(AugmentedAlgorithm, FollowsTheTwoStateRecurrenceToX) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Rows<S> e = draw.units(), psi = pair_from_almost_effective(e).psi();
    const Rows<S> phi = Vector<double>::LinSpaced(draw.m, 0.1, 30).asDiagonal() * e;
    const Vector<S> signal = draw.vector();
    const auto pair = std::make_shared<AugmentedPair<S>>(phi);
    Kaczmarz<S> solver(pair);
    Vector<S> x = Vector<S>::Zero(draw.d), y = x;
    for (Index n = 0; n < draw.m; ++n) {
      const S c = e.row(n).dot(signal - x);
      x += c * e.row(n).transpose();
      y += c * psi.row(n).transpose();
      solver.step(n, phi.row(n).dot(signal));
      RC_ASSERT(are_close(pair->answer(solver.x()), y, 1e-8));
    }
    RC_ASSERT(are_close(y, signal, 1e-10));
  });
}

TEST(AugmentedAlgorithm, GivesTheProjectionFromVectorsOrFromTheirGramMatrix) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Matrix<S> into = draw.matrix(draw.d + 2, draw.d);
    const Rows<S> phi = draw.units() * parseval_frame<S>(into).transpose();
    const Vector<S> x = draw.matrix(draw.d + 2, 1), b = phi.conjugate() * x;
    const Vector<S> projection = into * (into.adjoint() * into).inverse() * into.adjoint() * x;
    const AugmentedPair<S> vectors(phi), gram(draw.m, [&](Index n, Index k) { return phi.row(n).dot(phi.row(k)); });
    RC_ASSERT(are_close(vectors.answer(solve(vectors, b).x), projection, 1e-9));
    RC_ASSERT(are_close(phi.transpose() * gram.answer(solve(gram, b).x), projection, 1e-9));
  });
}

}  // namespace
}  // namespace kacz::test
