#include "solvers/system/validation.hpp"

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "solvers/augmented_rule.hpp"
#include "solvers/ordering.hpp"
#include "solvers/system/scaled_rows.hpp"

namespace kacz::detail {
namespace {

void refuse_if(bool wrong, const std::string& option, const std::string& reason) {
  if (wrong) throw OptionError(option, reason);
}

template <Scalar S>
void validate_shapes(const SystemMatrix<S>& a, const Matrix<S>& b, const SystemOptions<S>& options) {
  const auto [rows, columns] = shape(a);
  if (rows < 1 || columns < 1 || b.cols() < 1) throw InputError("the system is empty");
  if (b.rows() != rows) throw InputError(fmt::format("A has {} rows, but b has {}", rows, b.rows()));
  if (!b.allFinite() || !std::isfinite(b.stableNorm())) throw InputError("b, or its norm, is not finite");
  constexpr double vectors = 8;  // iterates, residuals and search directions, in the most demanding method
  require_memory(vectors * sizeof(S) * static_cast<double>(rows + columns) * static_cast<double>(b.cols()),
                 fmt::format("solving for {} x {} unknowns", columns, b.cols()));
  if (options.synthesis) {
    const auto [other_rows, other_columns] = shape(*options.synthesis);
    refuse_if(other_rows != rows || other_columns != columns, "synthesis",
              fmt::format("expected A's shape, {} x {}, got {} x {}", rows, columns, other_rows, other_columns));
  }
  if (const auto& x0 = options.x0) {
    refuse_if(x0->rows() != columns || (x0->cols() != 1 && x0->cols() != b.cols()), "x0",
              fmt::format("expected {} rows, in one column or one for each of b, got {} x {}", columns, x0->rows(),
                          x0->cols()));
    refuse_if(!x0->allFinite(), "x0", "an entry is not finite");
  }
}

template <Scalar S>
void validate_constraints(const SystemOptions<S>& options) {
  const bool plain = options.method == SystemMethod::dual;
  refuse_if(!(options.tikhonov >= 0) || std::isinf(options.tikhonov), "tikhonov", "expected a number of at least 0");
  if (options.tikhonov > 0) {
    refuse_if(options.method == SystemMethod::augmented || options.method == SystemMethod::extended, "tikhonov",
              "applies only with --method dual, accelerated or least-squares");
    refuse_if(options.synthesis.has_value(), "tikhonov", "with --synthesis the sweeps would not reach the minimiser");
    refuse_if(options.x0.has_value(), "tikhonov", "from --x0 the sweeps would penalise x - x0, not x");
  }
  if (options.lower || options.upper) {
    const std::string bound = options.lower ? "lower" : "upper";
    refuse_if(is_complex<S>, bound, "applies only to real systems; --real asks for a real x");
    refuse_if(!plain, bound, "applies only with --method dual");
    const double lower = options.lower.value_or(-infinity), upper = options.upper.value_or(infinity);
    refuse_if(!(lower <= upper && lower < infinity && upper > -infinity), bound, "the bounds leave no room for x");
  }
}

}  // namespace

template <Scalar S>
void validate_system(const SystemMatrix<S>& a, const Matrix<S>& b, const SystemOptions<S>& options) {
  validate_shapes(a, b, options);
  validate_constraints(options);
  const SolverOptions& solver = options.solver;
  refuse_if(!solver.weights.empty() && solver.order != Order::weighted, "weights",
            "applies only with --order weighted");
  refuse_if(solver.step.threshold != 0 && options.method != SystemMethod::dual, "threshold",
            "applies only with --method dual");
  if (const auto refinement = refinement_in(solver))
    refuse_if(options.method != SystemMethod::dual, *refinement, "applies only with --method dual");
  refuse_if(solver.quantile && options.tikhonov > 0, "quantile", "with --tikhonov no equation is meant to be met");
  if (options.method == SystemMethod::augmented) {
    // A limit on the sweeps is met by the one that the method takes.
    require_one_sweep({.step = solver.step, .order = solver.order, .steps = solver.steps}, b.rows());
    refuse_if(options.x0.has_value(), "x0", one_sweep);
    refuse_if(options.synthesis.has_value(), "synthesis", one_sweep);
  } else if (options.method == SystemMethod::accelerated || options.method == SystemMethod::least_squares) {
    refuse_if(options.synthesis && options.method == SystemMethod::least_squares, "synthesis",
              "least squares involves A alone");
    refuse_if(solver.order != Order::cyclic && solver.order != Order::symmetric, "order",
              "a Krylov method needs the same sweep each time: cyclic or symmetric");
    refuse_if(solver.step.relax >= 2 && !options.synthesis, "relax", "conjugate gradients need a relaxation below 2");
  }
}

template void validate_system(const SystemMatrix<double>&, const Matrix<double>&, const SystemOptions<double>&);
template void validate_system(const SystemMatrix<Complex>&, const Matrix<Complex>&, const SystemOptions<Complex>&);

}  // namespace kacz::detail
