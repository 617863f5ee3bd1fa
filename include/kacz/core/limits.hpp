#pragma once

#include <string_view>

#include <kacz/core/types.hpp>

namespace kacz {

/// What is refused outright. Below these limits, memory decides.
namespace limits {
inline constexpr Index dimension = 1'000'000'000;       ///< rows or columns of a matrix
inline constexpr Index entries = 2'000'000'000;         ///< stored entries of a sparse matrix
inline constexpr Index steps = 1'000'000'000'000;       ///< steps of one run
inline constexpr Index modes = 10'000'000;              ///< the degree K of a Fourier grid
inline constexpr Index expression = 10'000;             ///< characters of an expression
inline constexpr Index expression_depth = 256;          ///< brackets, signs and powers within one another
inline constexpr Index expression_operations = 20'000;  ///< on its variable, with its sums written out
inline constexpr Index expression_terms = 1'000'000;    ///< terms of all its sums and products
inline constexpr Index study_runs = 10'000'000;         ///< grid points times trials
inline constexpr Index threads = 1024;                  ///< threads of one process
}  // namespace limits

/// Call before a large allocation. Throws an InputError that names `purpose` and the amount, unless that many bytes
/// fit in free memory, in the control group's limit and under the address-space cap. The library passes allowances
/// for the peak of a job, not exact counts, so that what cannot fit is refused before the work starts.
void require_memory(double bytes, std::string_view purpose);

}  // namespace kacz
