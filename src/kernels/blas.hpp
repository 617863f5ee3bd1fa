#pragma once

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// While one exists, OpenBLAS runs on the calling thread alone. Its threads would multiply with ours, and change the
/// last digits with their count. Hold one around every call into BLAS or LAPACK.
class SerialBlas {
 public:
  SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
  ~SerialBlas();
};

enum class Form { plain, transposed, adjoint };

/// c = alpha · form_a(a) · form_b(b) + beta · c, by BLAS.
template <Scalar S>
void multiply_add(S alpha, const Eigen::Ref<const Matrix<S>>& a, Form form_a, const Eigen::Ref<const Matrix<S>>& b,
                  Form form_b, S beta, Eigen::Ref<Matrix<S>> c);

/// y = form(a) · x + beta · y, by BLAS. For inner loops: the caller holds a SerialBlas.
template <Scalar S>
void multiply_add_vector(const Eigen::Ref<const Matrix<S>>& a, Form form, const S* x, S beta, S* y);

/// One pass of Gram–Schmidt: takes from v its parts along orthonormal columns, and returns them. For inner loops,
/// likewise.
template <Scalar S>
Vector<S> remove_parts(const Eigen::Ref<const Matrix<S>>& basis, Vector<S>& v) {
  Vector<S> parts(basis.cols());
  multiply_add_vector<S>(basis, Form::adjoint, v.data(), 0, parts.data());
  multiply_add_vector<S>(basis, Form::plain, Vector<S>(-parts).data(), 1, v.data());
  return parts;
}

/// x ← (the upper triangle of a)⁻¹ x, by BLAS. For inner loops, likewise.
void solve_upper(const Matrix<Complex>& a, Complex* x, Form form = Form::plain);

/// form_a(a) · form_b(b), by BLAS.
template <Scalar S>
Matrix<S> product(const Matrix<S>& a, const Matrix<S>& b, Form form_a = Form::plain, Form form_b = Form::plain) {
  Matrix<S> c(form_a == Form::plain ? a.rows() : a.cols(), form_b == Form::plain ? b.cols() : b.rows());
  multiply_add<S>(1, a, form_a, b, form_b, 0, c);
  return c;
}

}  // namespace kacz::detail
