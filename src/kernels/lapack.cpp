#include "kernels/lapack.hpp"

#include <stdexcept>

#include <cblas.h>
#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "kernels/blas.hpp"

// Fortran's convention: everything by address, and the length of each character argument at the end.
extern "C" {
using Flag = const char*;
using Size = const int*;
using Length = std::size_t;
using Z = std::complex<double>;
void dgesdd_(Flag, Size, Size, double*, Size, double*, double*, Size, double*, Size, double*, Size, int*, int*, Length);
void zgesdd_(Flag, Size, Size, Z*, Size, double*, Z*, Size, Z*, Size, Z*, Size, double*, int*, int*, Length);
void dsyevd_(Flag, Flag, Size, double*, Size, double*, double*, Size, int*, Size, int*, Length, Length);
void zheevd_(Flag, Flag, Size, Z*, Size, double*, Z*, Size, double*, Size, int*, Size, int*, Length, Length);
void dgeev_(Flag, Flag, Size, double*, Size, double*, double*, double*, Size, double*, Size, double*, Size, int*,
            Length, Length);
void zgeev_(Flag, Flag, Size, Z*, Size, Z*, Z*, Size, Z*, Size, Z*, Size, double*, int*, Length, Length);
void zgees_(Flag, Flag, void*, Size, Z*, Size, int*, Z*, Z*, Size, Z*, Size, double*, int*, int*, Length, Length);
void dpstrf_(Flag, Size, double*, Size, int*, int*, const double*, double*, int*, Length);
void zpstrf_(Flag, Size, Z*, Size, int*, int*, const double*, double*, int*, Length);
void dgetrf_(Size, Size, double*, Size, int*, int*);
void zgetrf_(Size, Size, Z*, Size, int*, int*);
void dgecon_(Flag, Size, const double*, Size, const double*, double*, double*, int*, int*, Length);
void zgecon_(Flag, Size, const Z*, Size, const double*, double*, Z*, double*, int*, Length);
void dgetrs_(Flag, Size, Size, const double*, Size, const int*, double*, Size, int*, Length);
void zgetrs_(Flag, Size, Size, const Z*, Size, const int*, Z*, Size, int*, Length);
}

