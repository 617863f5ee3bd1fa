#include <Eigen/Householder>
#include <Eigen/Jacobi>
#include <fmt/format.h>

#include <kacz/frames/auxiliary.hpp>
#include <kacz/frames/constructions.hpp>

#include "core/numbers.hpp"
#include "frames/span.hpp"

namespace kacz {
namespace detail {

// Solving for b_0, b_1, … in turn is unstable. Backward it is stable: for n = m − 1, …, 0 take a unit vector b_n
// orthogonal to the range of R = Σ_{k>n} b_k f_k*. R ends unitary, and the R* b_n are the answer.
//
// R is kept as Q T. In a basis that ends with f_0, to which every later f_k is orthogonal, the last row of T stays
// zero, so b_n is the last column of Q. Adding b_n f_n* writes f_n* into that row, and d − 1 rotations clear it again.
template <Scalar S>
Matrix<S> szwarc_sequence(const Matrix<S>& parseval) {
  const Index m = parseval.rows(), d = parseval.cols();
  if (m == d) return parseval;  // an orthonormal basis is its own auxiliary sequence

  // A reflection that takes f_0 to the first axis, and then the axes in reverse.
  Vector<S> reflector(d - 1), workspace(m);
  S tau = 0;
  double beta = 0;
  Vector<S>(parseval.row(0).transpose()).makeHouseholder(reflector, tau, beta);
  Matrix<S> f = parseval.transpose();
  f.applyHouseholderOnTheLeft(reflector, tau, workspace.data());
  f.colwise().reverseInPlace();

  Rows<S> work = Rows<S>::Zero(d, 2 * d);  // [T | Q*]
  work.rightCols(d).setIdentity();
  Matrix<S> b(d, m);
  for (Index n = m - 1; n >= 0; --n) {
    b.col(n) = work.row(d - 1).tail(d).adjoint();
    work.row(d - 1).head(d) = f.col(n).adjoint();
    if (n > 0) work(d - 1, d - 1) = 0;  // rounding
    for (Index j = 0; j + 1 < d; ++j) {
      Eigen::JacobiRotation<S> rotation;
      rotation.makeGivens(work(j, j), work(d - 1, j));
      work.rightCols(2 * d - j).applyOnTheLeft(j, d - 1, rotation.adjoint());
      work(d - 1, j) = 0;
    }
  }
  b = product<S>(product<S>(work.leftCols(d), work.rightCols(d), Form::adjoint), b);
  b.colwise().reverseInPlace();
  b.applyHouseholderOnTheLeft(reflector, conjugate(tau), workspace.data());
  return b.transpose();
}

template Matrix<double> szwarc_sequence(const Matrix<double>&);
template Matrix<Complex> szwarc_sequence(const Matrix<Complex>&);

}  // namespace detail

namespace {

constexpr double hypothesis_tolerance = 1e-8;

// In a Parseval frame, ‖f_0‖ = 1 says that f_0 is orthogonal to the rest.
template <Scalar S>
void require_first_apart(const detail::Span<S>& span, std::string_view message) {
  const Matrix<S>& f = span.parseval;
  const bool apart = span.rank() > 0 && f.row(0).norm() > 0.5 &&
                     (f.bottomRows(f.rows() - 1) * f.row(0).adjoint()).norm() <= hypothesis_tolerance;
  if (!apart) throw InputError(std::string(message));
}

}  // namespace

template <Scalar S>
Rows<S> effective_sequence(const Rows<S>& f) {
  const detail::Span<S> span(f);
  require_first_apart(span, "Szwarc's construction needs f_0 orthogonal to every later vector");
  if (((span.roots.array() - 1).abs() > hypothesis_tolerance).any()) {
    throw InputError(
        fmt::format("Szwarc's construction needs a Parseval frame, but the bounds on the span are {} and {}",
                    std::pow(span.roots.minCoeff(), 2), std::pow(span.roots[0], 2)));
  }
  return span.embed(detail::szwarc_sequence(span.parseval), 0);
}

template <Scalar S>
DensePair<S> pair_from_dual_frames(const Rows<S>& g) {
  const detail::Span<S> span(g);
  require_first_apart(span, "g_0 must be orthogonal to every later vector of the canonical dual frame");
  const Matrix<S> b = detail::szwarc_sequence(span.parseval);
  return {span.embed(b, 1), span.embed(b, -1)};
}

template <Scalar S>
DensePair<S> pair_from_almost_effective(const Rows<S>& e) {
  for (Index n = 0; n < e.rows(); ++n) {
    if (!(std::abs(e.row(n).norm() - 1) <= 1e-12)) {
      throw InputError(fmt::format("row {} has the norm {}, not 1", n + 1, e.row(n).norm()));
    }
  }
  return pair_from_dual_frames(auxiliary_sequence(e));
}

#define KACZ_INSTANTIATE(S)                                    \
  template Rows<S> effective_sequence(const Rows<S>&);         \
  template DensePair<S> pair_from_dual_frames(const Rows<S>&); \
  template DensePair<S> pair_from_almost_effective(const Rows<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
