#include <numbers>
#include <utility>

#include <fmt/format.h>

#include "fft/fft.hpp"
#include "suite.hpp"

namespace kacz::bench {
namespace {

using Function = PeriodicFunction<double>;

Vector<double> values_at(const Points& points) {
  return Vector<double>::NullaryExpr(points.size(),
                                     [&](Index n) { return std::exp(std::sin(2 * std::numbers::pi * points[n])); });
}

void add_learning(const std::string& name, const Kernel& kernel, const Points& points) {
  add(name,
      [=] { return timed([pair = KernelPair(kernel, points), b = values_at(points)] { keep(solve(pair, b).x[0]); }); });
}

// Forward substitution takes over a minute here, so one row in 512 stands for all.
void add_toeplitz() {
  constexpr Index n = 1 << 20, stride = 512;
  add("toeplitz/substitution", [] {
    return sampled(1.0 / stride, [reversed = Random(1, "l").matrix(n, 1), c = Random(1, "c").matrix(n, 1)] {
      for (Index row = stride / 2; row < n; row += stride) keep(reversed.col(0).tail(row).dot(c.col(0).head(row)));
    });
  });
  add("toeplitz/convolution", [] {
    return timed([x = Vector<double>(Random(1, "x").matrix(2 * n, 1))] {
      keep(detail::inverse_fft<double>(detail::fft(x).cwiseProduct(detail::fft(x)), 2 * n)[0]);
    });
  });
  add("toeplitz/cantor", [] {
    const Measure measure = Measure::cantor();
    return timed([pair = ToeplitzPair<double>(measure.moments(n).real()),
                  b = Vector<double>(measure.transform(Function::from_expression("cos(2*pi*t)"), n).real())] {
      keep(solve(pair, b).x[0]);
    });
  });
  add_learning("toeplitz/golden", Kernel::spline(1), Points::golden(n));
  for (const auto& [name, work] : {std::pair{"cantor", "Cantor"}, {"golden", "learning, spline at golden points"}}) {
    add({fmt::format("{}, 2^20 steps; vectorised forward substitution", work), std::string("toeplitz/") + name,
         "toeplitz/substitution", "300x", "toeplitz/convolution", "one FFT convolution"});
  }
}

// The recurrence that one would write: powers of e(t) mode by mode, once to measure and once to update.
void scalar_modes(const Vector<Complex>& h, const Points& points, const Vector<double>& b) {
  std::vector<double> real(h.size()), imaginary(h.size());
  for (Index n = 0; n < points.size(); ++n) {
    const double cosine = std::cos(2 * std::numbers::pi * points[n]), sine = std::sin(2 * std::numbers::pi * points[n]);
    double value = -real[0], re = 1, im = 0;
    for (Index k = 0; k < h.size(); ++k) {
      value += 2 * (real[k] * re - imaginary[k] * im);
      im = std::exchange(re, re * cosine - im * sine) * sine + im * cosine;
    }
    re = b[n] - value;
    im = 0;
    for (Index k = 0; k < h.size(); ++k) {
      real[k] += h[k].real() * re;
      imaginary[k] -= h[k].real() * im;
      im = std::exchange(re, re * cosine - im * sine) * sine + im * cosine;
    }
  }
  keep(real[0]);
}

void add_modes(Index degree, const std::string& target) {
  constexpr Index n = 1'000'000;
  const std::string name = fmt::format("modes/{}", degree);
  const Kernel kernel = Kernel::fejer(degree);
  add_learning(name + "/kacz", kernel, Points::random(1, n));
  add(name + "/scalar", [=] {
    const Points some = Points::random(1, n / 100);
    return sampled(0.01, [=, h = kernel.spectrum(degree), b = values_at(some)] { scalar_modes(h, some, b); });
  });
  add(name + "/transforms", [=] {
    const Vector<double> t =
        Vector<double>::NullaryExpr(n, [points = Points::random(1, n)](Index i) { return points[i]; });
    return timed([=] { keep(Function::from_coefficients(fourier_sums({t.data(), n}, t, degree))({t.data(), n})[0]); });
  });
  add({fmt::format("learning, fejer of degree {}, 10^6 random points; scalar recurrence", degree), name + "/kacz",
       name + "/scalar", target, name + "/transforms", "one nonuniform FFT each way"});
}

void add_running_sums(const std::string& name, const Kernel& kernel) {
  add_learning("sums/" + name + "/5", kernel, Points::random(1, 100'000));
  add_learning("sums/" + name + "/6", kernel, Points::random(1, 1'000'000));
  add({fmt::format("learning, {}, 10^5 random points; itself at 10^6", name), "sums/" + name + "/5",
       "sums/" + name + "/6", "at most 20x"});
}

}  // namespace

void add_functions() {
  add_toeplitz();
  add_modes(127, "");
  add_modes(4095, "20x");
  add_running_sums("spline", Kernel::spline(1));
  add_running_sums("hat", Kernel::hat(0.13));
}

}  // namespace kacz::bench
