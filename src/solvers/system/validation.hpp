#pragma once

#include <kacz/solvers/system.hpp>

namespace kacz::detail {

/// Throws for shapes that do not fit, and for options that together would solve another problem than they say.
template <Scalar S>
void validate_system(const SystemMatrix<S>& a, const Matrix<S>& b, const SystemOptions<S>& options);

}  // namespace kacz::detail
