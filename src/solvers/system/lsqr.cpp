#include "solvers/system/lsqr.hpp"

#include "kernels/blas.hpp"

namespace kacz::detail {

template <Scalar S>
Lsqr<S>::Lsqr(ColumnSweeps<S>& matrix, const Vector<S>& r, bool orthogonal)
    : matrix_(matrix),
      u_(r),
      w_(Vector<S>::Zero(matrix.columns())),
      y_(w_),
      plain_w_(w_),
      basis_(matrix.columns(), 0),
      orthogonal_(orthogonal),
      phi_bar_(r.stableNorm()) {
  if (phi_bar_ == 0) return;
  u_ /= phi_bar_;
  v_ = matrix_.apply_adjoint(u_);
  normalize_direction();
  rho_bar_ = alpha_;
}

template <Scalar S>
void Lsqr<S>::normalize_direction() {
  alpha_ = v_.norm();

  // Gram–Schmidt needs a second pass where the first took most of the vector away.
  for (int pass = 0; pass < 2 && kept_ > 0; ++pass) {
    const SerialBlas serial;
    remove_parts<S>(basis_.leftCols(kept_), v_);
    const double before = std::exchange(alpha_, v_.norm());
    if (alpha_ > before / 2) break;
  }
  if (kept_ == v_.size()) alpha_ = 0;
  if (alpha_ == 0) return;
  v_ *= 1 / alpha_;
  if (!orthogonal_) return;
  if (kept_ == basis_.cols()) basis_.conservativeResize(Eigen::NoChange, std::min(2 * kept_ + 16, v_.size()));
  basis_.col(kept_++) = v_;
}

template <Scalar S>
void Lsqr<S>::iterate() {
  u_ = matrix_.apply(v_, solved_) - (alpha_ / beta_) * u_;
  w_ = solved_ - turn_ * w_;
  plain_w_ = v_ - turn_ * plain_w_;
  const double beta = u_.norm(), rho = std::hypot(rho_bar_, beta), cosine = rho_bar_ / rho, sine = beta / rho;
  y_ += (cosine * phi_bar_ / rho) * w_;
  inverse_norm_ = std::max(inverse_norm_, plain_w_.norm() / rho);
  phi_bar_ *= sine;
  if (beta == 0) return;
  beta_ = beta;
  v_ = matrix_.apply_adjoint(u_) * (1 / beta) - beta * v_;
  normalize_direction();
  turn_ = sine * alpha_ / rho;
  rho_bar_ = -cosine * alpha_;
}

template class Lsqr<double>;
template class Lsqr<Complex>;

}  // namespace kacz::detail
