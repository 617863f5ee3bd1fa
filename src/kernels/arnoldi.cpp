#include "kernels/arnoldi.hpp"

#include "core/numbers.hpp"
#include "kernels/blas.hpp"
#include "kernels/lapack.hpp"

namespace kacz::detail {

Eigenpair largest_eigenpair(const LinearMap<Complex>& apply, Vector<Complex> start, double tolerance, double noise) {
  constexpr Index longest = 60, restarts = 10;
  const Index most = std::min(start.size(), longest);
  Matrix<Complex> basis(start.size(), most), h(most, most);
  Eigenpair best{0, std::move(start), infinity};
  const SerialBlas serial;
  for (Index restart = 0; restart < restarts; ++restart) {
    basis.col(0) = best.vector.normalized();
    h.setZero();
    for (Index size = 1; size <= most; ++size) {
      Vector<Complex> w = apply(basis.col(size - 1));
      if (!w.allFinite()) return {infinity, best.vector, infinity};
      // It takes a second pass to stay orthogonal.
      for (int pass = 0; pass < 2; ++pass) h.col(size - 1).head(size) += remove_parts<Complex>(basis.leftCols(size), w);
      const bool exhausted = w.norm() <= 4 * epsilon * h.norm();
      if (exhausted || size == most || size < 20 || size % 4 == 0) {
        const Eigensystem ritz = eigensystem<Complex>(h.topLeftCorner(size, size));
        Index top = 0;
        best.value = ritz.values.real().maxCoeff(&top);
        best.residual = w.norm() * std::abs(ritz.right(size - 1, top));
        const bool done = exhausted || best.residual <= tolerance * std::abs(best.value) + noise;
        if (done || size == most)
          multiply_add_vector<Complex>(basis.leftCols(size), Form::plain, ritz.right.col(top).data(), 0,
                                       best.vector.data());
        if (done) return best;
      }
      if (size == most) break;
      h(size, size - 1) = w.norm();
      basis.col(size) = w.normalized();
    }
  }
  return best;
}

}  // namespace kacz::detail
