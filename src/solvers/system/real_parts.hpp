#pragma once

#include <kacz/solvers/system.hpp>

namespace kacz::detail {

/// A real system with the same ‖Ax − b‖ as a complex one has at every real x. Equation i is the rows 2i and 2i + 1.
struct RealParts {
  SystemMatrix<double> a;
  Matrix<double> b;
};

RealParts real_parts(const SystemMatrix<Complex>& a, const Matrix<Complex>& b);

}  // namespace kacz::detail
