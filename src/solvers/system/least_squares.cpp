#include "solvers/system/least_squares.hpp"

#include <algorithm>
#include <deque>

#include <fmt/format.h>

#include "core/stopwatch.hpp"
#include "solvers/balance.hpp"
#include "solvers/driver.hpp"
#include "solvers/ordering.hpp"
#include "solvers/system/lsqr.hpp"
#include "solvers/system/warnings.hpp"

namespace kacz::detail {
namespace {

// Below this share, a slope or a singular value is rounding. To follow it would lead into the null space.
constexpr double noise_share = 64 * epsilon;
constexpr int most_cycles = 6;

// One right-hand side, brought to size 1. A cycle is a run of LSQR on the true residual. The first one usually meets
// the tolerance. Where heavy rows or columns make that impossible in doubles, x has converged once a cycle leaves it
// be.
template <Scalar S>
class Fit {
 public:
  enum class State { open, converged, stuck };

  Fit(ColumnSweeps<S>& matrix, const Vector<S>& b, const Vector<S>& start, const SolverOptions& options,
      bool orthogonal)
      : matrix_(matrix),
        options_(options),
        orthogonal_(orthogonal),
        equations_(b.size()),
        b_(Vector<S>::Zero(matrix.rows())),
        y_(matrix.columns()),
        weights_(matrix.columns()) {
    const Vector<double>& norms = matrix.norms();
    int lowest = -no_exponent;
    for (Index i = 0; i < b.size(); ++i) {
      b_[i] = matrix.is_zero_row(i) ? 0 : b[i];
      unreachable_ = std::hypot(unreachable_, std::abs(b[i] - b_[i]));
    }
    exponent_ = exponent_of(b_.cwiseAbs().maxCoeff());
    for (Index j = 0; j < y_.size(); ++j) {
      if (norms[j] == 0) continue;
      lowest = std::min(lowest, matrix.exponent(j));
      if (start[j] != S(0)) exponent_ = std::max(exponent_, exponent_of(start[j]) + matrix.exponent(j));
    }
    if (exponent_ == no_exponent) exponent_ = 0;
    for (Index i = 0; i < b.size(); ++i) b_[i] = scaled(b_[i], -exponent_);
    for (Index j = 0; j < y_.size(); ++j) {
      y_[j] = norms[j] == 0 ? start[j] : scaled(start[j], matrix.exponent(j) - exponent_) * norms[j];
      weights_[j] = norms[j] == 0 ? 0 : scaled(1 / norms[j], lowest - matrix.exponent(j));
    }
    if (weights_.maxCoeff(&lightest_) > 0) weights_ /= weights_[lightest_];
    size_ = b_.norm();
    begin_cycle();
  }

  State state() const { return state_; }
  bool underflows() const { return weighted(y()) > 0 && x().cwiseAbs().maxCoeff() < 1e-305; }

  void iterate() {
    lsqr_->iterate();
    is_fresh_ = false;
    inverse_norm_ = std::max(inverse_norm_, lsqr_->inverse_norm());
    if (is_met(noise_share) || inverse_norm_ * noise_share > 1) begin_cycle();
  }

  // ‖Ax − b‖ in the user's units: by recurrence, or computed anew.
  double residual() const {
    if (is_fresh_) return in_users_units(misfit_);
    return matrix_.rows() > equations_ ? true_residual() : in_users_units(lsqr_->residual());
  }
  double true_residual() const {
    return is_fresh_ ? residual() : in_users_units(residual_at(y()).head(equations_).stableNorm());
  }

  Vector<S> x() const {
    const Vector<S> unit = y();
    return Vector<S>::NullaryExpr(unit.size(), [&](Index j) {
      return matrix_.norms()[j] == 0 ? unit[j] : scaled(unit[j] / matrix_.norms()[j], exponent_ - matrix_.exponent(j));
    });
  }

