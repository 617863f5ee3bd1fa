#include "paper/properties.hpp"
#include "support/support.hpp"

namespace kacz::test {
namespace {

TEST(TransformedPairs, AreEffectiveExactlyWhenTheOriginalIs) {
  std::array<int, 2> seen{};
  for_both_fields([&]<Scalar S>(Draw<S> draw) {
    const DensePair<S> pair = draw.unrelated();
    const Matrix<S> t = draw.invertible();
    const DensePair<S> image = transformed(pair, dense_operator(t));
    const Vector<S> x = draw.vector(),
                    expected = t.adjoint().inverse() * literal_iterate<S>(pair, t.adjoint() * x, draw.m);
    RC_ASSERT(are_close(literal_iterate(image, x, draw.m), expected, 1e-10 * (1 + expected.norm())));
    const bool effective = effectiveness(pair).effective;
    RC_ASSERT(effectiveness(image).effective == effective);
    ++seen[effective ? 1 : 0];
  });
  EXPECT_THAT(seen, testing::Each(testing::Gt(0)));
}

TEST(TransformedSequences, AreSymmetricEffectiveExactlyWhenTheSequenceIsEffective) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    Rows<S> e = draw.units();
    const auto t = dense_operator(draw.invertible());
    RC_ASSERT(theorem_conditions(transformed(DensePair<S>(e), t)).symmetric_effective);
    e.col(0).setZero();
    const DensePair<S> image = transformed(DensePair<S>(e), t);
    // Rounding the images can make them span again, but only just.
    for (const Verdict<S>& verdict : {effectiveness(image), effectiveness(image.swapped())})
      RC_ASSERT(!verdict.effective || verdict.marginal);
    RC_ASSERT(!effectiveness(DensePair<S>(e)).effective);
  });
}

TEST(LemmaOnAuxiliaryMaps, ASymmetricGramianCarriesTheMapFromGToPhi) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    draw.m = draw.d;  // then some T maps g to g̃, whatever the pair
    const auto defect = [](const DensePair<S>& pair) {
      const Matrix<S> t = Matrix<S>(auxiliary_sequence(pair.swapped()).transpose()) *
                          Matrix<S>(auxiliary_sequence(pair).transpose()).inverse();
      return (mapped(t, pair.phi()) - pair.psi()).norm();
    };
    RC_ASSERT(defect(draw.related()) < 1e-8);
    const DensePair<S> other = draw.unrelated();
    RC_PRE(!are_close(mixed_gramian(other), mixed_gramian(other).adjoint(), 1e-3));
    RC_ASSERT(defect(other) > 1e-6);
  });
}

TEST(LemmaOnRoots, TheRootOfTMapsGToH) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const DensePair<S> pair = draw.related();
    const Matrix<S> root = power_of(*positive_operator(pair), 0.5);
    RC_ASSERT(are_close(auxiliary_sequence(mapped(root, pair.phi())), mapped(root, auxiliary_sequence(pair)), 1e-10));
  });
}

TEST(LemmaOnT, TMapsGToItsCounterpart) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const DensePair<S> pair = draw.related();
    RC_ASSERT(are_close(mapped(*positive_operator(pair), auxiliary_sequence(pair)), auxiliary_sequence(pair.swapped()),
                        1e-10));
  });
}

// Both propositions, the main theorem and its finite-dimensional corollary.
TEST(MainTheorem, UnderItsHypothesesAllThreeConditionsHold) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const DensePair<S> pair = draw.related();
    const Conditions conditions = theorem_conditions(pair);
    RC_ASSERT(conditions.hypotheses && is_gramian_positive(pair));
    RC_ASSERT(conditions.partial_isometry && conditions.canonical_dual_frames && conditions.symmetric_effective);
    RC_ASSERT(are_close(*periodic_frame_operator(pair) * *positive_operator(pair), Matrix<S>::Identity(draw.d, draw.d),
                        1e-8));
  });
}

