#include <typeinfo>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/frames/kernel_pair.hpp>

#include "core/numbers.hpp"
#include "frames/mode_layout.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz {
namespace {

using detail::pi;
using Function = PeriodicFunction<double>;
using Representation = detail::Representation<double>;

// Up to this degree an expansion always costs little. Beyond, n shifts are summed term by term where their n² kernel
// values, at about 15 modes' work each, cost less than the modes.
constexpr Index cheap_degree = 65536;
constexpr double modes_a_value = 15;
// What a run holds at its peak, the FFT grids and quadrature rules of its errors included.
constexpr double run_bytes_a_mode = 600, run_bytes_a_shift = 200;
// A feature is narrow where it spans fewer than this many gaps between the points.
constexpr double resolving_gaps = 8;
// Such a feature counts by its height, for the supremum. Towards a cusp the panels never end, so every other one is
// taken, and only while it adds enough to an integral.
constexpr double negligible_change = 1e-9, negligible_at_cusp = 1e-6;

// Where n shifts of the kernel need edges for quadrature, as offsets from each centre: its singularities, and the
// features that are too narrow for the gaps between the points to resolve but not too narrow to matter.
std::vector<double> knot_offsets(const Function& h, double n) {
  const detail::Smoothness& smoothness = Representation::of(h)->smoothness;
  const std::vector<double>& edges = smoothness.edges;
  std::vector<double> offsets = detail::merged(smoothness.singularities, std::array{0.0});
  for (std::size_t e = 1; e + 2 < edges.size(); ++e) {
    const double width = edges[e + 1] - edges[e], middle = edges[e] + width / 2;
    const double change = std::abs(h(middle) - h(edges[e])) + std::abs(h(edges[e + 1]) - h(middle));
    const bool at_cusp = std::ranges::any_of(smoothness.singularities,
                                             [&](double point) { return std::abs(fold(point - middle)) < 4 * width; });
    const bool matters = at_cusp ? e % 2 == 0 && width * n * change > negligible_at_cusp : change > negligible_change;
    if (!matters || width * n >= resolving_gaps) continue;
    offsets.push_back(edges[e]);
    if (!at_cusp) offsets.push_back(edges[e + 1]);
  }
  std::ranges::sort(offsets);
  offsets.erase(std::unique(offsets.begin(), offsets.end()), offsets.end());
  return offsets;
}

// Σ c_k h(· − t_k), summed term by term.
Function direct_sum(const Kernel& kernel, std::vector<detail::Shift> shifts) {
  const auto n = static_cast<double>(shifts.size());
  const auto around_each = [&](std::span<const double> offsets) {
    std::vector<double> points;
    for (const double offset : offsets) {
      for (const detail::Shift& shift : shifts) points.push_back(fold(detail::to_point(shift.position) + offset));
    }
    std::ranges::sort(points);
    return points;
  };
  const Function h = kernel.function();
  // Between the knots the sum is taken for a polynomial of low degree, times slow waves.
  const detail::Smoothness smoothness{.edges = detail::merged(around_each(knot_offsets(h, n)), std::array{-0.5, 0.5}),
                                      .degree = 6,
                                      .bandwidth = 64,
                                      .cusps = around_each(Representation::of(h)->smoothness.cusps)};
  const auto value = [kernel, shifts = std::move(shifts)](double u) {
    double total = 0;
    for (const detail::Shift& shift : shifts) total += shift.c * kernel(u - detail::to_point(shift.position));
    return total;
  };
  return Representation::wrap(std::make_shared<detail::Formula<double>>(value, smoothness));
}

}  // namespace

KernelPair::KernelPair(Kernel kernel, Points points) : kernel_(std::move(kernel)), points_(std::move(points)) {
  // A narrow kernel at few points is cheaper to sum than to expand, unless it oscillates.
  const std::optional<Index> degree = kernel_.degree();
  const auto& form = detail::KernelData::of(kernel_).sine_form;
  const bool bump = form && form->shape >= detail::simd::SineForm::Shape::lorentzian;
  if (degree && (!bump || *degree <= cheap_degree ||
                 modes_a_value * std::pow(points_.size(), 2) > static_cast<double>(*degree))) {
    require_memory(run_bytes_a_mode * static_cast<double>(*degree), fmt::format("a kernel of {} modes", *degree));
    modes_ = kernel_.spectrum(*degree);
  } else {
    require_memory(run_bytes_a_shift * static_cast<double>(points_.size()),
                   fmt::format("a sum of {} shifted kernels", points_.size()));
  }
}

Index KernelPair::dimension() const { return modes_.size() > 0 ? detail::packed_size(modes_.size() - 1) : size(); }

double KernelPair::measure(Index n, const Vector<double>& x) const {
  const double t = points_[n];
  double total = 0;
  if (modes_.size() == 0) {
    for (Index k = 0; k < size(); ++k) total += x[k] != 0 ? x[k] * kernel_(t - points_[k]) : 0;
    return total;
  }
  const Complex z = std::polar(1.0, 2 * pi * t);
  Complex power = 1;
  for (Index k = 0, half = x.size() / 2; k + 1 < modes_.size(); ++k) {
    power = detail::times(power, z);
    total += x[k] * power.real() - x[half + k] * power.imag();
  }
  return x[x.size() - 1] + 2 * total;
}

void KernelPair::add(Index n, double c, Vector<double>& x) const {
  if (modes_.size() == 0) {
    x[n] += c;
    return;
  }
  const Complex z = std::polar(1.0, -2 * pi * points_[n]);
  Complex power = c;
  for (Index k = 0, half = x.size() / 2; k + 1 < modes_.size(); ++k) {
    power = detail::times(power, z);
    const Complex change = detail::times(power, modes_[k + 1]);
    x[k] += change.real();
    x[half + k] += change.imag();
  }
  x[x.size() - 1] += c * modes_[0].real();
}

Vector<double> KernelPair::measure_all(const Vector<double>& x) const {
  if (typeid(*this) != typeid(KernelPair)) return Pair::measure_all(x);
  std::vector<double> t(size());
  for (Index n = 0; n < size(); ++n) t[n] = points_[n];
  return function(x)(t);
}

Function KernelPair::function(const Vector<double>& x, Index used) const {
  if (x.size() != dimension()) {
    throw InputError(fmt::format("the iterate has {} coordinates, not {}", x.size(), dimension()));
  }
  if (const Index degree = modes_.size() - 1; degree >= 0) {
    return Function::from_coefficients(detail::two_sided(detail::unpack_modes(x, degree)));
  }
  std::vector<detail::Shift> shifts;
  used = std::clamp<Index>(used, 0, size());
  shifts.reserve((x.head(used).array() != 0).count());
  for (Index k = 0; k < used; ++k) {
    if (x[k] != 0) shifts.push_back({detail::to_phase(points_[k]), x[k]});
  }
  const auto& spline = detail::KernelData::of(kernel_).spline;
  if (!spline) return direct_sum(kernel_, std::move(shifts));
  detail::sort_shifts(shifts);
  return Representation::wrap(spline->sum(shifts));
}

}  // namespace kacz
