#include <fmt/format.h>

#include <kacz/analysis/sections.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/frames/auxiliary.hpp>
#include <kacz/frames/frames.hpp>

#include "analysis/sweep_products.hpp"
#include "core/numbers.hpp"
#include "frames/span.hpp"
#include "kernels/lanczos.hpp"

namespace kacz {
namespace {

// Gram(h) = I − UU*, so the singular values of U follow from the spectrum of h's frame operator, and the other way.
double defect(const Eigen::ArrayXd& u_values) { return (u_values * (1 - u_values.square())).abs().maxCoeff(); }

template <Scalar S>
Section gram_section(Matrix<S> gram, Index rank) {
  const Index m = gram.rows();
  const Vector<double> scales = gram.diagonal().real().cwiseSqrt().cwiseInverse();
  const Matrix<S> lower =
      Matrix<S>(scales.asDiagonal() * gram * scales.asDiagonal()).template triangularView<Eigen::StrictlyLower>();
  Matrix<S> u = -lower;
  detail::solve_unit_lower<S>(lower, u);
  const Eigen::ArrayXd values = detail::singular_values(std::move(u)).array().min(1);
  const double bound = std::pow(values[m - rank], 2);
  const Vector<double> eigenvalues = detail::hermitian_eigenvalues(gram);
  return {m,
          {rank < m ? 0 : std::max(eigenvalues[0], 0.0), eigenvalues[m - 1]},
          bound,
          {1 - bound, 1 - std::pow(values[m - 1], 2)},
          defect(values)};
}

}  // namespace

template <Scalar S>
Section section_of(const Rows<S>& phi) {
  const DensePair<S> classical(unit_vectors(phi));
  const Index m = phi.rows(), d = phi.cols();
  const Eigen::ArrayXd h_values = detail::singular_values<S>(auxiliary_sequence(classical)).array().square().min(1);
  Section section{
      .size = m, .bounds = frame_bounds(phi), .auxiliary_frame_bounds = {m < d ? 0 : h_values[d - 1], h_values[0]}};
  // The singular values of R are √(1 − those of S), but taken from R itself they keep their digits when small.
  if (m < d) {
    section.classical_defect = partial_isometry_defect(u_matrix(classical.phi()));
  } else {
    const Eigen::ArrayXd r_values = detail::singular_values(sweep_matrix(classical)).array().min(1);
    section.almost_effective_bound = r_values[0] * r_values[0];
    section.classical_defect = defect(r_values);
  }
  return section;
}

Section section_of(Index size, const GramPair<Complex>::Entry& gram, std::optional<Index> dimension) {
  if (size < 1 || dimension.value_or(1) < 1) throw InputError("a section needs at least one vector");
  require_memory(4 * sizeof(Complex) * std::pow(size, 2), fmt::format("analysing a section of {} vectors", size));
  Matrix<Complex> matrix = Matrix<Complex>::NullaryExpr(size, size, gram);
  const Index rank = std::min(size, dimension.value_or(size));
  return detail::is_real_to_rounding(matrix) ? gram_section<double>(matrix.real(), rank)
                                             : gram_section(std::move(matrix), rank);
}

template <Scalar S>
double partial_isometry_defect(const DensePair<S>& pair) {
  if (pair.size() <= 1000) {
    const Matrix<S> v = v_matrix(pair);
    return v.allFinite() ? partial_isometry_defect(v) : detail::infinity;
  }
  const detail::SweepProducts<S> products(pair);
  const auto times = [&](const Vector<S>& u, bool adjoint) {
    Vector<S> x = Vector<S>::Zero(pair.dimension());
    return adjoint ? products.adjoint(u, x) : products.apply(u, x);
  };
  const auto defect_map = [&](bool adjoint) {
    return [&, adjoint](const Vector<S>& u) -> Vector<S> {
      return times(times(times(u, adjoint), !adjoint) - u, adjoint);
    };
  };
  return detail::lanczos_norm<S>(defect_map(false), defect_map(true), pair.size());
}

#define KACZ_INSTANTIATE(S)                    \
  template Section section_of(const Rows<S>&); \
  template double partial_isometry_defect(const DensePair<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
