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
constexpr double worst_residual = 1e-6;

constexpr int most_iterations = 3000;
constexpr int patience = 150;        // iterations without a residual half as large
constexpr Index most_panels = 8000;  // an inverse may have infinitely many breaks
constexpr Index last_section = 512;

template <Scalar S>
struct Candidate {
  PeriodicFunction<S> x;
  double gain;  // an estimate of ‖A⁻¹‖
  double residual = infinity;
};

template <Scalar S>
PeriodicFunction<S> flat(const PeriodicFunction<S>& f, double scale) {
  return narrowed<S>(flattened(f.to_complex(), scale));
}

// Conjugate gradients on A A* z = y, for x = A* z (Craig's method). It converges for every invertible A, wherever its
// spectrum lies, and keeps no more than three functions.
template <class Space, class S = typename Space::Field>
Candidate<S> iterated(const Operator<Space>& a, const PeriodicFunction<S>& y) {
  const PeriodicL2<S> l2{y.period()};
  const Operator<Space> adjoint = a.adjoint();
  const double size = l2.norm(y);
  PeriodicFunction<S> r = flat(y, 0), p = flat(adjoint(r), 0), x = PeriodicFunction<S>::constant(0, y.period());
  const double p_size = l2.norm(p);
  Candidate<S> best{x, 0, size};
  double residual = size, steps = 0, milestone = size;
  for (int iteration = 0, reached = 0; iteration < std::min(most_iterations, reached + patience); ++iteration) {
    const double step = std::pow(residual / l2.norm(p), 2);
    if (!(step * p_size * p_size < 1e24 * size * size)) break;  // A* has taken r to 0
    steps += step;
    x = flat(x + S(step) * p, 0);
    r = flat(r - S(step) * a(p), size);
    const double before = std::exchange(residual, l2.norm(r));
    if (residual < best.residual) best = {x, std::sqrt(steps), residual};
    if (residual < milestone / 2) std::tie(milestone, reached) = std::pair(residual, iteration);
    const Smoothness& form = Representation<S>::of(r)->smoothness;
    const bool too_fine =
        std::ssize(form.edges) > most_panels || form.bandwidth > 4 * most_panels + y.degree().value_or(0);
    if (residual <= 4 * epsilon * size || residual > 1e8 * size || too_fine) break;
    p = flat(adjoint(r) + S(std::pow(residual / before, 2)) * p, p_size);
  }
  return best;
}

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
    Candidate<S> best = judged(iterated(a, y));
    for (Index degree = 16; smooth && degree <= last_section && best.residual > good_residual * size; degree *= 2) {
      const std::optional<Candidate<S>> found = sections->solve(a, y, degree);
      if (const auto next = found ? judged(*found) : best; next.residual < best.residual) best = next;
    }
    if (!(best.residual <= worst_residual * size)) {
      throw InputError(fmt::format(
          "the operator has no inverse, or none that can be computed: the relative residual stays at {:.1e}",
          best.residual / size));
    }
    const double error = best.gain * (best.residual + blurred + y.resolution_error());
    return narrowed<S>(with_error(best.x.to_complex(), error));
  };
}

#define KACZ_INSTANTIATE(Space) template Operator<Space>::Map inverse_map(const Operator<Space>&);
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
