#include "operators/inverse.hpp"

#include <map>
#include <mutex>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "kernels/lapack.hpp"
#include "operators/basis.hpp"
#include "spaces/tabulated.hpp"

namespace kacz::detail {
namespace {

// Relative residuals: the one at which to stop looking, and the largest that still counts as an inverse.
constexpr double good_residual = 1e-12;
constexpr double worst_residual = 1e-4;

constexpr int most_iterations = 3000;
constexpr int patience = 150;        // iterations without a residual half as large
constexpr Index most_panels = 8000;  // an inverse may have infinitely many breaks
constexpr Index last_section = 512;

template <Scalar S>
struct Candidate {
  PeriodicFunction<S> x;
  double gain;  // an estimate of ‖A⁻¹‖ from below, which is taken four times
  double residual = infinity;
};

template <Scalar S>
PeriodicFunction<S> flat(const PeriodicFunction<S>& f, double scale) {
  return narrowed<S>(flattened(f.to_complex(), scale));
}

// Solves A x = y on functions, of which it keeps three.
template <class Space, class S = typename Space::Field>
class Iteration {
 public:
  using Function = PeriodicFunction<S>;

  Iteration(const Operator<Space>& a, const Function& y)
      : a_(a),
        l2_{y.period()},
        size_(l2_.norm(y)),
        widest_(4.0 * most_panels + static_cast<double>(y.degree().value_or(0))),
        r_(flat(y, 0)),
        x_(Function::constant(0, y.period())),
        residual_(size_),
        best_{x_, 0, size_} {}

  Candidate<S> solve() {
    step_along_residuals();
    if (goes_on()) conjugate_gradients();
    return best_;
  }

 private:
  bool goes_on() const {
    const Smoothness& form = Representation<S>::of(r_)->smoothness;
    return residual_ > std::max(16 * epsilon * size_, blur_) && residual_ < 1e8 * size_ &&
           std::ssize(form.edges) <= most_panels && form.bandwidth <= widest_;
  }

  // No residual means anything below the error with which A itself is applied.
  Function image_of(const Function& f) {
    Function image = a_(f);
    blur_ = std::max(blur_, image.resolution_error() * residual_ / l2_.norm(image) / 4);
    return image;
  }

  void take(S step, const Function& direction, const Function& image) {
    x_ = flat(x_ + step * direction, 0);
    r_ = flat(r_ - step * image, size_);
    residual_ = l2_.norm(r_);
    if (residual_ < best_.residual) best_ = {x_, gain_, residual_};
  }

  // Steps of least residual along the residual itself. For I + P they do at least as well as Neumann's series, at half
  // the cost of the method below. They go on while they gain enough.
  void step_along_residuals() {
    constexpr double least_gain = 0.15;  // of the squared residual
    while (goes_on()) {
      const Function image = flat(image_of(r_), size_);
      const double squared = std::pow(l2_.norm(image), 2);
      const S product = l2_.inner(r_, image);
      if (!(std::norm(product) > least_gain * squared * residual_ * residual_)) return;
      gain_ = std::max(gain_, residual_ * residual_ / std::abs(product));
      take(product / squared, Function(r_), image);
    }
  }

  // On A A* z = r, for x = A* z (Craig's method). It converges for every invertible A, wherever its spectrum lies.
  void conjugate_gradients() {
    const Operator<Space> adjoint = a_.adjoint();
    Function p = flat(adjoint(r_), 0);
    const double p_scale = l2_.norm(p) / residual_ * size_;
    double steps = 0, milestone = residual_;
    for (int iteration = 0, reached = 0; iteration < std::min(most_iterations, reached + patience); ++iteration) {
      const double before = residual_, step = std::pow(residual_ / l2_.norm(p), 2);
      if (!(step * p_scale * p_scale < 1e24 * size_ * size_)) return;  // A* has taken r to 0
      gain_ = std::max(gain_, std::sqrt(steps += step));
      take(step, p, image_of(p));
      if (residual_ < milestone / 2) std::tie(milestone, reached) = std::pair(residual_, iteration);
      if (!goes_on()) return;
      p = flat(adjoint(r_) + S(std::pow(residual_ / before, 2)) * p, p_scale);
    }
  }

  const Operator<Space>& a_;
  PeriodicL2<S> l2_;
  double size_;
  double widest_;
  Function r_;
  Function x_;
  double residual_;
  double gain_ = 0;
  double blur_ = 0;
  Candidate<S> best_;
};

// Factors of Fourier sections, which serve an ill-conditioned operator that keeps functions smooth.
template <class Space, class S = typename Space::Field>
class Sections {
 public:
  std::optional<Candidate<S>> solve(const Operator<Space>& a, const PeriodicFunction<S>& y, Index degree) {
    const Index n = 2 * degree + 1;
    const std::scoped_lock lock(mutex_);
    if (!factors_.contains(n)) factors_.emplace(n, a.section(n, n));
    const Lu<S>& lu = factors_.at(n);
    if (lu.reciprocal_condition() < 100 * epsilon) return std::nullopt;
    const Vector<S> b = coordinates(a.range(), y, n), x = lu.solve(b);
    const Vector<S> again = lu.solve(x);  // one step of inverse iteration
    return Candidate<S>{element(a.domain(), x), again.norm() / x.norm()};
  }

 private:
  std::mutex mutex_;
  std::map<Index, Lu<S>> factors_;
};

}  // namespace

template <class Space>
typename Operator<Space>::Map inverse_map(const Operator<Space>& a) {
  using S = typename Space::Field;
  return [a, sections = std::make_shared<Sections<Space>>()](const PeriodicFunction<S>& y) {
    const double size = a.range().norm(y);
    if (size == 0) return y;
    double blurred = 0;  // what A itself cannot resolve
    bool smooth = false;
    const auto judged = [&](Candidate<S> candidate) {
      const PeriodicFunction<S> image = a(candidate.x);
      candidate.residual = a.range().norm(flat(image - y, size));
      blurred = image.resolution_error();
      smooth = image.degree() && y.degree();
      return candidate;
    };
    Candidate<S> best = judged(Iteration<Space>(a, y).solve());
    for (Index degree = 16; smooth && degree <= last_section && best.residual > good_residual * size; degree *= 2) {
      const std::optional<Candidate<S>> found = sections->solve(a, y, degree);
      if (const auto next = found ? judged(*found) : best; next.residual < best.residual) best = next;
    }
    if (!(best.residual <= worst_residual * size)) {
      throw InputError(fmt::format(
          "the operator has no inverse, or none that can be computed: the relative residual stays at {:.1e}",
          best.residual / size));
    }
    const double error = 4 * best.gain * (best.residual + blurred + y.resolution_error());
    return narrowed<S>(with_error(best.x.to_complex(), error));
  };
}

#define KACZ_INSTANTIATE(Space) template Operator<Space>::Map inverse_map(const Operator<Space>&);
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
