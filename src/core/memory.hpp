#pragma once

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// Asks for huge pages behind memory that has not been touched yet. For a long array, mapping small pages one by one
/// takes longer than the arithmetic on them.
void prefer_huge_pages(void* data, std::size_t bytes);

/// A vector that may be long, with its entries unset.
template <Scalar S>
Vector<S> long_vector(Index size) {
  Vector<S> vector(size);
  prefer_huge_pages(vector.data(), size * sizeof(S));
  return vector;
}

/// The same, filled from an expression.
template <class Expression>
auto long_copy(const Eigen::MatrixBase<Expression>& entries) {
  auto vector = long_vector<typename Expression::Scalar>(entries.size());
  vector = entries;
  return vector;
}

}  // namespace kacz::detail
