#include <fmt/format.h>

#include <kacz/core/limits.hpp>
#include <kacz/frames/augmented_pair.hpp>
#include <kacz/frames/auxiliary.hpp>
#include <kacz/frames/frames.hpp>

#include "core/numbers.hpp"
#include "frames/span.hpp"

namespace kacz {
namespace {

// The rows ψ_n / ‖φ_n‖, the condition number of S^(1/2), and its rank. Zero vectors take no part.
template <Scalar S>
std::tuple<Rows<S>, double, Index> augmented_synthesis(const Rows<S>& phi) {
  constexpr double copies = 12;  // the auxiliary sequences, the frame operator's decomposition and their work space
  require_memory(copies * sizeof(S) * static_cast<double>(phi.size()), "the augmented method's dense set-up");
  const Vector<double> norms = phi.rowwise().norm();
  std::vector<Index> kept;
  for (Index n = 0; n < phi.rows(); ++n) {
    if (norms[n] > 0) kept.push_back(n);
  }
  Rows<S> synthesis = Rows<S>::Zero(phi.rows(), phi.cols());
  if (kept.empty()) return {synthesis, 1, 0};

  const detail::Span<S> span(auxiliary_sequence(unit_vectors<S>(phi(kept, Eigen::indexing::all))));
  const Matrix<S> psi = span.embed(detail::szwarc_sequence(span.parseval), -1);
  for (Index i = 0; i < psi.rows(); ++i) synthesis.row(kept[i]) = psi.row(i) / norms[kept[i]];
  return {synthesis, span.roots[0] / span.roots[span.rank() - 1], span.rank()};
}

// Independent vectors have ψ_n = S⁻¹ h_n, whose coefficients are the columns of G⁻¹ (I + L).
template <Scalar S>
std::optional<std::pair<Rows<S>, double>> independent_synthesis(const Matrix<S>& gram) {
  const detail::Lu<S> lu(gram);
  if (lu.reciprocal_condition() < 1e-9) return std::nullopt;
  const Vector<double> scales = gram.diagonal().real().cwiseInverse();
  return {{lu.solve(Matrix<S>(gram.template triangularView<Eigen::Lower>()) * scales.asDiagonal()).transpose(),
           1 / lu.reciprocal_condition()}};
}

}  // namespace

template <Scalar S>
AugmentedPair<S>::AugmentedPair(const Rows<S>& phi) : classical_(std::make_shared<DensePair<S>>(phi)) {
  std::tie(synthesis_, amplification_, rank_) = augmented_synthesis(phi);
}

template <Scalar S>
AugmentedPair<S>::AugmentedPair(Index size, const typename GramPair<S>::Entry& gram)
    : classical_(std::make_shared<GramPair<S>>(GramPair<S>::classical(size, gram))), rank_(size) {
  require_memory(4 * sizeof(S) * std::pow(size, 2), fmt::format("the augmented method on {} vectors", size));
  Matrix<S> g = Matrix<S>::NullaryExpr(size, size, gram);
  const auto adopt = [this](const auto& found) {
    if (found) std::tie(synthesis_, amplification_) = std::pair(found->first.template cast<S>(), found->second);
    return found.has_value();
  };
  if (detail::is_real_to_rounding(g) ? adopt(independent_synthesis<double>(g.real()))
                                     : adopt(independent_synthesis(g))) {
    return;
  }
  // Otherwise take coordinates in the part of the span that the Gram matrix resolves.
  const Vector<double> values = detail::hermitian_eigenvalues(g, true);
  const Index rank = (values.array() > 1e-12 * values[size - 1]).count();
  const Vector<double> roots = values.tail(rank).cwiseSqrt();
  const auto [psi, condition, kept] = augmented_synthesis<S>(g.rightCols(rank).conjugate() * roots.asDiagonal());
  rank_ = kept;
  synthesis_ = detail::product<S>(psi * roots.cwiseInverse().asDiagonal(), g.rightCols(rank), detail::Form::plain,
                                  detail::Form::transposed);
  amplification_ = values[size - 1] / values[size - rank];
}

template <Scalar S>
S AugmentedPair<S>::measure(Index n, const Vector<S>& state) const {
  return classical_->measure(n, state.head(classical_->dimension()));
}

template <Scalar S>
void AugmentedPair<S>::add(Index n, S c, Vector<S>& state) const {
  Vector<S> x = state.head(classical_->dimension());
  classical_->add(n, c, x);
  state.head(x.size()) = x;
  state.tail(x.size()) += c * synthesis_.row(n).transpose();
}

template class AugmentedPair<double>;
template class AugmentedPair<Complex>;

}  // namespace kacz
