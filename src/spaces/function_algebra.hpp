#pragma once

// Pointwise arithmetic and shifts: members of PeriodicFunction, for the one file that instantiates the class.
#include <algorithm>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "spaces/poles.hpp"
#include "spaces/representation.hpp"
#include "spaces/sharp_points.hpp"

namespace kacz {
namespace detail {

// The size of a function, as far as error estimates need it.
template <Scalar S>
double rough_size(const Representation<S>& f) {
  if (f.series.size() > 0) return f.series.norm();
  double size = 0;
  for (int j = 0; j < 16; ++j) size = std::max(size, std::abs(f.at((j - 7.618034) / 16)));
  return size;
}

// `known` brings the degree, bandwidth, error and poles of the combination; the edges are those of both parts.
template <Scalar S, class Join>
typename Representation<S>::Pointer combined(const typename Representation<S>::Pointer& f,
                                             const typename Representation<S>::Pointer& g, Join join,
                                             Smoothness known) {
  const Smoothness &a = f->smoothness, &b = g->smoothness;
  const std::function<S(double)> value = [f, g, join](double u) { return join(f->at(u), g->at(u)); };
  const auto batch = [f, g, join](std::span<const double> u, std::span<S> values) {
    f->sample(u, values);
    std::ranges::transform(values, values_at(*g, u), values.begin(), join);
  };
  known.edges = merged(a.edges, b.edges);
  known.singularities = merged(a.singularities, b.singularities);
  known.cusps = merged(a.cusps, b.cusps);
  known.jumps = merged(a.jumps, b.jumps);
  std::erase_if(known.jumps, [&](double u) { return !jumps_at(value, u, 0); });  // they may cancel
  return std::make_shared<Formula<S>>(value, std::move(known), Vector<Complex>(), batch);
}

// Re(factor · f), for a factor of size 1.
inline PeriodicFunction<double> real_part(const PeriodicFunction<Complex>& f, Complex factor) {
  const auto& form = Representation<Complex>::of(f);
  const Vector<Complex> turned = factor * form->series, series = (turned + turned.reverse().conjugate()) / 2;
  const auto part = pointwise<double>(
      form, [imaginary = factor != 1.0](Complex z) { return imaginary ? z.imag() : z.real(); }, form->smoothness,
      series);
  const std::function<double(double)> value = [&](double u) { return part->at(u); };
  std::erase_if(part->smoothness.jumps, [&](double u) { return !jumps_at(value, u, rough_size(*form)); });
  return Representation<double>::wrap(part, f.period());
}

inline std::vector<double> moved(std::vector<double> points, double shift) {
  for (double& point : points) point = fold(point + shift);
  std::ranges::sort(points);
  return points;
}

}  // namespace detail

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::operator+(const PeriodicFunction& other) const {
  detail::require_same_period(period_, other.period_);
  const auto f = representation_, g = other.representation_;
  const detail::Smoothness &a = f->smoothness, &b = g->smoothness;
  if (degree() && other.degree()) {
    const Index top = std::max(*degree(), *other.degree());
    return {detail::make_series<S>(coefficients(top) + other.coefficients(top), a.error + b.error), period_};
  }
  const std::vector<detail::Pole> poles = detail::poles_of_sum(a.poles, b.poles);
  double error = a.error + b.error;
  if (!a.poles.empty() && !b.poles.empty()) {
    for (const PeriodicFunction* term : {this, &other})
      error += detail::error_among(*detail::Representation<Complex>::of(term->to_complex()), poles);
  }
  return {detail::combined<S>(f, g, std::plus<S>(),
                              {.degree = std::max(a.degree, b.degree),
                               .bandwidth = std::max(a.bandwidth, b.bandwidth),
                               .error = error,
                               .poles = poles}),
          period_};
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::operator*(const PeriodicFunction& other) const {
  detail::require_same_period(period_, other.period_);
  const auto f = representation_, g = other.representation_;
  const detail::Smoothness &a = f->smoothness, &b = g->smoothness;
  const double error = a.error * detail::rough_size(*g) + b.error * detail::rough_size(*f);
  if (degree() && other.degree()) {
    return {detail::make_series<S>(detail::convolve(f->series, g->series), error), period_};
  }
  // A degree beyond that of a panel counts as oscillation.
  const int excess = std::max(a.degree + b.degree - detail::resolved_degree, 0);
  return {detail::combined<S>(f, g, [](S p, S q) { return detail::times(p, q); },
                              {.degree = a.degree + b.degree - excess,
                               .bandwidth = a.bandwidth + b.bandwidth + excess / 2.0,
                               .error = error,
                               .poles = detail::poles_of_product(a.poles, b.poles)}),
          period_};
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::shifted(double shift) const {
  if (!std::isfinite(shift)) throw InputError("a shift must be finite");
  const double by = fold(shift, period_);
  detail::Smoothness smoothness = representation_->smoothness;
  if (const auto top = degree()) {
    Vector<Complex> c = representation_->series;
    for (Index k = -*top; k <= *top; ++k) {
      c[k + *top] *= std::polar(1.0, -2 * detail::pi * fold(static_cast<double>(k) * by));
    }
    return {detail::make_series<S>(std::move(c), smoothness.error), period_};
  }
  smoothness.jumps = detail::moved(smoothness.jumps, by);
  smoothness.singularities = detail::moved(smoothness.singularities, by);
  smoothness.cusps = detail::moved(smoothness.cusps, by);
  for (const double jump : smoothness.jumps) {
    smoothness.edges.insert(smoothness.edges.end(), {jump - by - 0x1p-50, jump - by + 0x1p-50});
  }
  smoothness.edges = detail::merged(detail::moved(smoothness.edges, by), std::array{-0.5, 0.5});
  for (detail::Pole& pole : smoothness.poles) {
    pole = detail::moved_pole(pole, pole.at);
    smoothness.error +=
        detail::pole_error(*detail::Representation<Complex>::of(to_complex()), pole, detail::epsilon / pole.reach);
    pole.at = fold(pole.at + by);
  }
  const auto before = [original = representation_, by](double u) {
    return by == 0 ? u : detail::snapped(original->smoothness.cusps, fold(u - by));
  };
  const auto f = [original = representation_, before](double u) { return original->at(before(u)); };
  const auto batch = [original = representation_, before](std::span<const double> u, std::span<S> values) {
    std::vector<double> back(u.size());
    std::ranges::transform(u, back.begin(), before);
    original->sample(back, values);
  };
  return {std::make_shared<detail::Formula<S>>(f, std::move(smoothness), Vector<Complex>(), batch), period_};
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::conjugate() const {
  if (is_real()) return *this;
  return {detail::pointwise<S>(
              representation_, [](S z) { return detail::conjugate(z); }, representation_->smoothness,
              representation_->series.reverse().conjugate()),
          period_};
}

template <Scalar S>
PeriodicFunction<double> PeriodicFunction<S>::real() const {
  if constexpr (detail::is_complex<S>) {
    return is_real() ? detail::Representation<double>::wrap(representation_->real_original, period_)
                     : detail::real_part(*this, 1);
  } else {
    return *this;
  }
}

template <Scalar S>
PeriodicFunction<double> PeriodicFunction<S>::imag() const {
  return is_real() ? PeriodicFunction<double>::constant(0, period_) : detail::real_part(to_complex(), Complex(0, -1));
}

template <Scalar S>
PeriodicFunction<Complex> PeriodicFunction<S>::to_complex() const {
  if constexpr (detail::is_complex<S>) {
    return *this;
  } else {
    const auto f = detail::pointwise<Complex>(
        representation_, [](double x) { return Complex(x); }, representation_->smoothness, representation_->series);
    f->real_original = representation_;
    return detail::Representation<Complex>::wrap(f, period_);
  }
}

}  // namespace kacz