namespace kacz::detail {
namespace {

template <Scalar S>
void prepare(const Matrix<S>& a, double copies) {
  if (!a.allFinite()) throw InputError("a matrix overflowed before its decomposition: rescale the input");
  require_memory(copies * sizeof(S) * static_cast<double>(a.size()),
                 fmt::format("decomposing a {} x {} matrix", a.rows(), a.cols()));
}

// OpenBLAS 0.3.21's complex kernels read one entry past a vector. Where LAPACK passes a row of a matrix, that entry
// lies in the column after the last, which may be on an unmapped page. So complex matrices get a spare column for the
// call.
template <Scalar S, class Call>
void with_spare_columns(std::initializer_list<Matrix<S>*> matrices, const Call& call) {
  if constexpr (is_complex<S>) {
    for (Matrix<S>* matrix : matrices) {
      matrix->conservativeResize(Eigen::NoChange, matrix->cols() + 1);
      matrix->rightCols(1).setZero();
    }
  }
  call();
  if constexpr (is_complex<S>) {
    for (Matrix<S>* matrix : matrices) matrix->conservativeResize(Eigen::NoChange, matrix->cols() - 1);
  }
}

// Calls a routine on those matrices twice: to learn the size of its workspace, then to run.
template <Scalar S, class Routine>
void with_workspace(std::string_view name, std::initializer_list<Matrix<S>*> matrices, const Routine& routine) {
  const SerialBlas serial;
  S wanted = 0;
  int size = -1;
  int info = 0;
  routine(&wanted, &size, &info);
  size = std::max(1, static_cast<int>(std::real(wanted)));
  const Matrix<S>& first = **matrices.begin();
  Vector<S> work(size + first.rows() + first.cols());  // it holds matrices too
  with_spare_columns(matrices, [&] { routine(work.data(), &size, &info); });
  if (info != 0) throw std::runtime_error(fmt::format("LAPACK's {} failed with code {}", name, info));
}

template <Scalar S>
Svd<S> decompose(Matrix<S> a, bool vectors) {
  prepare(a, vectors ? 8 : 1);
  const auto m = static_cast<int>(a.rows());
  const auto n = static_cast<int>(a.cols());
  const int k = std::min(m, n);
  Svd<S> result{Vector<double>(k), Matrix<S>(m, vectors ? k : 1), Matrix<S>(k, vectors ? n : 1)};
  if (k == 0) return {Vector<double>(0), Matrix<S>(m, 0), Matrix<S>(n, 0)};
  const char* job = vectors ? "S" : "N";
  std::vector<int> integers(8 * k);
  Vector<double> reals(is_complex<S> ? Index{k} * (vectors ? 5 * k + 2 * std::max(m, n) + 7 : 7) : 0);
  with_workspace<S>("gesdd", {&a, &result.u, &result.v}, [&](S* work, const int* size, int* info) {
    if constexpr (is_complex<S>) {
      zgesdd_(job, &m, &n, a.data(), &m, result.values.data(), result.u.data(), &m, result.v.data(), &k, work, size,
              reals.data(), integers.data(), info, 1);
    } else {
      dgesdd_(job, &m, &n, a.data(), &m, result.values.data(), result.u.data(), &m, result.v.data(), &k, work, size,
              integers.data(), info, 1);
    }
  });
  if (vectors) result.v.adjointInPlace();
  return result;
}

// dgeev stores the vectors of a conjugate pair as one real and one imaginary column.
Matrix<Complex> unpack(const Matrix<double>& packed, const Vector<Complex>& values) {
  Matrix<Complex> vectors = packed.cast<Complex>();
  for (Index j = 0; j + 1 < values.size(); ++j) {
    if (values[j].imag() <= 0) continue;
    vectors.col(j).imag() = packed.col(j + 1);
    vectors.col(j + 1) = vectors.col(j).conjugate();
  }
  return vectors;
}

template <Scalar S>
Eigensystem spectrum(Matrix<S> a, bool vectors) {
  prepare(a, 7);
  const auto n = static_cast<int>(a.rows());
  Vector<Complex> values(n);
  const char* job = vectors ? "V" : "N";
  Matrix<S> left(n, vectors ? n : 1), right(n, vectors ? n : 1);
  Vector<double> reals(2 * n);
  with_workspace<S>("geev", {&a, &left, &right}, [&](S* work, const int* size, int* info) {
    if constexpr (is_complex<S>) {
      zgeev_(job, job, &n, a.data(), &n, values.data(), left.data(), &n, right.data(), &n, work, size, reals.data(),
             info, 1, 1);
    } else {
      dgeev_(job, job, &n, a.data(), &n, reals.data(), reals.data() + n, left.data(), &n, right.data(), &n, work, size,
             info, 1, 1);
    }
  });
  if constexpr (is_complex<S>) {
    return {values, left, right};
  } else {
    values.real() = reals.head(n);
    values.imag() = reals.tail(n);
    return vectors ? Eigensystem{values, unpack(left, values), unpack(right, values)} : Eigensystem{values, {}, {}};
  }
}

}  // namespace

template <Scalar S>
Index Svd<S>::rank() const {
  if (values.size() == 0) return 0;
  const auto size = static_cast<double>(std::max(u.rows(), v.rows()));
  return (values.array() > values[0] * epsilon * size).count();
}

template <Scalar S>
Svd<S> svd(Matrix<S> a) {
  return decompose(std::move(a), true);
}

template <Scalar S>
Vector<double> singular_values(Matrix<S> a) {
  return decompose(std::move(a), false).values;
}

template <Scalar S>
Vector<double> hermitian_eigenvalues(Matrix<S>& a, bool vectors) {
  prepare(a, vectors ? 3 : 0);
  const auto n = static_cast<int>(a.rows());
  const char* job = vectors ? "V" : "N";
  Vector<double> values(n);
  const int integer_count = 3 + 5 * n;
  const int real_count = is_complex<S> ? 1 + 5 * n + (vectors ? 2 * n * n : 0) : 0;
  std::vector<int> integers(integer_count);
  Vector<double> reals(real_count);
  with_workspace<S>("syevd", {&a}, [&](S* work, const int* size, int* info) {
    if constexpr (is_complex<S>) {
      zheevd_(job, "L", &n, a.data(), &n, values.data(), work, size, reals.data(), &real_count, integers.data(),
              &integer_count, info, 1, 1);
    } else {
      dsyevd_(job, "L", &n, a.data(), &n, values.data(), work, size, integers.data(), &integer_count, info, 1, 1);
    }
  });
  return values;
}

template <Scalar S>
Eigensystem eigensystem(Matrix<S> a) {
  return spectrum(std::move(a), true);
}

template <Scalar S>
Vector<Complex> eigenvalues(Matrix<S> a) {
  return spectrum(std::move(a), false).values;
}

Matrix<Complex> triangularize(Matrix<Complex>& a) {
  prepare(a, 2);
  const auto n = static_cast<int>(a.rows());
  Matrix<Complex> q(n, n);
  Vector<Complex> values(n);
  Vector<double> reals(n);
  int sorted = 0;
  with_workspace<Complex>("gees", {&a, &q}, [&](Complex* work, const int* size, int* info) {
    zgees_("V", "N", nullptr, &n, a.data(), &n, &sorted, values.data(), q.data(), &n, work, size, reals.data(), nullptr,
           info, 1, 1);
  });
  return q;
}

template <Scalar S>
Matrix<S> semidefinite_root(Matrix<S> gram) {
  prepare(gram, 1);
  const auto n = static_cast<int>(gram.rows());
  std::vector<int> pivots(n);
  Vector<double> work(2 * n);
  const double tolerance = -1;  // asks for n ε times the largest entry
  int rank = 0, info = 0;
  const SerialBlas serial;
  if constexpr (is_complex<S>) {
    zpstrf_("U", &n, gram.data(), &n, pivots.data(), &rank, &tolerance, work.data(), &info, 1);
  } else {
    dpstrf_("U", &n, gram.data(), &n, pivots.data(), &rank, &tolerance, work.data(), &info, 1);
  }
  Matrix<S> root = Matrix<S>::Zero(rank, n);
  for (int j = 0; j < n; ++j)
    root.col(pivots[j] - 1).head(std::min(j + 1, rank)) = gram.col(j).head(std::min(j + 1, rank));
  return root;
}

template <Scalar S>
Lu<S>::Lu(Matrix<S> a) : factors_(std::move(a)), pivots_(factors_.rows()) {
  prepare(factors_, 0);
  const auto n = static_cast<int>(factors_.rows());
  const double norm = factors_.cwiseAbs().colwise().sum().maxCoeff();
  Vector<S> work(4 * n);
  int info = 0;
  const SerialBlas serial;
  if constexpr (is_complex<S>) {
    Vector<double> reals(2 * n);
    zgetrf_(&n, &n, factors_.data(), &n, pivots_.data(), &info);
    if (info == 0) {
      zgecon_("1", &n, factors_.data(), &n, &norm, &reciprocal_condition_, work.data(), reals.data(), &info, 1);
    }
  } else {
    std::vector<int> integers(n);
    dgetrf_(&n, &n, factors_.data(), &n, pivots_.data(), &info);
    if (info == 0) {
      dgecon_("1", &n, factors_.data(), &n, &norm, &reciprocal_condition_, work.data(), integers.data(), &info, 1);
    }
  }
}

template <Scalar S>
Matrix<S> Lu<S>::solve(Matrix<S> b) const {
  const auto n = static_cast<int>(factors_.rows());
  const auto columns = static_cast<int>(b.cols());
  int info = 0;
  const SerialBlas serial;
  if constexpr (is_complex<S>) {
    with_spare_columns(
        {&b}, [&] { zgetrs_("N", &n, &columns, factors_.data(), &n, pivots_.data(), b.data(), &n, &info, 1); });
  } else {
    dgetrs_("N", &n, &columns, factors_.data(), &n, pivots_.data(), b.data(), &n, &info, 1);
  }
  return b;
}

template <Scalar S>
void solve_unit_lower(const Matrix<S>& l, Eigen::Ref<Matrix<S>> b, bool transposed) {
  if (b.size() == 0) return;
  const auto n = static_cast<int>(b.rows()), rows = static_cast<int>(l.rows());
  const auto form = transposed ? CblasTrans : CblasNoTrans;
  const auto columns = static_cast<int>(b.cols());
  const auto stride = static_cast<int>(b.outerStride());
  const S one = 1;
  const SerialBlas serial;
  if constexpr (is_complex<S>) {
    cblas_ztrsm(CblasColMajor, CblasLeft, CblasLower, form, CblasUnit, n, columns, &one, l.data(), rows, b.data(),
                stride);
  } else {
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, form, CblasUnit, n, columns, one, l.data(), rows, b.data(),
                stride);
  }
}

#define KACZ_INSTANTIATE(S)                                        \
  template struct Svd<S>;                                          \
  template class Lu<S>;                                            \
  template Svd<S> svd(Matrix<S>);                                  \
  template Vector<double> singular_values(Matrix<S>);              \
  template Vector<double> hermitian_eigenvalues(Matrix<S>&, bool); \
  template Eigensystem eigensystem(Matrix<S>);                     \
  template Vector<Complex> eigenvalues(Matrix<S>);                 \
  template Matrix<S> semidefinite_root(Matrix<S>);                 \
  template void solve_unit_lower(const Matrix<S>&, Eigen::Ref<Matrix<S>>, bool);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
