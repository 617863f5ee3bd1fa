#include <boost/math/special_functions/bernoulli.hpp>
#include <boost/math/special_functions/factorials.hpp>
#include <boost/math/special_functions/zeta.hpp>
#include <boost/math/tools/rational.hpp>
#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/spaces/spaces.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "spaces/kernel_data.hpp"
#include "spaces/sharp_points.hpp"

namespace kacz {
namespace {

using detail::pi;
using Shape = detail::simd::SineForm::Shape;

constexpr double negligible = 1e-17;  // of h(0), for the whole tail of a spectrum

void require(bool holds, std::string_view kernel, std::string_view expected, double got) {
  if (!holds) throw OptionError("shape", fmt::format("the {} kernel needs {}, got {}", kernel, expected, got));
}

Index checked_degree(std::string_view kernel, double degree) {
  require(degree >= 0 && degree <= limits::modes && degree == std::round(degree), kernel,
          fmt::format("a whole degree from 0 to {}", limits::modes), degree);
  return static_cast<Index>(degree);
}

int checked_order(double order) {
  require(order >= 1 && order <= 30 && order == std::round(order), "spline", "a whole order from 1 to 30", order);
  return static_cast<int>(order);
}

template <class F>
auto tabulated(F coefficient) {
  return [coefficient](Index degree) -> Vector<Complex> {
    return Vector<Complex>::NullaryExpr(degree + 1,
                                        [&](Index k) { return Complex(coefficient(static_cast<double>(k))); });
  };
}

// sin(πmu) / (m sin πu).
double sine_ratio(double m, double u) {
  return std::abs(u) < 1e-30 ? 1 : std::sin(2 * pi * fold(m * u / 2)) / (m * std::sin(pi * u));
}

// e^−κ I_k(κ) for k = 0, …, top. I_k itself overflows, so take the ratios I_k / I_{k−1} backward from far beyond
// `top`, and scale the result to sum to 1.
Vector<double> scaled_bessel(double kappa, Index top) {
  const Index start = top + static_cast<Index>(12 * std::sqrt(kappa)) + 40;
  Vector<double> values(start + 1);
  double ratio = 0;
  for (Index k = start; k > 0; --k) values[k] = ratio = 1 / (2 * static_cast<double>(k) / kappa + ratio);
  values[0] = 1;
  for (Index k = 1; k <= start; ++k) values[k] = values[k - 1] < 1e-290 ? 0 : values[k] * values[k - 1];
  return values.head(top + 1) / (2 * values.sum() - 1);
}

// The coefficients of t^j in Σ_k ĥ_k e_k(t) = 1 + (−1)^(m+1) (2π)^2m B_2m(t) / (2m)!, for 0 ≤ t ≤ 1.
std::vector<double> bernoulli_kernel(int order) {
  using boost::math::factorial;
  const int degree = 2 * order;
  const double factor = (order % 2 == 1 ? 1 : -1) * std::pow(2 * pi, degree);
  std::vector<double> c(degree + 1, 0.0);
  for (int j = 0; j <= degree; j += 2) {
    c[j] = factor * boost::math::bernoulli_b2n<double>(order - j / 2) / factorial<double>(degree - j) /
           factorial<double>(j);
  }
  c[degree - 1] = -factor / 2 / factorial<double>(degree - 1);
  const double at_zero = c[0] += 1;
  for (double& coefficient : c) coefficient /= at_zero;
  return c;
}

}  // namespace

Kernel::Kernel(detail::KernelData data) : data_(std::make_shared<const detail::KernelData>(std::move(data))) {}

Kernel Kernel::dirichlet(Index degree) {
  checked_degree("dirichlet", static_cast<double>(degree));
  const auto m = static_cast<double>(2 * degree + 1);
  return Kernel({.value = [m](double u) { return sine_ratio(m, u); },
                 .spectrum = tabulated([m](double k) { return 2 * k < m ? 1 / m : 0; }),
                 .degree = degree,
                 .vanishes = [degree](Index k) { return k > degree; },
                 .sine_form = {{Shape::ratio, m}}});
}

Kernel Kernel::fejer(Index degree) {
  checked_degree("fejer", static_cast<double>(degree));
  const auto m = static_cast<double>(degree + 1);
  return Kernel({.value = [m](double u) { return std::pow(sine_ratio(m, u), 2); },
                 .spectrum = tabulated([m](double k) { return std::max(m - k, 0.0) / (m * m); }),
                 .degree = degree,
                 .vanishes = [degree](Index k) { return k > degree; },
                 .sine_form = {{Shape::ratio_squared, m}}});
}

Kernel Kernel::poisson(double r) {
  require(r > 0 && r <= 1 - 1e-9, "poisson", "0 < r <= 1 - 1e-9", r);
  const double m = 4 * r / ((1 - r) * (1 - r));
  return Kernel({.value = [m](double u) { return 1 / (1 + m * std::pow(std::sin(pi * u), 2)); },
                 .spectrum = tabulated([r](double k) { return std::pow(r, k) * (1 - r) / (1 + r); }),
                 .degree = static_cast<Index>(std::log(negligible) / std::log(r)) + 1,
                 .sine_form = {{Shape::lorentzian, m}}});
}

Kernel Kernel::von_mises(double kappa) {
  require(kappa > 0 && kappa <= 1e10, "von-mises", "0 < kappa <= 1e10", kappa);
  const Vector<double> spectrum = scaled_bessel(kappa, static_cast<Index>(10 * std::sqrt(kappa)) + 30);
  Index degree = spectrum.size() - 1;
  for (double tail = 2 * spectrum[degree]; tail < negligible; tail += 2 * spectrum[degree]) --degree;
  return Kernel(
      {.value = [kappa](double u) { return std::exp(-2 * kappa * std::pow(std::sin(pi * u), 2)); },
       .spectrum = [kappa](Index top) -> Vector<Complex> { return scaled_bessel(kappa, top).cast<Complex>(); },
       .degree = degree,
       .sine_form = {{Shape::gaussian, 2 * kappa}}});
}

Kernel Kernel::hat(double width) {
  require(width >= 1e-6 && width <= 0.5, "hat", "a width from 1e-6 to 1/2", width);
  const auto vanishes = [width](double k) {
    return k > 0 && std::abs(fold(width * k)) <= 2 * detail::epsilon * width * k;
  };
  const auto coefficient = [=](double k) {
    if (k == 0) return width;
    return vanishes(k) ? 0 : width * std::pow(std::sin(pi * fold(width * k)) / (pi * width * k), 2);
  };
  return Kernel({.value = [width](double u) { return std::max(0.0, 1 - std::abs(u) / width); },
                 .spectrum = tabulated(coefficient),
                 .vanishes = [=](Index k) { return vanishes(static_cast<double>(k)); },
                 .spline = detail::Spline::hat(width)});
}

Kernel Kernel::spline(int order) {
  checked_order(order);
  const std::vector<double> c = bernoulli_kernel(order);
  const double total = 1 + 2 * boost::math::zeta(2.0 * order);
  detail::KernelData data{
      .value = [c](double u) { return boost::math::tools::evaluate_polynomial(c.data(), std::abs(u), c.size()); },
      .spectrum = tabulated([=](double k) { return (k == 0 ? 1 : std::pow(k, -2 * order)) / total; })};
  if (order <= 2) {
    data.spline = detail::Spline::polynomial(c);
  } else {
    data.degree = static_cast<Index>(std::pow(negligible * (2 * order - 1), -1.0 / (2 * order - 1))) + 1;
  }
  return Kernel(std::move(data));
}

const std::vector<Kernel::Kind>& Kernel::kinds() {
  static const std::vector<double> degrees{1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 32, 64, 128};
  static const std::vector<Kind> all{
      {"dirichlet", "degree", 16, degrees, [](double shape) { return dirichlet(checked_degree("dirichlet", shape)); }},
      {"fejer", "degree", 32, degrees, [](double shape) { return fejer(checked_degree("fejer", shape)); }},
      {"poisson", "r", 0.8, {0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96, 0.98}, poisson},
      {"von-mises", "kappa", 20, {0.5, 1, 2, 3.5, 6, 10, 17, 30, 50, 100, 200, 500, 2000}, von_mises},
      {"hat", "width", 0.13, {0.47, 0.37, 0.29, 0.21, 0.15, 0.11, 0.07, 0.045, 0.027, 0.013}, hat},
      {"spline", "order", 1, {3, 2, 1}, [](double shape) { return spline(checked_order(shape)); }}};
  return all;
}

const Kernel::Kind& Kernel::kind(const std::string& name) {
  const auto found = std::ranges::find(kinds(), name, &Kind::name);
  if (found != kinds().end()) return *found;
  throw OptionError("kernel", detail::unknown("kernel", name, detail::names_in(kinds())));
}

Kernel Kernel::named(const std::string& name, double shape) { return kind(name).make(shape); }

Kernel::Kernel(const PeriodicFunction<double>& h) {
  if (!(std::abs(h(0) - 1) <= 1e-12)) throw InputError(fmt::format("a kernel needs h(0) = 1, but h(0) = {}", h(0)));
  const PeriodicFunction<double> unit = h.with_period(1);
  // What cannot be told from zero is zero.
  const double noise = 50 * detail::epsilon * PeriodicL2<double>().norm(unit) + unit.resolution_error();
  const auto spectrum = [unit, noise](Index degree) -> Vector<Complex> {
    const auto cleaned = [noise](double part) { return std::abs(part) <= noise ? 0 : part; };
    return unit.coefficients(degree).tail(degree + 1).unaryExpr([&](Complex c) {
      return Complex(cleaned(c.real()), cleaned(c.imag()));
    });
  };
  detail::KernelData data{.value = unit, .spectrum = spectrum, .degree = unit.degree(), .function = unit};
  // A cusp away from 0 is met only up to the rounding of the shift.
  std::vector<double> cusps = detail::Representation<double>::of(unit)->smoothness.cusps;
  std::erase(cusps, 0.0);
  if (!cusps.empty()) data.value = [unit, cusps](double u) { return unit(detail::snapped(cusps, u)); };
  // A spectrum that fades into rounding has no end. One that stops high above it is that of a polynomial.
  if (const std::optional<Index> degree = unit.degree()) {
    const Vector<double> sizes = spectrum(*degree).cwiseAbs();
    if (sizes[*degree] > 1e-6 * sizes.maxCoeff()) data.vanishes = [last = *degree](Index k) { return k > last; };
  }
  *this = Kernel(std::move(data));
}

double Kernel::operator()(double t) const { return data_->value(fold(t)); }

Vector<Complex> Kernel::spectrum(Index degree) const {
  if (degree < 0) throw InputError(fmt::format("a degree cannot be negative, as {} is", degree));
  require_memory((sizeof(Complex) + sizeof(double)) * static_cast<double>(degree), "the kernel's spectrum");
  return data_->spectrum(degree);
}

std::optional<Index> Kernel::degree() const { return data_->degree; }

std::vector<Index> Kernel::unlearned_modes(Index degree) const {
  constexpr Index margin = 16;
  const Vector<double> sizes =
      data_->function ? spectrum(std::max(degree + margin, this->degree().value_or(0))).cwiseAbs() : Vector<double>();
  Index clear = sizes.size() - 1;  // the last mode that stands far above rounding
  for (const double least = clear < 0 ? 0 : 1e-10 * sizes.maxCoeff(); clear > 0 && sizes[clear] <= least;) --clear;
  if (data_->function && !this->degree() && clear < degree &&
      data_->function->truncation_error(degree + margin) >
          1e-8 * PeriodicL2<double>().norm(*data_->function) + 100 * data_->function->resolution_error())
    clear = degree + 1;  // one lies further out
  std::vector<Index> modes;
  for (Index k = 0; k <= degree; ++k) {
    if ((k < clear && sizes[k] == 0) || (data_->vanishes && data_->vanishes(k))) modes.push_back(k);
  }
  return modes;
}

PeriodicFunction<double> Kernel::function() const {
  return data_->function ? *data_->function : PeriodicFunction<double>(data_->value);
}

}  // namespace kacz
