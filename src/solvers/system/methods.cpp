#include "solvers/system/methods.hpp"

#include <fmt/format.h>

#include <kacz/core/limits.hpp>
#include <kacz/frames/augmented_pair.hpp>

#include "solvers/augmented_rule.hpp"
#include "solvers/system/row_pair.hpp"

namespace kacz::detail {
namespace {

// |a_i · conj(v_i)| for the weighted order; for the greedy one, what turns a residual into a distance.
template <Scalar S>
std::vector<double> default_weights(const ScaledRows<S>& rows, Order order) {
  std::vector<double> weights(rows.rows(), 0.0);
  double top = -infinity;
  for (Index i = 0; i < rows.rows(); ++i) top = rows.is_zero(i) ? top : std::max(top, rows.log_weight(i));
  for (Index i = 0; i < rows.rows(); ++i) {
    if (!rows.is_zero(i)) {
      weights[i] = order == Order::weighted ? std::exp2(rows.log_weight(i) - top) : 1 / rows.phi(i).entries().norm();
    }
  }
  if (top == -infinity) std::ranges::fill(weights, 1);
  return weights;
}

template <Scalar S>
std::unique_ptr<Pair<S>> augmented_pair(const ScaledRows<S>& rows, std::vector<std::string>& warnings) {
  constexpr double copies = 13;  // A as a dense matrix, and what AugmentedPair makes of it
  require_memory(copies * sizeof(S) * static_cast<double>(rows.rows()) * static_cast<double>(rows.columns()),
                 "the augmented method's dense set-up");
  Rows<S> phi = Rows<S>::Zero(rows.rows(), rows.columns());
  for (Index i = 0; i < phi.rows(); ++i) rows.phi(i).add(1, phi.row(i).data());
  auto pair = std::make_unique<AugmentedPair<S>>(phi);
  if (const auto warning = amplification_warning(pair->amplification())) warnings.push_back(*warning);
  return pair;
}

}  // namespace

template <Scalar S>
Methods<S>::Methods(const ScaledSystem<S>& system, const Matrix<S>& b, SystemOptions<S>& options,
                    std::optional<SystemMatrix<S>>& adjoint, std::vector<std::string>& warnings)
    : system_(system), threads_(system.rows().stored() != nullptr ? options.solver.step.threads : 1) {
  const ScaledRows<S>& rows = system.rows();
  SolverOptions& solver = options.solver;
  if (solver.weights.empty() && (solver.order == Order::weighted || solver.order == Order::greedy)) {
    solver.weights = default_weights(rows, solver.order);
  }
  if (b.cols() > 1) solver.step.threads = 1;  // the threads share out the columns instead
  const bool boxed = options.lower || options.upper;

  if (b.cols() >= 8 && rows.dense() != nullptr && options.method == SystemMethod::dual && !boxed &&
      options.tikhonov == 0 && solver.order != Order::greedy && !solver.quantile &&
      solver.step.engine == Engine::automatic) {
    const Index parts = std::clamp<Index>(threads_, 1, b.cols() / 8);
    for (Index part = 0; part < parts; ++part) {
      const Index first = b.cols() * part / parts, count = b.cols() * (part + 1) / parts - first;
      groups_.push_back({first, count,
                         block_iteration<S>(*rows.dense(), system.b().middleCols(first, count),
                                            system.start().middleCols(first, count), solver)});
    }
    return;
  }

  std::optional<SystemMatrix<S>> none;
  if (adjoint) columns_.emplace(*adjoint, none);
  const Pair<S>& shared = options.method == SystemMethod::augmented
                              ? *pairs_.emplace_back(augmented_pair(rows, warnings))
                              : pair_of(rows, options.tikhonov, {});
  for (Index j = 0; j < b.cols(); ++j) {
    Column<S> column{boxed ? pair_of(rows, options.tikhonov, system.box(j)) : shared, system.b().col(j),
                     system.start().col(j), solver};
    if (options.tikhonov > 0) column.start.setZero();  // unclipped
    auto& iteration = groups_.emplace_back(Group{j, 1, nullptr}).iteration;
    switch (options.method) {
      case SystemMethod::dual: iteration = plain_iteration(std::move(column)); break;
      case SystemMethod::augmented: iteration = augmented_iteration(std::move(column)); break;
      case SystemMethod::extended: iteration = extended(std::move(column), j, b); break;
      case SystemMethod::least_squares: break;  // it runs over the columns, apart from these
      case SystemMethod::accelerated:
        iteration =
            options.synthesis ? gmres_iteration(std::move(column)) : conjugate_gradient_iteration(std::move(column));
        stride_ = options.synthesis ? 1 : 2;
    }
  }
}

template <Scalar S>
const Pair<S>& Methods<S>::pair_of(const ScaledRows<S>& rows, double tikhonov, std::optional<Bounds> box) {
  if (rows.stored() != nullptr && tikhonov == 0 && !box) return *rows.stored();
  return *pairs_.emplace_back(std::make_unique<RowPair<S>>(rows, tikhonov, box));
}

template <Scalar S>
std::unique_ptr<Iteration<S>> Methods<S>::extended(Column<S> column, Index j, const Matrix<S>& b) {
  const ScaledRows<S>& rows = system_.rows();
  const int size = std::max(exponent_of(b.col(j).cwiseAbs().maxCoeff()), -1100);
  std::vector<int> exponents(b.rows());
  for (Index i = 0; i < b.rows(); ++i) {
    exponents[i] = rows.is_zero(i) ? 0 : size - rows.exponent(i) - system_.exponent(j);
  }
  const Vector<S> data = b.col(j).unaryExpr([size](S value) { return scaled(value, -size); });
  return extended_iteration(std::move(column), pair_of(*columns_, 0, {}), data, std::move(exponents));
}

template class Methods<double>;
template class Methods<Complex>;

}  // namespace kacz::detail
