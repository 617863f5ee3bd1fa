#include <atomic>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "solvers/driver.hpp"
#include "solvers/monitor.hpp"
#include "solvers/ordering.hpp"
#include "solvers/quantile.hpp"
#include "solvers/system/methods.hpp"
#include "solvers/system/validation.hpp"

namespace kacz {
namespace {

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
  if (options.solver.schedule && status == Status::diverged && !options.synthesis)
    return "the iterates diverge: the relaxation, times its schedule, must stay below 2";
  if (options.solver.step.relax >= 2 && !options.synthesis && !options.solver.schedule) {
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
  if (options.solver.schedule || options.solver.average_from)
    return "the limit came before the tolerance: a schedule or an average converges slowly, and with noisy data no x "
           "meets it; --tol 0 asks for none";
  return fmt::format("the limit came before the tolerance: allow more --sweeps{}",
                     options.method == SystemMethod::dual ? ", or try --method accelerated" : "");
}

// Says which equations the quantile rule has set aside, in the first column.
template <Scalar S>
void warn_of_wild_rows(const detail::ScaledSystem<S>& system, const Vector<S>& x, double share,
                       std::vector<std::string>& warnings) {
  constexpr double far = 10;  // times the quantile, which Gaussian noise does not reach
  const Vector<double> norms = system.rows().norms();
  const Vector<S> r = system.residuals(0, x);
  const double limit = std::max(far * detail::distance_quantile(r, norms, share), 1e-7 * x.norm());
  std::vector<Index> wild;
  for (Index i = 0; i < r.size(); ++i) {
    if (std::abs(r[i]) > limit * norms[i]) wild.push_back(i + 1);
  }
  if (share * static_cast<double>(r.size()) <= static_cast<double>(x.size()) && share < 1)
    warnings.emplace_back(
        "the quantile keeps no more equations than there are unknowns, so any of them can pass for wild");
  if (wild.empty()) return;
  constexpr std::size_t named = 8;
  warnings.push_back(fmt::format(
      "x is far from meeting {}, which the quantile rule takes for wild (row {}{}); x is right only if the others "
      "determine it",
      detail::counted(std::ssize(wild), "equation"),
      fmt::join(std::span(wild).first(std::min(named, wild.size())), ", "), wild.size() > named ? ", ..." : ""));
}

// The methods at work on all columns. It keeps the result's steps, curve and seconds.
template <Scalar S>
class SystemCourse final : public detail::Course {
 public:
  SystemCourse(detail::Methods<S>& methods, Columns<S>& columns, SystemSolution<S>& result)
      : methods_(methods), columns_(columns), result_(result) {}

  bool advance(Index steps) override {
    for_open_groups([&](auto& group) { group.iteration->advance(steps); });
    result_.seconds.solve += stopwatch_.lap();
    unmeasured_ += steps;
    return true;
  }

  std::optional<Look> look() override {
    using Residual = typename Columns<S>::Residual;
    if (unmeasured_ > 0) for_open_groups([&](auto& group) { columns_.update(group); });
    if (columns_.overflowed()) return std::nullopt;
    result_.steps += std::exchange(unmeasured_, 0);
    auto& curve = result_.curve;
    if (curve.size() > 100 && result_.steps < curve.end()[-2].step / 100 * 101)
      curve.pop_back();  // one point a percent
    curve.push_back({result_.steps, columns_.total(&Residual::plain)});
    result_.seconds.measure += stopwatch_.lap();
    return Look{columns_.excess(), [balanced = columns_.total(&Residual::balanced)] { return balanced; },
                detail::flattened(columns_.x())};
  }

 private:
  template <class Work>
  void for_open_groups(const Work& work) {
    detail::parallel_for(std::ssize(methods_.groups()), methods_.threads(), [&](Index g) {
      if (!columns_.is_done(methods_.groups()[g])) work(methods_.groups()[g]);
    });
  }

  detail::Methods<S>& methods_;
  Columns<S>& columns_;
  SystemSolution<S>& result_;
  detail::Stopwatch stopwatch_;
  Index unmeasured_ = 0;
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

  SystemCourse<S> course(methods, columns, result);
  result.status = detail::drive(course, plan_of(options, system, methods.stride()), options.solver);
  if (result.status == Status::diverged || (detail::has_target(options.solver) && result.status != Status::converged)) {
    result.warnings.push_back(advice(result.status, options));
  }

  if (options.solver.average_from >= result.steps)
    result.warnings.emplace_back("the steps end before --average-from, so nothing is averaged");
  if (const auto& share = options.solver.quantile)
    warn_of_wild_rows<S>(system, columns.x().col(0), *share, result.warnings);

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
