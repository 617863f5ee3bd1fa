#include "kernels/lanczos.hpp"

#include <utility>

#include <kacz/core/random.hpp>

#include "core/numbers.hpp"
#include "kernels/lapack.hpp"

namespace kacz::detail {

template <Scalar S>
double lanczos_norm(const LinearMap<S>& apply, const LinearMap<S>& adjoint, Index dimension) {
  const Index most = std::min<Index>(dimension, 300);
  Matrix<double> tridiagonal = Matrix<double>::Zero(most + 1, most + 1);
  Vector<S> previous = Vector<S>::Zero(dimension);
  Vector<S> v = Random(0, "lanczos").matrix<S>(dimension, 1).normalized();
  double largest = 0;
  double beta = 0;
  // Lost orthogonality only repeats Ritz values, which leaves the largest one intact.
  for (Index j = 0; j < most; ++j) {
    Vector<S> w = adjoint(apply(v)) - beta * previous;
    if (!w.allFinite()) return infinity;
    tridiagonal(j, j) = std::real(v.dot(w));
    w -= tridiagonal(j, j) * v;
    beta = tridiagonal(j + 1, j) = w.stableNorm();
    const bool exhausted = j + 1 == most || beta <= epsilon * tridiagonal.maxCoeff();
    if (exhausted || j % 10 == 9) {
      Matrix<double> leading = tridiagonal.topLeftCorner(j + 1, j + 1);
      const double before = std::exchange(largest, hermitian_eigenvalues(leading)[j]);
      if (exhausted || largest - before <= 1e-10 * largest) break;
    }
    previous = std::exchange(v, w / beta);
  }
  return std::sqrt(std::max(largest, 0.0));
}

template double lanczos_norm(const LinearMap<double>&, const LinearMap<double>&, Index);
template double lanczos_norm(const LinearMap<Complex>&, const LinearMap<Complex>&, Index);

}  // namespace kacz::detail
