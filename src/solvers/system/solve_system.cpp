#include <atomic>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "solvers/monitor.hpp"
#include "solvers/schedule.hpp"
#include "solvers/system/methods.hpp"
#include "solvers/system/validation.hpp"

namespace kacz {
namespace {

using detail::Monitor;

// The iterates as last measured. A column that has met its target stays as it is, and so does one that overflowed.
template <Scalar S>
class Columns {
 public:
  using Residual = typename detail::ScaledSystem<S>::Residual;

  explicit Columns(const detail::ScaledSystem<S>& system) : system_(system), x_(system.start()), residuals_(x_.cols()) {
    system.measure(0, x_, residuals_);
  }

  bool is_done(const typename detail::Methods<S>::Group& group) const { return worst(group.first, group.count) <= 1; }
  double excess() const { return worst(0, x_.cols()); }
  bool overflowed() const { return overflowed_; }
  const Matrix<S>& x() const { return x_; }
  const std::vector<Residual>& residuals() const { return residuals_; }

  double total(double Residual::* part) const {
    double norm = 0;
    for (const Residual& residual : residuals_) norm = std::hypot(norm, residual.*part);
    return norm;
  }

  void update(typename detail::Methods<S>::Group& group) {
    Matrix<S> x(x_.rows(), group.count);
    group.iteration->read(x);
    std::vector<Residual> residuals(group.count);
    system_.measure(group.first, x, residuals);
    for (Index j = 0; j < group.count; ++j) {
      if (residuals_[group.first + j].excess <= 1) continue;
      if (!std::isfinite(residuals[j].balanced) || !std::isfinite(x.col(j).squaredNorm())) {
        overflowed_ = true;
        continue;
      }
      x_.col(group.first + j) = x.col(j);
      residuals_[group.first + j] = residuals[j];
    }
  }

 private:
  double worst(Index first, Index count) const {
    return std::ranges::max(std::span(residuals_).subspan(first, count), {}, &Residual::excess).excess;
  }

