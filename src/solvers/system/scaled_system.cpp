#include "solvers/system/scaled_system.hpp"

#include "solvers/quantile.hpp"
#include "solvers/system/block_grams.hpp"
#include "solvers/system/row_pair.hpp"

namespace kacz::detail {

template <Scalar S>
ScaledSystem<S>::ScaledSystem(SystemMatrix<S>& a, const Matrix<S>& b, SystemOptions<S>& options)
    : options_(options),
      rows_(a, options.synthesis, std::sqrt(options.tikhonov)),

      b_(b),
      start_(Matrix<S>::Zero(rows_.columns(), b.cols())),
      unreachable_(b.cols()),
      ridge_(ridge_of(rows_, options.tikhonov)) {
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
  }
  if (options.solver.tolerance > 0) prepare_tests(b);
}

template <Scalar S>
void ScaledSystem<S>::prepare_tests(const Matrix<S>& b) {
  const bool extended = options_.method == SystemMethod::extended;
  const std::function<RowView<S>(Index)> row = [this](Index i) { return rows_.phi(i); };
  balance_.emplace(row, Vector<double>::Ones(rows_.rows()), rows_.columns(), ridge_.size() > 0 ? ridge_.minCoeff() : 0);
  for (Index j = 0; j < b.cols(); ++j) {
    // A homogeneous system has no scale but its start's residual.
    const bool homogeneous = b.col(j).isZero(0);
    const Vector<S> x = start_.col(j) * (homogeneous ? 1 : 0), r = residuals(j, x);
    sizes_.push_back({plain_norm(j, r), r.norm(), extended || ridge_.size() > 0 ? gradient(-1, r, x).stableNorm() : 0});
    if (homogeneous && options_.solver.discrepancy > 0) sizes_.back() = {};
  }
  if (!extended) return;
  const Vector<double> sizes = Vector<double>::NullaryExpr(rows_.rows(), [this](Index i) {
    return rows_.is_zero(i) ? 0 : scaled(1.0, std::max(rows_.exponent(i) - top_, -500));
  });
  const double light = light_row(sizes, rows_.columns());
  curvatures_.setZero(rows_.columns());
  for (Index i = 0; i < rows_.rows(); ++i) rows_.phi(i).add_squares(std::min(sizes[i], light), curvatures_);
}

template <Scalar S>
Matrix<S> ScaledSystem<S>::unknowns(Index first, const Eigen::Ref<const Matrix<S>>& iterates) const {
  Matrix<S> x = iterates.topRows(rows_.columns());
  if constexpr (!is_complex<S>) {
    for (Index j = 0; j < x.cols() && ridge_.size() > 0; ++j) {
      if (const auto bounds = box(first + j)) x.col(j) = x.col(j).cwiseMax(bounds->lower).cwiseMin(bounds->upper);
    }
  }
  return x;
}

template <Scalar S>
std::optional<Bounds> ScaledSystem<S>::box(Index column) const {
  if (!options_.lower && !options_.upper) return std::nullopt;
  return Bounds{scaled(options_.lower.value_or(-infinity), -exponents_[column]),
                scaled(options_.upper.value_or(infinity), -exponents_[column])};
}

// A*(b − Ax) − λx, up to a power of two, without what pushes against that column's bounds. Column −1 has none.
template <Scalar S>
Vector<S> ScaledSystem<S>::gradient(Index column, const Vector<S>& r, const Vector<S>& x) const {
  Vector<S> sum = Vector<S>::Zero(x.size());
  if (top_ == no_exponent) return sum;
  if (options_.tikhonov > 0) sum = -scaled(options_.tikhonov, -2 * top_) * x;
  for (Index i = 0; i < r.size(); ++i) rows_.phi(i).add(scaled(r[i], 2 * (rows_.exponent(i) - top_)), sum.data());
  if constexpr (!is_complex<S>) {
    if (const auto bounds = column < 0 ? std::nullopt : box(column)) {
      const auto blocked =
          (x.array() <= bounds->lower && sum.array() < 0) || (x.array() >= bounds->upper && sum.array() > 0);
      sum = blocked.select(0, sum);
    }
  }
  return sum;
}

