#include <algorithm>

#include <kacz/analysis/findings.hpp>
#include <kacz/frames/auxiliary.hpp>
#include <kacz/frames/constructions.hpp>
#include <kacz/frames/frames.hpp>

#include "analysis/conditions.hpp"
#include "analysis/exact_pair.hpp"
#include "core/numbers.hpp"
#include "frames/span.hpp"

namespace kacz {
namespace {

constexpr Index shown = 128;  // rows and columns of a heat map

// The size and its halves, descending. A symmetric range of modes stays one.
std::vector<Index> halvings(Index size) {
  std::vector<Index> sizes{size};
  while (sizes.back() > 2) sizes.push_back(size % 2 == 1 ? sizes.back() / 4 * 2 + 1 : sizes.back() / 2);
  return sizes;
}

}  // namespace

template <Scalar S>
PairFindings<S> detail::analyze_exact_pair(const DensePair<S>& given, const ExactPair& exact) {
  PairFindings<S> found;
  const Judgement<S> judged = judge(given, exact, thorough);
  const DensePair<S> pair = exact.relax == 1 ? given : DensePair<S>(given.phi(), exact.relax * given.psi());
  found.verdict = judged.verdict;
  ExactPair reverse = exact.swapped();
  reverse.reversed = true;
  found.swapped = exact.classical ? found.verdict : judge(given.swapped(), reverse, thorough).verdict;
  found.dimension = pair.dimension();
  found.rank = judged.rank;
  found.gramian_positive = is_gramian_positive(pair);
  if (found.gramian_positive) found.t = positive_operator(pair);
  found.random_contraction = random_contraction(pair);
  found.partial_isometry_defect = partial_isometry_defect(pair);
  if (std::isfinite(found.verdict.spectral_radius + found.swapped.spectral_radius)) {
    found.conditions = detail::conditions_given(pair, found.verdict, found.swapped, found.t.has_value(), found.rank);
  }
  found.tests_reliable = detail::are_tests_reliable(pair, found);
  for (const Index size : halvings(pair.size())) {
    found.sections.insert(found.sections.begin(), section_of<S>(pair.phi().topRows(size)));
  }
  const Index count = std::min(shown, pair.size());
  const DensePair<S> leading(pair.phi().topRows(count), pair.psi().topRows(count));
  found.gram = mixed_gramian(leading).cwiseAbs();
  found.v = v_matrix(leading).cwiseAbs();
  return found;
}

template <Scalar S>
PairFindings<S> analyze_pair(const DensePair<S>& pair) {
  return detail::analyze_exact_pair(pair, detail::exact_pair(pair));
}

#define KACZ_INSTANTIATE(S)                                                                   \
  template PairFindings<S> detail::analyze_exact_pair(const DensePair<S>&, const ExactPair&); \
  template PairFindings<S> analyze_pair(const DensePair<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

SequenceFindings analyze_sequence(Index size, const GramPair<Complex>::Entry& gram, std::optional<Index> dimension) {
  SequenceFindings found;
  for (const Index part : halvings(size)) {
    found.sections.insert(found.sections.begin(), section_of(part, gram, dimension));
  }
  const Index count = std::min(shown, size);
  const Matrix<Complex> leading = Matrix<Complex>::NullaryExpr(count, count, gram);
  const Vector<double> scales = leading.diagonal().real().cwiseSqrt().cwiseInverse();
  Matrix<Complex> inverse = Matrix<Complex>::Identity(count, count);
  detail::solve_unit_lower<Complex>(scales.asDiagonal() * leading * scales.asDiagonal(), inverse);
  found.gram = leading.cwiseAbs();
  found.u = (inverse - Matrix<Complex>::Identity(count, count)).cwiseAbs();
  return found;
}

}  // namespace kacz
