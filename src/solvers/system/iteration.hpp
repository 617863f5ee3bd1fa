#pragma once

#include <kacz/frames/matrix_pair.hpp>
#include <kacz/solvers/solve.hpp>

namespace kacz::detail {

/// A method at work on some columns of a system.
template <Scalar S>
class Iteration {
 public:
  virtual ~Iteration() = default;

  /// Takes that many row steps for each column. A Krylov method takes whole iterations only.
  virtual void advance(Index steps) = 0;
  /// Writes the iterates.
  virtual void read(Eigen::Ref<Matrix<S>> x) = 0;
  virtual std::string engine() = 0;
};

/// One right-hand side. The pair outlives the iteration. An iterate may be longer than the start, which is its x.
template <Scalar S>
struct Column {
  const Pair<S>& pair;
  Vector<S> b;
  Vector<S> start;
  const SolverOptions& options;
};

/// Sweep after sweep.
template <Scalar S>
std::unique_ptr<Iteration<S>> plain_iteration(Column<S> column);

/// The augmented algorithm's one sweep.
template <Scalar S>
std::unique_ptr<Iteration<S>> augmented_iteration(Column<S> column);

/// Before each sweep over the rows, one over the columns of A moves w towards the projection of `data` on A's range;
/// the rows then solve A x = w. Entry i of w enters the rows times 2^exponents[i].
template <Scalar S>
std::unique_ptr<Iteration<S>> extended_iteration(Column<S> column, const Pair<S>& columns, const Vector<S>& data,
                                                 std::vector<int> exponents);

/// Conjugate gradients on the symmetric sweep of a classical pair; two sweeps an iteration.
template <Scalar S>
std::unique_ptr<Iteration<S>> conjugate_gradient_iteration(Column<S> column);

/// Restarted GMRES on the forward sweep of any pair; one sweep an iteration.
template <Scalar S>
std::unique_ptr<Iteration<S>> gmres_iteration(Column<S> column);

/// Sweeps for many right-hand sides at once, in blocks of rows, by matrix products.
template <Scalar S>
std::unique_ptr<Iteration<S>> block_iteration(const DensePair<S>& pair, const Matrix<S>& b, Matrix<S> start,
                                              const SolverOptions& options);

}  // namespace kacz::detail
