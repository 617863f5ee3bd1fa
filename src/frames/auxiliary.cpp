#include <fmt/format.h>

#include <kacz/core/limits.hpp>
#include <kacz/frames/auxiliary.hpp>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "frames/span.hpp"

namespace kacz {
namespace {

using detail::Form;

template <Scalar S>
void require_square(Index size, std::string_view what) {
  require_memory(2 * std::pow(size, 2) * sizeof(S), fmt::format("{} of {} x {}", what, size, size));
}

}  // namespace

// Block by block: (I + N) G = Φ − Φ W on the block's rows, where W = Ψ* G over the rows before it.
template <Scalar S>
Rows<S> auxiliary_sequence(const DensePair<S>& pair) {
  detail::require_true_matrices(pair);
  const Index m = pair.size(), d = pair.dimension();
  const Index block = m <= d ? m : 64;
  const Matrix<S> psi = pair.psi();
  Matrix<S> g = pair.phi();
  Matrix<S> w = m > block ? Matrix<S>::Zero(d, d) : Matrix<S>();
  for (Index first = 0; first < m; first += block) {
    const Index count = std::min(block, m - first);
    const Matrix<S> phi_block = g.middleRows(first, count), psi_block = psi.middleRows(first, count);
    if (first > 0) detail::multiply_add<S>(-1, phi_block, Form::plain, w, Form::plain, 1, g.middleRows(first, count));
    detail::solve_unit_lower<S>(detail::product(phi_block, psi_block, Form::plain, Form::adjoint),
                                g.middleRows(first, count));
    if (first + count < m) {
      detail::multiply_add<S>(1, psi_block, Form::adjoint, g.middleRows(first, count), Form::plain, 1, w);
    }
  }
  return g;
}

template <Scalar S>
Rows<S> auxiliary_sequence(const Rows<S>& e) {
  return auxiliary_sequence(DensePair<S>(e, e));
}

template <Scalar S>
Matrix<S> sweep_matrix(const DensePair<S>& pair) {
  const Index d = pair.dimension();
  require_square<S>(d, "the sweep's matrix");
  return Matrix<S>::Identity(d, d) - detail::outer_sum<S>(pair.psi(), auxiliary_sequence(pair));
}

template <Scalar S>
Matrix<S> mixed_gramian(const DensePair<S>& pair) {
  detail::require_true_matrices(pair);
  require_square<S>(pair.size(), "a Gram matrix");
  return detail::product<S>(pair.psi(), pair.phi(), Form::plain, Form::adjoint);
}

template <Scalar S>
Matrix<S> n_matrix(const DensePair<S>& pair) {
  return mixed_gramian(pair).adjoint().template triangularView<Eigen::StrictlyLower>();
}

template <Scalar S>
Matrix<S> v_matrix(const DensePair<S>& pair) {
  const Matrix<S> n = n_matrix(pair);
  Matrix<S> v = -n;  // V = −(I + N)⁻¹ N
  detail::solve_unit_lower<S>(n, v);
  return v;
}

template <Scalar S>
Matrix<S> m_matrix(const Rows<S>& e) {
  return n_matrix(DensePair<S>(e, e));
}

template <Scalar S>
Matrix<S> u_matrix(const Rows<S>& e) {
  return v_matrix(DensePair<S>(e, e));
}

template <Scalar S>
double partial_isometry_defect(const Matrix<S>& v) {
  if (v.isZero(0)) return 0;
  const Eigen::ArrayXd values = detail::singular_values(v);
  return (values * (values - 1) * (values + 1)).abs().maxCoeff();
}

#define KACZ_INSTANTIATE(S)                                 \
  template Rows<S> auxiliary_sequence(const DensePair<S>&); \
  template Rows<S> auxiliary_sequence(const Rows<S>&);      \
  template Matrix<S> sweep_matrix(const DensePair<S>&);     \
  template Matrix<S> mixed_gramian(const DensePair<S>&);    \
  template Matrix<S> n_matrix(const DensePair<S>&);         \
  template Matrix<S> v_matrix(const DensePair<S>&);         \
  template Matrix<S> m_matrix(const Rows<S>&);              \
  template Matrix<S> u_matrix(const Rows<S>&);              \
  template double partial_isometry_defect(const Matrix<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
