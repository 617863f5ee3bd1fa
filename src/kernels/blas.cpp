#include "kernels/blas.hpp"

#include <algorithm>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include <cblas.h>
#include <dlfcn.h>

#include <kacz/core/limits.hpp>

#include "core/interrupt.hpp"
#include "core/memory.hpp"
#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

template <class Function>
Function* blas_symbol(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

// Looked up at run time, so that any other CBLAS serves too.
struct OpenBlas {
  int (*get)() = blas_symbol<int()>("openblas_get_num_threads");
  void (*set)(int) = blas_symbol<void(int)>("openblas_set_num_threads");
  void* (*take_buffer)(int) = blas_symbol<void*(int)>("blas_memory_alloc");
  void (*return_buffer)(void*) = blas_symbol<void(void*)>("blas_memory_free");
  std::mutex mutex;
  std::size_t holders = 0;  // threads
  int before = 1;
  std::set<void*> buffers;

  // Each calling thread needs a buffer, which OpenBLAS keeps. Where it cannot map one, it tries again for ever. So
  // under a cap they are mapped here, after a check.
  void provide_buffers(std::size_t count) {
    constexpr double buffer_bytes = 130 * 0x1p20;
    if (buffers.size() >= count || take_buffer == nullptr || return_buffer == nullptr || !has_address_cap()) return;
    std::vector<std::unique_ptr<void, void (*)(void*)>> held;
    while (buffers.size() < count) {
      require_memory(buffer_bytes, "the work space of OpenBLAS");
      buffers.insert(held.emplace_back(take_buffer(0), return_buffer).get());
    }
  }
};

OpenBlas& open_blas() {
  static OpenBlas blas;
  return blas;
}

thread_local int blas_depth = 0;

CBLAS_TRANSPOSE flag(Form form) {
  if (form == Form::plain) return CblasNoTrans;
  return form == Form::transposed ? CblasTrans : CblasConjTrans;
}

// OpenBLAS 0.3.21's complex matrix-vector kernels read one entry past the vector, which may be on an unmapped page. The
// copy holds until this thread's next one.
Complex* padded(const Complex* x, int size) {
  thread_local std::vector<Complex> copy;
  copy.assign(x, x + size);
  copy.resize(copy.size() + 4);
  return copy.data();
}

}  // namespace

SerialBlas::SerialBlas() {
  check_interrupt();
  if (blas_depth > 0) {
    ++blas_depth;
    return;
  }
  auto& blas = open_blas();
  const std::scoped_lock lock(blas.mutex);
  blas.provide_buffers(blas.holders + 1);
  blas_depth = 1;
  if (blas.holders++ > 0 || blas.get == nullptr || blas.set == nullptr) return;
  blas.before = blas.get();
  if (blas.before != 1) blas.set(1);
}

SerialBlas::~SerialBlas() {
  if (--blas_depth > 0) return;
  auto& blas = open_blas();
  const std::scoped_lock lock(blas.mutex);
  if (--blas.holders == 0 && blas.before != 1) blas.set(blas.before);
}

template <Scalar S>
void multiply_add(S alpha, const Eigen::Ref<const Matrix<S>>& a, Form form_a, const Eigen::Ref<const Matrix<S>>& b,
                  Form form_b, S beta, Eigen::Ref<Matrix<S>> c) {
  if (c.size() == 0) return;
  const auto stride = [](const auto& matrix) { return static_cast<int>(std::max<Index>(matrix.outerStride(), 1)); };
  const auto m = static_cast<int>(c.rows());
  const auto n = static_cast<int>(c.cols());
  const auto k = static_cast<int>(form_a == Form::plain ? a.cols() : a.rows());
  const SerialBlas serial;
  if constexpr (is_complex<S>) {
    cblas_zgemm(CblasColMajor, flag(form_a), flag(form_b), m, n, k, &alpha, a.data(), stride(a), b.data(), stride(b),
                &beta, c.data(), stride(c));
  } else {
    cblas_dgemm(CblasColMajor, flag(form_a), flag(form_b), m, n, k, alpha, a.data(), stride(a), b.data(), stride(b),
                beta, c.data(), stride(c));
  }
}

template <Scalar S>
void multiply_add_vector(const Eigen::Ref<const Matrix<S>>& a, Form form, const S* x, S beta, S* y) {
  const auto m = static_cast<int>(a.rows());
  const auto n = static_cast<int>(a.cols());
  const auto stride = static_cast<int>(a.outerStride());
  const S one = 1;
  if (beta == S(0)) std::fill_n(y, form == Form::plain ? m : n, 0);  // some versions scale y even by 0
  if constexpr (is_complex<S>) {
    cblas_zgemv(CblasColMajor, flag(form), m, n, &one, a.data(), stride, padded(x, form == Form::plain ? n : m), 1,
                &beta, y, 1);
  } else {
    cblas_dgemv(CblasColMajor, flag(form), m, n, one, a.data(), stride, x, 1, beta, y, 1);
  }
}

void solve_upper(const Matrix<Complex>& a, Complex* x, Form form) {
  const auto n = static_cast<int>(a.rows());
  Complex* const solved = padded(x, n);
  cblas_ztrsv(CblasColMajor, CblasUpper, flag(form), CblasNonUnit, n, a.data(), n, solved, 1);
  std::copy_n(solved, n, x);
}

#define KACZ_INSTANTIATE(S)                                                                                            \
  template void multiply_add(S, const Eigen::Ref<const Matrix<S>>&, Form, const Eigen::Ref<const Matrix<S>>&, Form, S, \
                             Eigen::Ref<Matrix<S>>);                                                                   \
  template void multiply_add_vector(const Eigen::Ref<const Matrix<S>>&, Form, const S*, S, S*);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
