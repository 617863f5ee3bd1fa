#pragma once

#include <optional>

#include "core/numbers.hpp"

namespace kacz::detail {

/// One stored row, dense or sparse.
template <Scalar S>
struct RowView {
  const S* values;
  const int* columns;  ///< null for a dense row
  Index size;

  Index column(Index j) const { return columns != nullptr ? columns[j] : j; }
  auto entries() const { return Eigen::Map<const Vector<S>>(values, size); }

  /// ⟨x, row⟩. Four partial sums keep the additions from waiting on each other.
  S measure(const S* x) const {
    if (columns == nullptr) return entries().dot(Eigen::Map<const Vector<S>>(x, size));
    const auto term = [&](Index j) { return times(x[columns[j]], conjugate(values[j])); };
    S s0 = 0, s1 = 0, s2 = 0, s3 = 0;
    Index j = 0;
    for (; j + 4 <= size; j += 4) {
      s0 += term(j);
      s1 += term(j + 1);
      s2 += term(j + 2);
      s3 += term(j + 3);
    }
    for (; j < size; ++j) s0 += term(j);
    return (s0 + s1) + (s2 + s3);
  }

  /// x += c · row.
  void add(S c, S* x) const {
    if (columns == nullptr) {
      Eigen::Map<Vector<S>>(x, size) += c * entries();
      return;
    }
#pragma GCC unroll 4
    for (Index j = 0; j < size; ++j) x[columns[j]] += times(c, values[j]);
  }

  /// sums += |factor · row|², entry by entry.
  void add_squares(double factor, Vector<double>& sums) const {
    if (columns == nullptr) return void(sums += (factor * entries()).cwiseAbs2());
    for (Index j = 0; j < size; ++j) sums[columns[j]] += std::norm(factor * values[j]);
  }
};

template <Scalar S>
RowView<S> row_view(const Rows<S>& rows, Index n) {
  return {rows.data() + n * rows.cols(), nullptr, rows.cols()};
}

/// The matrix must be compressed.
template <Scalar S>
RowView<S> row_view(const SparseRows<S>& rows, Index n) {
  const int start = rows.outerIndexPtr()[n];
  return {rows.valuePtr() + start, rows.innerIndexPtr() + start, rows.outerIndexPtr()[n + 1] - start};
}

/// ⟨a, b⟩ for two rows of one kind.
template <Scalar S>
S inner(const RowView<S>& a, const RowView<S>& b) {
  if (a.columns == b.columns && a.size == b.size) return b.entries().dot(a.entries());
  S total = 0;
  for (Index i = 0, j = 0; i < a.size && j < b.size;) {
    const Index left = a.column(i), right = b.column(j);
    if (left == right) total += a.values[i] * conjugate(b.values[j]);
    i += left <= right ? 1 : 0;
    j += right <= left ? 1 : 0;
  }
  return total;
}

/// The factor that makes ⟨factor · direction, φ⟩ = 1; 0 for a zero φ; nothing where the two are orthogonal to rounding.
template <Scalar S>
std::optional<S> normalizing_factor(const RowView<S>& direction, const RowView<S>& phi) {
  const S product = inner(direction, phi);
  if (std::abs(product) > epsilon * direction.entries().norm() * phi.entries().norm()) return 1.0 / product;
  // Where large entries meet small ones, the terms are far below the product of the norms.
  const Vector<double> left = direction.entries().cwiseAbs(), right = phi.entries().cwiseAbs();
  if (std::abs(product) >
          epsilon * static_cast<double>(phi.size) *
              inner<double>({left.data(), direction.columns, direction.size}, {right.data(), phi.columns, phi.size}) &&
      is_finite(1.0 / product))
    return 1.0 / product;
  return phi.entries().isZero(0) ? std::optional<S>(0) : std::nullopt;
}

}  // namespace kacz::detail
