#pragma once

#include <filesystem>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// Whether the address space is capped, as by ulimit -v, and how much of it is left.
bool has_address_cap();
double available_addresses();

/// The least memory limit of the control groups that a list such as /proc/self/cgroup names, and of all above them.
double control_group_limit(const std::filesystem::path& list, const std::filesystem::path& mount);

/// What free memory, the control groups and the cap all leave.
double available_bytes();

/// As many of those threads as fit under the cap, with their stacks, heaps and BLAS buffers.
int affordable_threads(int wanted);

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
