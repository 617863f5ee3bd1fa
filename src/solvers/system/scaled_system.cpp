#include "solvers/system/scaled_system.hpp"

#include "solvers/block_grams.hpp"
#include "solvers/quantile.hpp"

namespace kacz::detail {

template <Scalar S>
ScaledSystem<S>::ScaledSystem(SystemMatrix<S>& a, const Matrix<S>& b, SystemOptions<S>& options)
    : options_(options),
      rows_(a, options.synthesis, std::sqrt(options.tikhonov)),
      normal_equations_(options.method == SystemMethod::extended || options.tikhonov > 0),
      b_(b),
      start_(Matrix<S>::Zero(rows_.columns(), b.cols())),
      unreachable_(b.cols()),
      targets_(b.cols()) {
  for (Index i = 0; i < rows_.rows(); ++i) top_ = std::max(top_, rows_.exponent(i));
  if (options.x0) start_ = options.x0->replicate(1, b.cols() / options.x0->cols());
  if constexpr (!is_complex<S>) {
    start_ = start_.cwiseMax(options.lower.value_or(-infinity)).cwiseMin(options.upper.value_or(infinity));
  }

  for (Index j = 0; j < b.cols(); ++j) {
    int exponent = exponent_of(start_.col(j).cwiseAbs().maxCoeff());
    for (Index i = 0; i < b.rows(); ++i) {
      if (!rows_.is_zero(i) && b(i, j) != S(0)) exponent = std::max(exponent, exponent_of(b(i, j)) - rows_.exponent(i));
    }
    exponents_.push_back(exponent = exponent == no_exponent ? 0 : exponent);
    unreachable_[j] = 0;
    for (Index i = 0; i < b.rows(); ++i) {
      if (rows_.is_zero(i)) unreachable_[j] = std::hypot(unreachable_[j], std::abs(b(i, j)));
      b_(i, j) = rows_.is_zero(i) ? S(0) : scaled(b(i, j), -rows_.exponent(i) - exponent);
    }
    for (S& entry : start_.col(j)) entry = scaled(entry, -exponent);
    double size =
        normal_equations_ ? normal_residual(b_.col(j), Vector<S>::Zero(rows_.columns())) : b.col(j).stableNorm();
    if (size == 0 && options.solver.tolerance > 0) {  // a homogeneous system has no scale but its start's residual
      Residual at_start;
      targets_[j] = 1;
      measure(j, start_.col(j), {&at_start, 1});
      size = options.solver.discrepancy > 0 ? 0 : at_start.excess;
    }
    targets_[j] = options.solver.tolerance * size;
  }
}

template <Scalar S>
std::optional<Bounds> ScaledSystem<S>::box(Index column) const {
  if (!options_.lower && !options_.upper) return std::nullopt;
  return Bounds{scaled(options_.lower.value_or(-infinity), -exponents_[column]),
                scaled(options_.upper.value_or(infinity), -exponents_[column])};
}

// ‖A*(b − Ax) − λx‖, up to a power of two that depends on the column alone.
template <Scalar S>
double ScaledSystem<S>::normal_residual(const Vector<S>& r, const Eigen::Ref<const Vector<S>>& x) const {
  Vector<S> gradient = Vector<S>::Zero(x.size());
  if (top_ == no_exponent) return 0;
  if (options_.tikhonov > 0) gradient = -scaled(options_.tikhonov, -2 * top_) * x;
  for (Index i = 0; i < r.size(); ++i) rows_.phi(i).add(scaled(r[i], 2 * (rows_.exponent(i) - top_)), gradient.data());
  return gradient.stableNorm();
}

template <Scalar S>
Matrix<S> ScaledSystem<S>::residuals(Index first, const Eigen::Ref<const Matrix<S>>& x) const {
  Matrix<S> all = b_.middleCols(first, x.cols());
  const bool at_zero = x.isZero(0);
  if (!at_zero && x.cols() > 1 && rows_.dense() != nullptr) {
    multiply_add<S>(-1, as_columns(rows_.dense()->phi(), 0, rows_.rows()), Form::adjoint, x, Form::plain, 1, all);
  } else if (!at_zero) {
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = 0; i < all.rows(); ++i) all(i, j) -= rows_.phi(i).measure(x.col(j).data());
    }
  }
  return all;
}

template <Scalar S>
void ScaledSystem<S>::measure(Index first, const Eigen::Ref<const Matrix<S>>& x, std::span<Residual> results) const {
  const Matrix<S> all = residuals(first, x);
  for (Index j = 0; j < x.cols(); ++j) {
    Vector<S> r = all.col(j);
    Residual& result = results[j];
    result.balanced = r.norm();
    const double normal = normal_equations_ ? normal_residual(r, x.col(j)) : 0;
    for (Index i = 0; i < r.size(); ++i) r[i] = scaled(r[i], rows_.exponent(i) + exponents_[first + j]);
    result.plain = std::hypot(r.stableNorm(), unreachable_[first + j]);

    const auto over = [](double value, double target) { return value == 0 ? 0 : value / target; };
    const SolverOptions& solver = options_.solver;
    result.excess =
        solver.tolerance > 0 ? over(normal_equations_ ? normal : result.plain, targets_[first + j]) : infinity;
    if (solver.quantile && solver.tolerance > 0) {
      const Vector<double> kept = nearest_rows<S>(all.col(j), rows_.norms(), *solver.quantile);
      result.balanced = all.col(j).cwiseProduct(kept).norm();
      result.excess = over(result.balanced, solver.tolerance * b_.col(first + j).cwiseProduct(kept).norm());
    }
    if (solver.discrepancy > 0) result.excess = std::min(result.excess, over(result.plain, solver.discrepancy));
  }
}

template class ScaledSystem<double>;
template class ScaledSystem<Complex>;

}  // namespace kacz::detail