// A periodic list that meets the hypotheses is always effective. The conditions fail together for a list that is not
// repeated, where the auxiliary sequence is a frame but no Parseval frame, and hold together for Szwarc's lists.
TEST(MainTheorem, OnOneSweepTheConditionsHoldOrFailTogether) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const auto conditions = [](const DensePair<S>& pair) {
      return std::array{partial_isometry_defect(pair) < 1e-9,
                        (auxiliary_sequence(pair.swapped()) - canonical_dual(auxiliary_sequence(pair))).norm() < 1e-9,
                        sweep_matrix(pair).norm() + sweep_matrix(pair.swapped()).norm() < 1e-9};
    };
    const Rows<S> e = draw.units();
    RC_PRE(section_of(e).almost_effective_bound > 1e-6);
    RC_ASSERT(conditions(transformed(DensePair<S>(e), dense_operator(draw.invertible()))) ==
              (std::array{false, false, false}));
    RC_ASSERT(conditions(pair_from_almost_effective(e)) == (std::array{true, true, true}));
  });
}

TEST(MainTheorem, WithoutItsHypothesesTheConditionsComeApart) {
  const auto conditions = [](const Rows<double>& phi, const Rows<double>& psi) {
    const Conditions c = theorem_conditions(DensePair<double>(phi, psi));
    return std::array{c.hypotheses, c.partial_isometry, c.canonical_dual_frames, c.symmetric_effective};
  };
  const Rows<double> plane{{1, 0, 0}, {0.6, 0.8, 0}}, identity = Rows<double>::Identity(2, 2);
  EXPECT_THAT(conditions(plane, plane), ElementsAre(false, true, false, false));
  EXPECT_THAT(conditions(identity, 0.5 * identity), ElementsAre(false, false, false, true));
  EXPECT_THAT(conditions(identity, Rows<double>{{1, 2}, {2, 1}}), ElementsAre(false, false, false, false));
}

TEST(LemmaInFiniteDimension, TExistsExactlyWhenTheGramianIsPositive) {
  for_both_fields([]<Scalar S>(Draw<S> draw) {
    const Matrix<S> a = draw.invertible(), t = a * a.adjoint();
    const Rows<S> phi = draw.units();
    Vector<double> signs = Vector<double>::Ones(draw.d);
    signs[0] = -1;
    const DensePair<S> positive(phi, mapped(t, phi)),
        indefinite(phi, mapped(a * signs.asDiagonal() * a.adjoint(), phi)), skew(phi, mapped(a, phi));
    RC_ASSERT(is_gramian_positive(positive) && are_close(*positive_operator(positive), t, 1e-10));
    RC_ASSERT(!is_gramian_positive(indefinite) && !positive_operator(indefinite));
    RC_ASSERT(!is_gramian_positive(skew) && !positive_operator(skew));
  });
}

TEST(LemmaInFiniteDimension, IllConditionedAndDeficientCases) {
  const Matrix<Complex> q = parseval_frame<Complex>(gaussian<Complex>(4, 4, 1)),
                        t = q * Vector<double>{{1e-8, 1e-4, 1, 1}}.asDiagonal() * q.adjoint();
  const Rows<Complex> phi = gaussian<Complex>(9, 4, 2), few = phi.topRows(2);
  EXPECT_TRUE(are_close(*positive_operator(DensePair<Complex>(phi, mapped(t, phi))), t, 1e-14));
  const Matrix<Complex> found = *positive_operator(DensePair<Complex>(few, mapped(t, few)));
  EXPECT_TRUE(are_close(mapped(found, few), mapped(t, few), 1e-13));
  EXPECT_TRUE(power_of(found, 0.5).allFinite());
  // Positive, but ψ does not span.
  const DensePair<double> singular(Rows<double>::Identity(2, 2), Rows<double>::Ones(2, 2));
  EXPECT_TRUE(is_gramian_positive(singular));
  EXPECT_FALSE(positive_operator(singular));
}

}  // namespace
}  // namespace kacz::test