  // What limits the digits of an x that has converged.
  std::optional<std::string> warning() const {
    if (residual() <= options_.discrepancy && options_.discrepancy > 0) return std::nullopt;
    if (b_.isZero(0)) return std::nullopt;
    if (weighted(y_) == 0) return "b is orthogonal to the columns of A to within rounding, so x is 0";
    const double slope = std::max(lsqr_->slope(), epsilon) * lsqr_->residual();
    const double doubt = inverse_norm_ * std::min(inverse_norm_ * slope, lsqr_->residual()) / y_.norm() +
                         (matrix_.stiffness() < 100 ? inverse_norm_ * epsilon : 0);
    if (doubt > 0.1)
      return "A is too ill-conditioned for doubles to determine x, and a smaller residual may exist; --tikhonov "
             "steadies x";
    if (doubt > column_slack * std::max(options_.tolerance, 1e-9))
      return fmt::format("A is ill-conditioned: at worst, x is off by about {:.0e} of its size", doubt);
    if (noise_share * size_ > 1e-3 * std::pow(matrix_.least_singular_value(), 2) * y_.norm())
      return "--tikhonov is so small beside A that, if columns are dependent, it does not settle which x this is";
    return light_column_warning(lightest_, epsilon * size_ / weighted(y_), options_.tolerance);
  }

 private:
  double in_users_units(double residual) const { return std::hypot(scaled(residual, exponent_), unreachable_); }
  Vector<S> y() const { return y_ + lsqr_->y(); }
  // ‖x‖ times the norm of the lightest column.
  double weighted(const Vector<S>& y) const { return y.cwiseProduct(weights_).norm(); }

  Vector<S> residual_at(const Vector<S>& y) const {
    Vector<S> r = b_;
    matrix_.subtract(y, r);
    return r;
  }

  // The tolerance is for the light rows and columns. No test asks for less than `least` of what the cycle began with.
  bool is_met(double least) const {
    const double residual = lsqr_->residual(), slope = lsqr_->slope();
    if (options_.discrepancy > 0 && this->residual() <= options_.discrepancy) return true;
    const auto meets = [&](double share) {
      return residual <= std::max(share * size_, least * first_residual_) ||
             slope <= std::max(share / std::max(inverse_norm_, 1.0), least);
    };
    const double share = options_.tolerance / std::max(matrix_.stiffness() / 10, 1.0);
    if (!meets(share)) return false;
    const Vector<S> now = y();
    if (!meets(share * std::min(1.0, column_slack * std::max(weighted(now), b_.isZero(0) ? size_ : 0) / size_)))
      return false;
    // A slope that is small beside the residual must also be small beside x, even along what only Tikhonov's term
    // holds.
    const double steepest =
        column_slack * options_.tolerance * std::pow(matrix_.least_singular_value(), 2) * now.norm();
    return slope * residual <= steepest || slope <= least ||
           residual <= std::max(share * size_, least * first_residual_);
  }

  void begin_cycle() {
    const double move = lsqr_ ? weighted(lsqr_->y()) : 0;
    if (lsqr_) y_ = y();
    const Vector<S> r = residual_at(y_);
    lsqr_.emplace(matrix_, r, orthogonal_);
    first_residual_ = lsqr_->residual();
    misfit_ = r.head(equations_).stableNorm();
    is_fresh_ = true;
    if (size_ == 0) size_ = first_residual_;
    const bool sees_all_rows = matrix_.stiffness() * noise_share < 0.1;
    const bool is_flat = lsqr_->slope() <= noise_share;
    const bool stays = ++cycles_ > 2 && move <= column_slack * std::max(options_.tolerance, epsilon) * weighted(y_);
    if (first_residual_ == 0 || (options_.discrepancy > 0 && residual() <= options_.discrepancy)) {
      state_ = State::converged;
    } else if (is_met(0) || is_flat || stays) {
      state_ = sees_all_rows && options_.tolerance > 0 ? State::converged : State::stuck;
    } else if (cycles_ > most_cycles || !(inverse_norm_ * noise_share <= 1)) {
      state_ = State::stuck;
    }
  }

  ColumnSweeps<S>& matrix_;
  const SolverOptions& options_;
  bool orthogonal_;
  Index equations_;
  Vector<S> b_, y_;
  Vector<double> weights_;
  std::optional<Lsqr<S>> lsqr_;
  State state_ = State::open;
  Index lightest_ = 0;
  int exponent_ = 0, cycles_ = 0;
  bool is_fresh_ = true;
  double unreachable_ = 0;  // the norm of b on the zero rows
  double size_ = 0, first_residual_ = 0, misfit_ = 0, inverse_norm_ = 0;
};

// Each fit judges itself after every iteration, which costs nothing. So the driver only observes.
template <Scalar S>
class FitCourse final : public Course {
 public:
  FitCourse(std::deque<Fit<S>>& fits, Index stride, SystemSolution<S>& result)
      : fits_(fits), stride_(stride), result_(result) {}

