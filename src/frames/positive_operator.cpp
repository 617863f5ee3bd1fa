#include <kacz/frames/constructions.hpp>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "frames/span.hpp"

namespace kacz {
namespace {

using detail::Form;
using detail::product;

// Data that stem from some T carry its condition number in their rounding, so allow several digits more than ε.
constexpr double tolerance = 1e-11;

// φ_n and ψ_n, both divided by the geometric mean of their norms. That changes neither T nor the Gramian's sign.
template <Scalar S>
std::pair<Matrix<S>, Matrix<S>> balanced(const DensePair<S>& pair) {
  detail::require_true_matrices(pair);
  Matrix<S> phi = pair.phi(), psi = pair.psi();
  for (Index n = 0; n < pair.size(); ++n) {
    const double first = phi.row(n).norm(), second = psi.row(n).norm();
    const double scale = first > 0 && second > 0 ? std::sqrt(first) * std::sqrt(second) : first + second;
    if (scale == 0) continue;
    phi.row(n) *= 1 / scale;
    psi.row(n) *= 1 / scale;
  }
  return {phi, psi};
}

}  // namespace

// With Φ = U Σ V*, the Gramian Ψ Φ* is Z U* for Z = Ψ V Σ. It is Hermitian only if Z = U K, and then as positive as K.
template <Scalar S>
bool is_gramian_positive(const DensePair<S>& pair) {
  const auto [phi, psi] = balanced(pair);
  const detail::Span<S> span(phi);
  if (span.rank() == 0) return true;
  const Matrix<S> z = product(psi, span.basis, Form::plain, Form::adjoint) * span.roots.asDiagonal();
  Matrix<S> k = product(span.parseval, z, Form::adjoint);
  const double slack = tolerance * z.norm() + detail::epsilon * phi.norm() * psi.norm();
  return (z - product(span.parseval, k)).norm() <= slack && (k - k.adjoint()).norm() <= slack &&
         detail::hermitian_eigenvalues(k)[0] >= -slack;
}

// The images Y = T B of an orthonormal basis B of the span follow by least squares. T exists when they fit and
// A = B* Y is positive definite, and then T = Y A⁻¹ Y* + (I − B B*) is one.
template <Scalar S>
std::optional<Matrix<S>> positive_operator(const DensePair<S>& pair) {
  const auto [phi, psi] = balanced(pair);
  const detail::Span<S> span(phi);
  const Index d = pair.dimension(), rank = span.rank();
  if (rank == 0) return psi.isZero(0) ? std::optional<Matrix<S>>(Matrix<S>::Identity(d, d)) : std::nullopt;

  const Matrix<S> fitted = product(span.parseval, psi, Form::adjoint);
  const Matrix<S> images = (span.roots.cwiseInverse().asDiagonal() * fitted).transpose();
  const double rounding = 16 * detail::epsilon * span.roots[0] / span.roots[rank - 1];
  const double slack = std::min(tolerance + rounding, 1e-6);
  if ((psi - product(span.parseval, fitted)).norm() > slack * psi.norm()) return std::nullopt;

  const Matrix<S> basis = span.basis.transpose();
  Matrix<S> a = product(basis, images, Form::adjoint);
  if ((a - a.adjoint()).norm() > slack * a.norm()) return std::nullopt;
  a = (a + a.adjoint()).eval() / 2;
  const Vector<double> values = detail::hermitian_eigenvalues(a, true);
  if (!(values[0] > 16 * detail::epsilon * images.norm())) return std::nullopt;

  Matrix<S> t = product(images, basis, Form::plain, Form::adjoint);
  if (rank < d) {
    const Matrix<S> root = product(images, a) * values.cwiseSqrt().cwiseInverse().asDiagonal();
    t = product(root, root, Form::plain, Form::adjoint) + Matrix<S>::Identity(d, d) -
        product(basis, basis, Form::plain, Form::adjoint);
  }
  return (t + t.adjoint()) / 2;
}

#define KACZ_INSTANTIATE(S)                               \
  template bool is_gramian_positive(const DensePair<S>&); \
  template std::optional<Matrix<S>> positive_operator(const DensePair<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
