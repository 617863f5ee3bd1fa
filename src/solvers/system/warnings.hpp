#pragma once

#include "solvers/system/scaled_system.hpp"

// `parts` is the number of rows that one of the user's equations has become.
namespace kacz::detail {

template <Scalar S>
void warn_of_zero_rows(const std::function<bool(Index)>& is_zero, const Matrix<S>& b, Index parts,
                       std::vector<std::string>& warnings);

/// Says which equations the quantile rule has set aside, in the first column.
template <Scalar S>
void warn_of_wild_rows(const ScaledSystem<S>& system, const Vector<S>& x, double share, Index parts,
                       std::vector<std::string>& warnings);

/// Why a run has ended short, and what to try.
template <Scalar S>
std::string advice(Status status, const SystemOptions<S>& options);

/// Throws for an x that has overflowed or underflowed.
[[noreturn]] void refuse_solution_range();

}  // namespace kacz::detail
