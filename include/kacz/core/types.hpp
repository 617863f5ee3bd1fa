#pragma once

#include <complex>
#include <concepts>
#include <functional>
#include <string_view>

#include <Eigen/Core>
#include <Eigen/SparseCore>

namespace kacz {

/// A position in a list, or a count.
using Index = Eigen::Index;
/// The complex scalar.
using Complex = std::complex<double>;

/// The two fields. Inner products ⟨x, y⟩ are linear in x.
template <class S>
concept Scalar = std::same_as<S, double> || std::same_as<S, Complex>;

/// A column of coordinates.
template <Scalar S>
using Vector = Eigen::Matrix<S, Eigen::Dynamic, 1>;
/// A dense matrix.
template <Scalar S>
using Matrix = Eigen::Matrix<S, Eigen::Dynamic, Eigen::Dynamic>;
/// A list of vectors, one a row.
template <Scalar S>
using Rows = Eigen::Matrix<S, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
/// A list of sparse vectors, one a row.
template <Scalar S>
using SparseRows = Eigen::SparseMatrix<S, Eigen::RowMajor>;

/// A closed interval: frame bounds, Riesz bounds, or what is known of a norm.
struct Bounds {
  double lower = 0;  ///< the left end
  double upper = 0;  ///< the right end
};

/// Wall-clock time of a job: building the problem, the steps, and measuring the errors.
struct Seconds {
  double setup = 0;    ///< building the problem
  double solve = 0;    ///< the steps
  double measure = 0;  ///< measuring the errors
};

/// Told now and then what fraction of a long job is done.
using Progress = std::function<void(double fraction)>;

/// The library's version, such as "1.1.0".
std::string_view version();

}  // namespace kacz
