#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "models/realization.hpp"

// One pass along exp(2πint) in L²(μ), from the moments of μ alone.
namespace kacz::detail {
namespace {

// ‖x − x_n‖² − ‖x‖², and the size of the terms whose rounding it carries.
struct Change {
  double squared;
  double terms;
};

// A step along a unit vector changes ‖x − x_n‖² by |c|² − 2 Re(c̄ r), where r = c/ω − noise is its true residual.
template <Scalar S>
Change change_by_steps(std::span<const S> c, double relax, const Schedule& schedule, const Measurements<S>& noise) {
  constexpr Index piece = 256;
  long double energy = 0, relaxed = 0;  // in pieces, or the many tiny terms would vanish beside the first ones
  Eigen::ArrayXd factors(piece);
  for (Index first = 0; first < std::ssize(c); first += piece) {
    const Eigen::Map<const Vector<S>> part(&c[first], std::min(piece, std::ssize(c) - first));
    const double squares = part.squaredNorm();
    energy += squares;
    if (schedule) schedule.fill(first, {factors.data(), static_cast<std::size_t>(part.size())});
    relaxed += schedule ? (part.cwiseAbs2().array() / factors.head(part.size()).max(1e-300)).sum() : squares;
  }
  auto squared = static_cast<double>(energy - 2 * relaxed / relax);
  for (Index n = 0; noise && n < std::ssize(c); ++n) squared += 2 * std::real(std::conj(c[n]) * noise(n));
  return {squared, static_cast<double>(2 * relaxed / relax)};
}

// For any coefficients: ‖Σ c_k e_k‖² is their autocorrelation, summed against the moments.
template <Scalar S>
Change change_by_moments(std::span<const S> coefficients, const Vector<S>& moments, const Vector<S>& b) {
  const Index count = std::ssize(coefficients), size = fft_size(2 * count);
  if (count == 0) return {0, 0};
  const Eigen::Map<const Vector<S>> c(coefficients.data(), count);
  Vector<S> padded = Vector<S>::Zero(size);
  padded.head(count) = c;
  const Vector<S> correlation =
      inverse_fft<S>(fft(padded).cwiseAbs2().template cast<Complex>(), size).head(count) / static_cast<double>(size);
  const double energy = c.squaredNorm();
  return {2 * std::real(correlation.dot(moments.head(count))) - energy - 2 * std::real(c.dot(b.head(count))),
          4 * energy * moments.head(count).norm() + correlation.template lpNorm<1>()};
}

template <Scalar S>
Realization<S> toeplitz_run(const Task& task, Vector<S> moments, Vector<S> products) {
  const Request& request = task.request;
  const auto pair = std::make_shared<const ToeplitzPair<S>>(std::move(moments));
  const auto b = std::make_shared<const Vector<S>>(std::move(products));
  const auto error =
      [pair, b, norm = task.norm, relax = request.run_settings().real("relax"), schedule = request.schedule(),
       averaged = request.run_settings().has("average-from"),
       noise = request.noise_size() > 0 ? request.noise<S>() : nullptr, unresolved = task.x.resolution_error(),
       from_moments = task.context.ambient.data().has_only_moments && task.x.degree()](const Vector<S>& c, Index step) {
        const std::span<const S> used(c.data(), step);
        const Change change =
            averaged ? change_by_moments(used, pair->column(), *b) : change_by_steps(used, relax, schedule, noise);
        const double squared = norm * norm + change.squared;
        // Each term carries the rounding of its measurement, too.
        const double terms = norm * norm + change.terms +
                             norm * (c.head(step).real().cwiseAbs().sum() + c.head(step).imag().cwiseAbs().sum()) / 4;
        const double floor = std::sqrt(8 * epsilon * terms);
        if (from_moments && squared < -1e4 * floor * floor)
          throw InputError("these moments are not those of a positive measure");
        return Error{.norm = std::sqrt(std::max(squared, 0.0)), .floor = floor + unresolved};
      };
  const auto function = [](const Vector<S>& c, Index) {
    Vector<Complex> modes = Vector<Complex>::Zero(2 * c.size() - 1);
    modes.tail(c.size()) = c.template cast<Complex>();
    return ComplexFunction::from_coefficients(modes);
  };
  return {{.pair = pair,
           .measurements = [b](Index n) { return (*b)[n]; },
           .error = error,
           .values = [](const Vector<S>& c, std::span<const double> t) { return one_sided_sum(c, t); }},
          function};
}

}  // namespace

// An even signal in an even measure makes a real problem, at half the cost.
AnyRealization stationary_run(const Task& task) {
  const Measure& measure = task.context.ambient.measure;
  const auto require_bytes = [&](double each) {
    require_memory(each * static_cast<double>(task.count), fmt::format("a run of {} steps", task.count));
  };
  constexpr double real_bytes = 90, complex_bytes = 128;  // a step: moments, measurements, and the stepper's transforms
  require_bytes(real_bytes);
  Vector<Complex> b =
      task.x.is_real() ? measure.transform(task.x.real(), task.count) : measure.transform(task.x, task.count);
  Vector<Complex> moments = measure.moments(task.count);
  if (task.request.noise_size() == 0 && moments.imag().isZero(0) &&
      b.imag().cwiseAbs().maxCoeff() <= 2e-15 * task.norm) {
    Vector<double> real = long_copy(std::exchange(b, {}).real());
    return toeplitz_run<double>(task, long_copy(std::exchange(moments, {}).real()), std::move(real));
  }
  require_bytes(complex_bytes);
  return toeplitz_run<Complex>(task, std::move(moments), std::move(b));
}

}  // namespace kacz::detail