  const detail::ScaledSystem<S>& system_;
  Matrix<S> x_;
  std::vector<Residual> residuals_;
  std::atomic<bool> overflowed_ = false;
};

template <Scalar S>
void warn_of_zero_rows(const detail::ScaledRows<S>& rows, const Matrix<S>& b, std::vector<std::string>& warnings) {
  Index count = 0, first = 0, contradictory = 0;
  for (Index i = rows.rows() - 1; i >= 0; --i) {
    if (!rows.is_zero(i)) continue;
    ++count;
    first = i;
    contradictory += b.row(i).isZero(0) ? 0 : 1;
  }
  if (count == 0) return;
  warnings.push_back(fmt::format(
      "skipped {} of A (the first is row {}){}", detail::counted(count, "zero row"), first + 1,
      contradictory > 0 ? fmt::format("; b is not zero on {} of them, so no x solves the system", contradictory) : ""));
}

template <Scalar S>
std::string advice(Status status, const SystemOptions<S>& options) {
  if (options.solver.step.relax >= 2 && !options.synthesis) {
    return fmt::format("the iterates {}: the relaxation must stay below 2",
                       status == Status::diverged ? "diverge" : "cannot converge");
  }
  if (status == Status::diverged) {
    return "the iterates diverge, or grow too far to follow: try --method accelerated or a smaller --relax; kacz "
           "analyze matrix tells whether the pair is effective";
  }
  if (status == Status::stalled) {
    return "the iterates stopped improving short of the tolerance: the system is inconsistent (--method extended gives "
           "least squares) or very ill-conditioned, the bounds exclude its solutions, or the tolerance is below "
           "rounding";
  }
  if (options.method == SystemMethod::augmented) {
    return "the augmented sweep ended short of the tolerance: the system is inconsistent or ill-conditioned";
  }
  return fmt::format("the limit came before the tolerance: allow more --sweeps{}",
                     options.method == SystemMethod::dual ? ", or try --method accelerated" : "");
}

// Advances and measures in turn, until there is a reason to stop.
template <Scalar S>
Status iterate(detail::Methods<S>& methods, Columns<S>& columns, const SystemOptions<S>& options, double data_size,
               Index rows, SystemSolution<S>& result) {
  using Residual = typename Columns<S>::Residual;
  const SolverOptions& solver = options.solver;
  Index limit = detail::step_limit(solver, rows);
  if (options.method == SystemMethod::augmented) limit = std::min(limit, rows);
  if (options.method == SystemMethod::accelerated) limit -= limit % (methods.stride() * rows);
  Monitor monitor(solver, limit / rows, std::max(columns.total(&Residual::balanced), data_size));
  result.curve.push_back({0, columns.total(&Residual::plain)});

  detail::Stopwatch stopwatch;
  while (columns.excess() > 1 && result.steps < limit) {
    const Index gap = (monitor.next_gap(result.steps / rows, columns.excess()) + methods.stride() - 1) /
                      methods.stride() * methods.stride();
    const Index steps = std::min(gap * rows, limit - result.steps);
    const auto for_open_groups = [&](const auto& work) {
      detail::parallel_for(std::ssize(methods.groups()), methods.threads(), [&](Index g) {
        if (!columns.is_done(methods.groups()[g])) work(methods.groups()[g]);
      });
    };
    for_open_groups([&](auto& group) { group.iteration->advance(steps); });
    result.seconds.solve += stopwatch.lap();
    for_open_groups([&](auto& group) { columns.update(group); });
    if (columns.overflowed()) return Status::diverged;

    result.steps += steps;
    if (result.curve.size() > 100 && result.steps < result.curve.end()[-2].step / 100 * 101) {
      result.curve.pop_back();  // one point a percent
    }
    result.curve.push_back({result.steps, columns.total(&Residual::plain)});
    const auto status =
        monitor.look(result.steps / rows, detail::flattened(columns.x()), columns.total(&Residual::balanced));
    result.seconds.measure += stopwatch.lap();
    if (status && columns.excess() > 1) return *status;
    if (solver.progress) solver.progress(static_cast<double>(result.steps) / static_cast<double>(limit));
  }
  if (columns.excess() <= 1) return Status::converged;
  const bool can_diverge = options.method != SystemMethod::accelerated && (options.synthesis || solver.step.relax > 2);
  return can_diverge && monitor.is_rising() ? Status::diverged : Status::limit;
}

}  // namespace

template <Scalar S>
SystemSolution<S> solve_system(std::type_identity_t<SystemMatrix<S>> a, const Matrix<S>& b,
                               std::type_identity_t<SystemOptions<S>> options) {
  detail::Stopwatch stopwatch;
  detail::validate_system(a, b, options);
  SystemSolution<S> result;
  std::optional<SystemMatrix<S>> adjoint;
  if (options.method == SystemMethod::extended) adjoint = detail::adjoint(a);
  const detail::ScaledSystem<S> system(a, b, options);
  warn_of_zero_rows(system.rows(), b, result.warnings);
  detail::Methods<S> methods(system, b, options, adjoint, result.warnings);
  Columns<S> columns(system);
  result.seconds.setup = stopwatch.lap();

  result.status = iterate(methods, columns, options, system.b().norm(), b.rows(), result);
  const bool has_target = options.solver.tolerance > 0 || options.solver.discrepancy > 0;
  if (result.status == Status::diverged || (has_target && result.status != Status::converged)) {
    result.warnings.push_back(advice(result.status, options));
  }

  result.x = columns.x();
  for (Index j = 0; j < b.cols(); ++j) {
    for (S& entry : result.x.col(j)) entry = detail::scaled(entry, system.exponent(j));
    result.residuals.push_back(columns.residuals()[j].plain);
    const bool lost =
        !result.x.col(j).allFinite() || (system.exponent(j) < -1000 && result.x.col(j).cwiseAbs().maxCoeff() < 1e-305);
    if (lost && result.status != Status::diverged) {
      throw InputError("the solution lies beyond the range of double precision: rescale A or b");
    }
  }
  result.residual = columns.total(&Columns<S>::Residual::plain);
  result.sweeps = static_cast<double>(result.steps) / static_cast<double>(b.rows());
  result.engine = methods.groups().front().iteration->engine();
  return result;
}

#define KACZ_INSTANTIATE(S) \
  template SystemSolution<S> solve_system<S>(SystemMatrix<S>, const Matrix<S>&, SystemOptions<S>);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
