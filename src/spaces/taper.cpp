#include "spaces/taper.hpp"

#include <algorithm>

#include "core/numbers.hpp"

// g′ is constant in the middle, and falls like erfc(z) for z = (|s| − taper_knee) / taper_width.
namespace kacz::detail {
namespace {

constexpr double taper_width = 0.012;                   // a narrower fall wastes less room, but adds more modes
constexpr double taper_knee = 0.5 - 8.4 * taper_width;  // so that √g′ ends below rounding
constexpr double taper_speed = 0.5 / taper_knee;        // g′ in the middle
constexpr double taper_modes = 3 / taper_width;         // of √g′

// The integral of erfc / 2 from z on.
double erfc_tail(double z) { return (std::exp(-z * z) * std::numbers::inv_sqrtpi - z * std::erfc(z)) / 2; }

double past_knee(double s) { return (std::abs(s) - taper_knee) / taper_width; }

double taper_point(double s) {
  const double z = past_knee(s),
               t = z < -6 ? taper_speed * s : std::copysign(0.5 - taper_speed * taper_width * erfc_tail(z), s);
  return std::min(t, 0.5 - 0x1p-54);
}

double taper_root(double s) { return std::sqrt(taper_speed * std::erfc(past_knee(s)) / 2); }

// The tail is convex, so Newton's method comes steadily from the left.
double taper_preimage(double t) {
  if (std::abs(t) >= 0.5) return t;
  if (past_knee(t / taper_speed) < -6) return t / taper_speed;
  const double tail = (0.5 - std::abs(t)) / (taper_speed * taper_width);
  double z = -tail;
  for (double step = 1; step > 1e-9; z += step) step = 2 * (erfc_tail(z) - tail) / std::erfc(z);
  return std::copysign(taper_knee + taper_width * z, t);
}

}  // namespace

Batch<Complex> Taper::operator()(Batch<Complex> f) {
  return [this, f = std::move(f)](std::span<const double> s, std::span<Complex> values) {
    if (!std::ranges::equal(s, s_)) {
      s_.assign(s.begin(), s.end());
      t_.resize(s.size());
      roots_.resize(std::ssize(s));
      std::ranges::transform(s, t_.begin(), taper_point);
      std::ranges::transform(s, roots_.begin(), taper_root);
    }
    f(t_, values);
    Eigen::Map<Eigen::ArrayXcd>(values.data(), roots_.size()) *= roots_;
  };
}

ComplexFunction tapered(const ComplexFunction& f) {
  const Representation<Complex>& form = *probe_of(f);
  Smoothness known{.edges = form.smoothness.edges,
                   .bandwidth = taper_speed * form.smoothness.bandwidth + taper_modes,
                   .singularities = form.smoothness.singularities,
                   .error = f.resolution_error()};
  for (std::vector<double>* points : {&known.edges, &known.singularities})
    std::ranges::transform(*points, points->begin(), taper_preimage);
  Taper taper;
  const auto image = batched(
      taper([&](std::span<const double> t, std::span<Complex> values) { form.sample(t, values); }), std::move(known));
  return Representation<Complex>::wrap(tabulate(*image));
}

Vector<Complex> untapered_values(const ComplexFunction& image, std::span<const double> t) {
  std::vector<double> s(t.size());
  std::ranges::transform(t, s.begin(), [](double point) { return taper_preimage(fold(point)); });
  Vector<Complex> values = image(s);
  for (Index i = 0; i < values.size(); ++i) values[i] /= taper_root(s[i]);
  return values;
}

}  // namespace kacz::detail
