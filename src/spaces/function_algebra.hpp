#pragma once

// Pointwise arithmetic and shifts: members of PeriodicFunction, for the one file that instantiates the class.
#include <algorithm>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "spaces/representation.hpp"

namespace kacz {
namespace detail {

// The size of a function, as far as error estimates need it.
template <Scalar S>
double rough_size(const Representation<S>& f) {
  if (f.series.size() > 0) return f.series.norm();
  double size = 0;
  for (int j = 0; j < 16; ++j) size = std::max(size, std::abs(f.at((j - 7.6) / 16)));
  return size;
}

// `known` brings the degree, bandwidth and error of the combination; the edges are those of both parts.
template <Scalar S>
typename Representation<S>::Pointer combined(const Smoothness& a, const Smoothness& b, std::function<S(double)> f,
                                             Smoothness known) {
  known.edges = merged(a.edges, b.edges);
  known.singularities = merged(a.singularities, b.singularities);
  known.jumps = merged(a.jumps, b.jumps);
  std::erase_if(known.jumps, [&](double u) { return !jumps_at(f, u, 0); });  // they may cancel
  return std::make_shared<Formula<S>>(std::move(f), std::move(known));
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
  return {detail::combined<S>(a, b, [f, g](double u) { return f->at(u) + g->at(u); },
                              {.degree = std::max(a.degree, b.degree),
                               .bandwidth = std::max(a.bandwidth, b.bandwidth),
                               .error = a.error + b.error}),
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
  return {detail::combined<S>(a, b, [f, g](double u) { return f->at(u) * g->at(u); },
                              {.degree = a.degree + b.degree - excess,
                               .bandwidth = a.bandwidth + b.bandwidth + excess / 2.0,
                               .error = error}),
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
  for (const double jump : smoothness.jumps) {
    smoothness.edges.insert(smoothness.edges.end(), {jump - by - 0x1p-50, jump - by + 0x1p-50});
  }
  smoothness.edges = detail::merged(detail::moved(smoothness.edges, by), std::array{-0.5, 0.5});
  const auto f = [original = representation_, by](double u) { return original->at(fold(u - by)); };
  return {std::make_shared<detail::Formula<S>>(f, std::move(smoothness)), period_};
}

template <Scalar S>
PeriodicFunction<S> PeriodicFunction<S>::conjugate() const {
  const auto f = [original = representation_](double u) { return detail::conjugate(original->at(u)); };
  return {std::make_shared<detail::Formula<S>>(f, representation_->smoothness,
                                               representation_->series.reverse().conjugate()),
          period_};
}

template <Scalar S>
PeriodicFunction<Complex> PeriodicFunction<S>::to_complex() const {
  const auto f = [original = representation_](double u) { return Complex(original->at(u)); };
  return detail::Representation<Complex>::wrap(
      std::make_shared<detail::Formula<Complex>>(f, representation_->smoothness, representation_->series), period_);
}

}  // namespace kacz
