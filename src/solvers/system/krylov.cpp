#include <Eigen/Jacobi>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "kernels/blas.hpp"
#include "solvers/sweeper.hpp"
#include "solvers/system/iteration.hpp"

// A sweep is an affine map x ↦ R x + s, whose fixed points solve (I − R) x = s. Both methods solve that system.
namespace kacz::detail {
namespace {

template <Scalar S>
class Krylov : public Iteration<S> {
 public:
  Krylov(Column<S> column, Order order)
      : x_(Vector<S>::Zero(column.pair.dimension())),
        b_(std::move(column.b)),
        sweeper_(column.pair, {.step = column.options.step, .order = order}),
        length_(b_.size() * (order == Order::symmetric ? 2 : 1)) {
    x_.head(column.start.size()) = column.start;
  }

  void advance(Index steps) override {
    for (; steps >= length_; steps -= length_) iterate();
  }

  std::string engine() override { return std::string(sweeper_.stepper().name()); }

 protected:
  // One pass over the rows.
  virtual void iterate() = 0;

  // s − (I − R) x.
  Vector<S> fixed_point_residual() { return swept(x_, feed_from(b_)) - x_; }

  // R p.
  const Vector<S>& homogeneous_sweep(const Vector<S>& p) {
    return swept(p, [](std::span<const Index>, std::span<S> b) { std::ranges::fill(b, S(0)); });
  }

  Vector<S> x_;

 private:
  const Vector<S>& swept(const Vector<S>& from, const Feed<S>& feed) {
    sweeper_.stepper().restart(from);
    sweeper_.advance(length_, feed);
    return sweeper_.stepper().x();
  }

  Vector<S> b_;
  Sweeper<S> sweeper_;
  Index length_;
};

// Björck and Elfving's method: for the symmetric sweep, I − R is positive semidefinite.
template <Scalar S>
class ConjugateGradient final : public Krylov<S> {
 public:
  explicit ConjugateGradient(Column<S> column) : Krylov<S>(std::move(column), Order::symmetric) {}

  void read(Eigen::Ref<Matrix<S>> x) override { x = this->x_.head(x.rows()); }

 private:
  void iterate() override {
    // Below rounding, the recurrence would follow noise into the null space: start again from the true residual.
    if (!(squared_ > rounding_)) {
      p_ = r_ = this->fixed_point_residual();
      squared_ = r_.squaredNorm();
      rounding_ = std::pow(4 * epsilon, 2) * std::max(squared_, this->x_.squaredNorm());
      return;
    }
    const Vector<S>& swept = this->homogeneous_sweep(p_);
    const double curvature = std::real(p_.dot(p_ - swept));
    if (!(curvature > 4 * epsilon * p_.squaredNorm())) {
      squared_ = 0;
      return;
    }
    const double step = squared_ / curvature;
    this->x_ += step * p_;
    r_ -= step * (p_ - swept);
    const double before = std::exchange(squared_, r_.squaredNorm());
    p_ = r_ + squared_ / before * p_;
  }

  Vector<S> r_;
  Vector<S> p_;
  double squared_ = 0;
  double rounding_ = 0;
};

template <Scalar S>
class Gmres final : public Krylov<S> {
 public:
  explicit Gmres(Column<S> column) : Krylov<S>(std::move(column), Order::cyclic) {
    const Index n = this->x_.size();
    const Index restart = std::min(n, std::clamp<Index>((Index{1} << 24) / n, 20, 200));
    require_memory(static_cast<double>((restart + 1) * n) * sizeof(S), "the Krylov basis");
    basis_.resize(n, restart + 1);
    triangle_.resize(restart + 1, restart);
  }

  void read(Eigen::Ref<Matrix<S>> x) override { x = current().head(x.rows()); }

 private:
  Vector<S> current() const {
    const Index k = std::ssize(rotations_);
    return this->x_ + basis_.leftCols(k) *
                          triangle_.topLeftCorner(k, k).template triangularView<Eigen::Upper>().solve(target_.head(k));
  }

  void restart() {
    this->x_ = current();
    rotations_.clear();
    const Vector<S> r = this->fixed_point_residual();
    target_ = Vector<S>::Unit(basis_.cols(), 0) * r.norm();
    rounding_ = 4 * epsilon * std::max(r.norm(), this->x_.norm());
    open_ = r.norm() > rounding_;
    if (open_) basis_.col(0) = r.normalized();
  }

  void iterate() override {
    if (!open_) return restart();
    const Index k = std::ssize(rotations_);
    Vector<S> w = basis_.col(k) - this->homogeneous_sweep(basis_.col(k));
    const double size = 1 + w.norm();
    Vector<S> h = Vector<S>::Zero(k + 2);
    const SerialBlas serial;
    // It takes a second pass to stay orthogonal.
    for (int pass = 0; pass < 2; ++pass) h.head(k + 1) += remove_parts<S>(basis_.leftCols(k + 1), w);
    h[k + 1] = w.norm();
    for (Index j = 0; j < k; ++j) h.applyOnTheLeft(j, j + 1, rotations_[j].adjoint());
    Eigen::JacobiRotation<S> rotation;
    rotation.makeGivens(h[k], h[k + 1]);
    h.applyOnTheLeft(k, k + 1, rotation.adjoint());
    open_ = std::abs(h[k]) > 16 * epsilon * size;  // else the direction lies in the null space
    if (!open_) return;
    rotations_.push_back(rotation);
    triangle_.col(k).head(k + 1) = h.head(k + 1);
    target_.applyOnTheLeft(k, k + 1, rotation.adjoint());
    open_ = k + 1 < triangle_.cols() && std::abs(target_[k + 1]) > rounding_ && w.norm() > 16 * epsilon * size;
    if (open_) basis_.col(k + 1) = w.normalized();
  }

  Matrix<S> basis_;
  Matrix<S> triangle_;
  Vector<S> target_;
  std::vector<Eigen::JacobiRotation<S>> rotations_;
  double rounding_ = 0;
  bool open_ = false;  // whether the present cycle can go on
};

}  // namespace

template <Scalar S>
std::unique_ptr<Iteration<S>> conjugate_gradient_iteration(Column<S> column) {
  return std::make_unique<ConjugateGradient<S>>(std::move(column));
}

template <Scalar S>
std::unique_ptr<Iteration<S>> gmres_iteration(Column<S> column) {
  return std::make_unique<Gmres<S>>(std::move(column));
}

#define KACZ_INSTANTIATE(S)                                                       \
  template std::unique_ptr<Iteration<S>> conjugate_gradient_iteration(Column<S>); \
  template std::unique_ptr<Iteration<S>> gmres_iteration(Column<S>);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