template <Scalar S>
double ScaledSystem<S>::plain_norm(Index column, const Vector<S>& r) const {
  const Vector<S> plain =
      Vector<S>::NullaryExpr(r.size(), [&](Index i) { return scaled(r[i], rows_.exponent(i) + exponents_[column]); });
  return std::hypot(plain.stableNorm(), unreachable_[column]);
}

// A norm of the residual or the gradient can be small beside its heaviest term alone. So each test has a second half.
template <Scalar S>
double ScaledSystem<S>::excess(Index column, const Vector<S>& r, double plain, const Vector<S>& x,
                               const Eigen::Ref<const Vector<S>>& v) const {
  const double tolerance = options_.solver.tolerance;
  const Sizes& size = sizes_[column];
  const Vector<double> entries = x.cwiseAbs().cwiseMax(
      b_.col(column).isZero(0) ? Vector<double>(start_.col(column).cwiseAbs()) : Vector<double>::Zero(x.size()).eval());
  const auto balanced = [&](const Vector<S>& misfit) {
    return balance_->excess(misfit.norm(), size.balanced, entries, tolerance);
  };
  if (const auto& share = options_.solver.quantile) {
    const Vector<double> kept = nearest_rows<S>(r, rows_.norms(), *share);
    const double misfit = r.cwiseProduct(kept).norm(), data = b_.col(column).cwiseProduct(kept).norm();
    return std::max(share_of(misfit, tolerance * data), balance_->excess(misfit, data, entries, tolerance));
  }
  if (ridge_.size() == 0 && curvatures_.size() == 0)
    return std::max(share_of(plain, tolerance * size.plain), balanced(r));

  const Vector<S> slope = gradient(column, r, x);
  const double normal = share_of(slope.stableNorm(), tolerance * size.normal);
  if (ridge_.size() > 0) return std::max(normal, balanced(r - v.cwiseProduct(ridge_)));
  // Either every equation is met, or no unknown alone would move.
  const double move = (curvatures_.array() > 0).select(slope.cwiseAbs().cwiseQuotient(curvatures_), 0).norm();
  return std::max(normal, std::min(balanced(r), share_of(move, column_slack * tolerance * entries.norm())));
}

template <Scalar S>
std::optional<std::string> ScaledSystem<S>::warning(Index column, const Vector<S>& x, const Residual& residual) const {
  const SolverOptions& solver = options_.solver;
  if (!balance_ || solver.discrepancy > 0 || x.size() > rows_.rows() || b_.col(column).isZero(0)) return std::nullopt;
  const bool is_met = ridge_.size() == 0 && curvatures_.size() == 0;
  return balance_->warning(is_met ? residual.balanced : 0, sizes_[column].balanced, x.cwiseAbs(), solver.tolerance);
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
void ScaledSystem<S>::measure(Index first, const Eigen::Ref<const Matrix<S>>& iterates,
                              std::span<Residual> results) const {
  const SolverOptions& solver = options_.solver;
  const Matrix<S> x = unknowns(first, iterates), all = residuals(first, x);
  for (Index j = 0; j < x.cols(); ++j) {
    const Vector<S> r = all.col(j);
    Residual& result = results[j];
    result.plain = plain_norm(first + j, r);
    result.balanced = solver.quantile && solver.tolerance > 0
                          ? r.cwiseProduct(nearest_rows<S>(r, rows_.norms(), *solver.quantile)).norm()
                          : r.norm();
    result.excess = solver.tolerance > 0
                        ? excess(first + j, r, result.plain, x.col(j), iterates.col(j).tail(ridge_.size()))
                        : infinity;
    if (solver.discrepancy > 0) result.excess = std::min(result.excess, share_of(result.plain, solver.discrepancy));
  }
}

template class ScaledSystem<double>;
template class ScaledSystem<Complex>;

}  // namespace kacz::detail
