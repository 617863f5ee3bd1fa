#include <atomic>

#include <kacz/core/error.hpp>

#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "solvers/average.hpp"
#include "solvers/driver.hpp"
#include "solvers/monitor.hpp"
#include "solvers/ordering.hpp"
#include "solvers/system/least_squares.hpp"
#include "solvers/system/methods.hpp"
#include "solvers/system/real_parts.hpp"
#include "solvers/system/validation.hpp"
#include "solvers/system/warnings.hpp"

namespace kacz {
namespace {

// The iterates as last measured. A column that has met its target stays as it is, and so does one that overflowed.
template <Scalar S>
class Columns {
 public:
  using Residual = typename detail::ScaledSystem<S>::Residual;

  explicit Columns(const detail::ScaledSystem<S>& system)
      : system_(system),
        iterates_(Matrix<S>::Zero(system.dimension(), system.start().cols())),
        residuals_(iterates_.cols()) {
    iterates_.topRows(system.start().rows()) = system.start();
    system.measure(0, iterates_, residuals_);
  }

  bool is_done(const typename detail::Methods<S>::Group& group) const { return worst(group.first, group.count) <= 1; }
  double excess() const { return worst(0, iterates_.cols()); }
  bool overflowed() const { return overflowed_; }
  const Matrix<S>& iterates() const { return iterates_; }
  const std::vector<Residual>& residuals() const { return residuals_; }

  double total(double Residual::* part) const {
    double norm = 0;
    for (const Residual& residual : residuals_) norm = std::hypot(norm, residual.*part);
    return norm;
  }

  void update(typename detail::Methods<S>::Group& group) {
    Matrix<S> iterates(system_.dimension(), group.count);
    group.iteration->read(iterates);
    std::vector<Residual> residuals(group.count);
    system_.measure(group.first, iterates, residuals);

    for (Index j = 0; j < group.count; ++j) {
      if (residuals_[group.first + j].excess <= 1) continue;
      if (!std::isfinite(residuals[j].balanced) || !std::isfinite(iterates.col(j).squaredNorm())) {
        overflowed_ = true;
        continue;
      }
      iterates_.col(group.first + j) = iterates.col(j);
      residuals_[group.first + j] = residuals[j];
    }
  }

 private:
  double worst(Index first, Index count) const {
    return std::ranges::max(std::span(residuals_).subspan(first, count), {}, &Residual::excess).excess;
  }

  const detail::ScaledSystem<S>& system_;
  Matrix<S> iterates_;
  std::vector<Residual> residuals_;
  std::atomic<bool> overflowed_ = false;
};

// The methods at work on all columns. It keeps the result's steps, curve and seconds.
template <Scalar S>
class SystemCourse final : public detail::Course {
 public:
  SystemCourse(detail::Methods<S>& methods, Columns<S>& columns, SystemSolution<S>& result, double seconds_a_step)
      : methods_(methods), columns_(columns), result_(result), seconds_a_step_(seconds_a_step) {}

  bool advance(Index steps) override {
    const auto work = static_cast<double>(steps);
    shared_ = seconds_a_step_ * work > worth_sharing;
    for_open_groups([&](auto& group) { group.iteration->advance(steps); });
    const double seconds = stopwatch_.lap();
    if (!shared_) seconds_a_step_ = seconds / work;
    result_.seconds.solve += seconds;
    unmeasured_ += steps;
    return true;
  }

  std::optional<Look> look() override {
    using Residual = typename Columns<S>::Residual;
    if (unmeasured_ > 0) for_open_groups([&](auto& group) { columns_.update(group); });
    if (columns_.overflowed()) return std::nullopt;
    result_.steps += std::exchange(unmeasured_, 0);
    detail::extend_curve(result_.curve, result_.steps, columns_.total(&Residual::plain));
    result_.seconds.measure += stopwatch_.lap();
    return Look{columns_.excess(), [balanced = columns_.total(&Residual::balanced)] { return balanced; },
                detail::flattened(columns_.iterates())};
  }

 private:
  // Seconds of work. Beside a busy process, waiting for another thread can cost several milliseconds.
  static constexpr double worth_sharing = 0.01;

  template <class Work>
  void for_open_groups(const Work& work) {
    detail::parallel_for(std::ssize(methods_.groups()), shared_ ? methods_.threads() : 1, [&](Index g) {
      if (!columns_.is_done(methods_.groups()[g])) work(methods_.groups()[g]);
    });
  }

