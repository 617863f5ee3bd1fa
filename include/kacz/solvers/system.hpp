#pragma once

#include <variant>

#include <kacz/solvers/solve.hpp>

namespace kacz {

/// A matrix whose rows are computed on demand and never stored.
template <Scalar S>
struct MatrixFree {
  Index rows = 0;                                           ///< how many equations
  Index columns = 0;                                        ///< how many unknowns
  std::function<Eigen::SparseVector<S>(Index i)> row{};     ///< computes row i
  std::function<Eigen::SparseVector<S>(Index j)> column{};  ///< for `extended` and `least_squares` only
};

/// The matrix of a linear system: dense, sparse or matrix-free.
template <Scalar S>
using SystemMatrix = std::variant<Rows<S>, SparseRows<S>, MatrixFree<S>>;

/// What is built around the sweep.
enum class SystemMethod {
  dual,         ///< sweep after sweep
  augmented,    ///< one sweep of the augmented dual algorithm, after a dense set-up
  extended,     ///< sweeps over columns and rows in turn, which converge to the least-squares solution
  accelerated,  ///< conjugate gradients on the symmetric sweep; with a synthesis matrix, GMRES on the forward one
  /// LSQR on unit columns, preconditioned by sweeps over them. Where the columns are dependent, x is one of the
  /// least-squares solutions, but not the one of least norm.
  least_squares
};

/// How to solve A x = b. A combination that would solve another problem than it says is refused.
template <Scalar S>
struct SystemOptions {
  SystemMethod method = SystemMethod::dual;  ///< what is built around the sweep
  /// Order, relaxation and stopping. The default weights are |a_i · conj(v_i)|. For `extended` and Tikhonov the
  /// tolerance applies to the normal equations, relative to ‖A*b‖. Each column of b must meet it on its own, and with
  /// rows and columns of unlike size it must also hold for the light ones.
  SolverOptions solver{.sweeps = 10'000, .tolerance = 1e-10};
  std::optional<SystemMatrix<S>> synthesis{};  ///< V, of A's shape
  std::optional<Matrix<S>> x0{};               ///< one column, or one for each of b
  std::optional<double> lower{};               ///< bounds on every entry of a real x, enforced after each step
  std::optional<double> upper{};               ///< see `lower`
  double tikhonov = 0;                         ///< minimise ‖Ax − b‖² + tikhonov · ‖x‖²
};

/// The outcome of solve_system.
template <Scalar S>
struct SystemSolution {
  /// ‖Ax − b‖ over all columns, after so many steps.
  struct Check {
    Index step = 0;       ///< the steps taken so far
    double residual = 0;  ///< ‖Ax − b‖
  };

  Matrix<S> x;                    ///< one solution a column
  Status status = Status::limit;  ///< why the solver stopped
  double residual = 0;            ///< ‖Ax − b‖, over all columns (Frobenius)
  std::vector<double> residuals;  ///< for each column
  Index steps = 0;                ///< row updates for each column of b; for `least_squares`, updates along columns of A
  double sweeps = 0;              ///< passes over A
  std::vector<Check> curve;       ///< the residual on the way
  std::string engine;             ///< the name of the path that computed the steps
  std::vector<std::string> warnings;  ///< what the user should be told
  Seconds seconds;                    ///< how long it took
};

/// Solves A x = b for each column of b. Row i updates x += ω (b_i − a_i·x) conj(v_i) / (a_i·conj(v_i)), with V = A
/// unless a synthesis matrix is given. Move large matrices in: they are rescaled in place.
template <Scalar S>
SystemSolution<S> solve_system(std::type_identity_t<SystemMatrix<S>> a, const Matrix<S>& b,
                               std::type_identity_t<SystemOptions<S>> options = {});

/// The same for a real x and complex data. Each equation is two real ones, and so takes two steps.
SystemSolution<double> solve_real_system(SystemMatrix<Complex> a, const Matrix<Complex>& b,
                                         SystemOptions<double> options = {});

}  // namespace kacz
