#include <kacz/analysis/effectiveness.hpp>

#include "analysis/exact_pair.hpp"
#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "frames/span.hpp"
#include "solvers/ordering.hpp"

namespace kacz {

template <Scalar S>
Verdict<S> effectiveness(const DensePair<S>& pair) {
  return detail::judge(pair, detail::exact_pair(pair), detail::thorough).verdict;
}

template <Scalar S>
double random_contraction(const DensePair<S>& pair, const std::vector<double>& weights) {
  detail::require_true_matrices(pair);
  Vector<double> p = Vector<double>::Ones(pair.size());
  if (!weights.empty()) {
    detail::check_weights(weights, pair.size());
    p = Eigen::Map<const Vector<double>>(weights.data(), pair.size());
  }
  p /= p.sum();
  // The mean is H + H*, for H = mean of (ψ − ‖ψ‖² φ / 2) φ*.
  const Matrix<S> phi = pair.phi(), psi = pair.psi();
  const Matrix<S> half =
      detail::outer_sum<S>(p.asDiagonal() * (psi - psi.rowwise().squaredNorm().eval().asDiagonal() * phi / 2), phi);
  Matrix<S> mean = half + half.adjoint();
  return 1 - detail::hermitian_eigenvalues(mean)[0];
}

#define KACZ_INSTANTIATE(S)                               \
  template Verdict<S> effectiveness(const DensePair<S>&); \
  template double random_contraction(const DensePair<S>&, const std::vector<double>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