  detail::Methods<S>& methods_;
  Columns<S>& columns_;
  SystemSolution<S>& result_;
  detail::Stopwatch stopwatch_;
  Index unmeasured_ = 0;
  double seconds_a_step_;  // on one thread
  bool shared_ = false;
};

template <Scalar S>
detail::Course::Plan plan_of(const SystemOptions<S>& options, const detail::ScaledSystem<S>& system, Index stride) {
  const Index rows = system.b().rows();
  const bool krylov = options.method == SystemMethod::accelerated;
  Index limit = detail::step_limit(options.solver, rows);
  if (options.method == SystemMethod::augmented) limit = std::min(limit, rows);
  if (krylov) limit -= limit % (stride * rows);
  return {.sweep = rows,
          .limit = limit,
          .stride = stride,
          .can_diverge = !krylov && (options.synthesis || options.solver.step.relax > 2 || options.solver.schedule),
          .data_size = [&system] { return system.b().norm(); }};
}

template <Scalar S>
SystemSolution<S> solve_by_rows(SystemMatrix<S>& a, const Matrix<S>& b, SystemOptions<S>& options, Index parts) {
  detail::Stopwatch stopwatch;
  SystemSolution<S> result;
  std::optional<SystemMatrix<S>> adjoint;
  if (options.method == SystemMethod::extended) adjoint = detail::adjoint(a);
  const detail::ScaledSystem<S> system(a, b, options);
  detail::warn_of_zero_rows([&](Index i) { return system.rows().is_zero(i); }, b, parts, result.warnings);
  detail::Methods<S> methods(system, b, options, adjoint, result.warnings);
  Columns<S> columns(system);
  result.seconds.setup = stopwatch.lap();

  constexpr double seconds_an_entry = 2e-10;  // a first guess, on the low side
  SystemCourse<S> course(methods, columns, result,
                         seconds_an_entry * static_cast<double>(system.rows().phi(0).size * b.cols()));
  result.status = detail::drive(course, plan_of(options, system, methods.stride()), options.solver);
  result.x = system.unknowns(0, columns.iterates());
  for (Index j = 0; j < b.cols() && result.status == Status::converged; ++j) {
    const auto warning = system.warning(j, result.x.col(j), columns.residuals()[j]);
    if (!warning) continue;
    result.warnings.push_back(*warning);
    break;
  }
  if (options.solver.average_from >= result.steps) result.warnings.emplace_back(detail::nothing_averaged);
  if (const auto& share = options.solver.quantile)
    detail::warn_of_wild_rows<S>(system, result.x.col(0), *share, parts, result.warnings);

  for (Index j = 0; j < b.cols(); ++j) {
    for (S& entry : result.x.col(j)) entry = detail::scaled(entry, system.exponent(j));
    result.residuals.push_back(columns.residuals()[j].plain);
    const bool lost =
        !result.x.col(j).allFinite() || (system.exponent(j) < -1000 && result.x.col(j).cwiseAbs().maxCoeff() < 1e-305);
    if (lost && result.status != Status::diverged) detail::refuse_solution_range();
  }
  result.residual = columns.total(&Columns<S>::Residual::plain);
  result.sweeps = static_cast<double>(result.steps) / static_cast<double>(b.rows());
  result.engine = methods.groups().front().iteration->engine();
  return result;
}

template <Scalar S>
SystemSolution<S> solve_in_parts(SystemMatrix<S>& a, const Matrix<S>& b, SystemOptions<S>& options, Index parts) {
  detail::validate_system(a, b, options);
  SystemSolution<S> result = options.method == SystemMethod::least_squares
                                 ? detail::solve_least_squares(a, b, options, parts)
                                 : solve_by_rows(a, b, options, parts);
  if (result.status == Status::diverged || (detail::has_target(options.solver) && result.status != Status::converged))
    result.warnings.push_back(detail::advice(result.status, options));
  const double discrepancy = options.solver.discrepancy;
  if (result.status == Status::converged && discrepancy > 0 && std::ranges::max(result.residuals) > discrepancy)
    result.warnings.emplace_back("the tolerance was met first, and the residual is still above --discrepancy");
  return result;
}

}  // namespace

template <Scalar S>
SystemSolution<S> solve_system(std::type_identity_t<SystemMatrix<S>> a, const Matrix<S>& b,
                               std::type_identity_t<SystemOptions<S>> options) {
  return solve_in_parts(a, b, options, 1);
}

SystemSolution<double> solve_real_system(SystemMatrix<Complex> a, const Matrix<Complex>& b,
                                         SystemOptions<double> options) {
  detail::validate_system(a, b, {});
  if (options.synthesis) throw OptionError("synthesis", "applies only without --real");
  detail::RealParts parts = detail::real_parts(a, b);
  a = Rows<Complex>();
  const std::vector<double> weights = std::exchange(options.solver.weights, {});
  if (!weights.empty()) detail::check_weights(weights, b.rows());
  for (const double weight : weights) options.solver.weights.insert(options.solver.weights.end(), 2, weight);
  return solve_in_parts(parts.a, parts.b, options, 2);
}

#define KACZ_INSTANTIATE(S) \
  template SystemSolution<S> solve_system<S>(SystemMatrix<S>, const Matrix<S>&, SystemOptions<S>);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