  bool advance(Index steps) override {
    for (pending_ += steps; pending_ >= stride_ && is_open(); pending_ -= stride_) {
      for (Fit<S>& fit : fits_) {
        if (fit.state() == Fit<S>::State::open) fit.iterate();
      }
      result_.steps += stride_;
    }
    return true;
  }

  std::optional<Look> look() override { return std::nullopt; }
  Index next_observation(Index done) override { return (done / stride_ + 1 + done / stride_ / 8) * stride_; }

  bool observe() override {
    double total = 0;
    for (const Fit<S>& fit : fits_) total = std::hypot(total, fit.residual());
    extend_curve(result_.curve, result_.steps, total);
    return is_open();
  }

  bool is_open() const {
    return std::ranges::any_of(fits_, [](const Fit<S>& fit) { return fit.state() == Fit<S>::State::open; });
  }

 private:
  std::deque<Fit<S>>& fits_;
  Index stride_;
  SystemSolution<S>& result_;
  Index pending_ = 0;
};

}  // namespace

template <Scalar S>
SystemSolution<S> solve_least_squares(SystemMatrix<S>& a, const Matrix<S>& b, const SystemOptions<S>& options,
                                      Index parts) {
  Stopwatch stopwatch;
  SystemMatrix<S> transposed = adjoint(a);
  a = Rows<S>();
  ColumnSweeps<S> matrix(transposed, options.tikhonov, options.solver.step);
  const Index n = matrix.columns();
  // Orthogonalising pays where n directions are no more work than some sweeps, and fit beside A.
  const double squared = static_cast<double>(n) * static_cast<double>(n),
               entries = static_cast<double>(matrix.entries());
  const bool orthogonal =
      squared <= 32 * entries && squared * static_cast<double>(b.cols()) <= std::max(entries, 0x1p24);
  std::deque<Fit<S>> fits;
  for (Index j = 0; j < b.cols(); ++j) {
    const Vector<S> start = options.x0 ? Vector<S>(options.x0->col(j % options.x0->cols())) : Vector<S>::Zero(n);
    fits.emplace_back(matrix, b.col(j), start, options.solver, orthogonal);
  }
  SystemSolution<S> result;
  warn_of_zero_rows([&](Index i) { return matrix.is_zero_row(i); }, b, parts, result.warnings);
  const std::size_t warnings_before = result.warnings.size();
  result.seconds.setup = stopwatch.lap();
  FitCourse<S> course(fits, 2 * n, result);
  const Index limit = step_limit(options.solver, n);
  drive(course, {.sweep = n, .limit = course.observe() ? limit : 0, .looks = false}, options.solver);
  result.seconds.solve = stopwatch.lap();

  const bool converged =
      std::ranges::all_of(fits, [](const Fit<S>& fit) { return fit.state() == Fit<S>::State::converged; });
  result.status = course.is_open() || !has_target(options.solver) ? Status::limit
                                                                  : (converged ? Status::converged : Status::stalled);
  result.x.resize(n, b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    result.x.col(j) = fits[j].x();
    result.residuals.push_back(fits[j].true_residual());
    result.residual = std::hypot(result.residual, result.residuals.back());
    const auto warning = result.status == Status::converged && result.warnings.size() == warnings_before
                             ? fits[j].warning()
                             : std::nullopt;
    if (warning) result.warnings.push_back(*warning);
    if (!result.x.col(j).allFinite() || fits[j].underflows()) refuse_solution_range();
  }
  if (result.curve.back().step == result.steps) result.curve.pop_back();
  result.curve.push_back({result.steps, result.residual});
  if (n > b.rows() && options.tikhonov == 0) {
    result.warnings.emplace_back(
        "there are more unknowns than equations, and x is not the solution of least norm; --method accelerated gives "
        "that one");
  }
  result.sweeps = static_cast<double>(result.steps) / static_cast<double>(n);
  result.engine = matrix.engine();
  result.seconds.measure = stopwatch.lap();
  return result;
}

template SystemSolution<double> solve_least_squares(SystemMatrix<double>&, const Matrix<double>&,
                                                    const SystemOptions<double>&, Index);
template SystemSolution<Complex> solve_least_squares(SystemMatrix<Complex>&, const Matrix<Complex>&,
                                                     const SystemOptions<Complex>&, Index);

}  // namespace kacz::detail
