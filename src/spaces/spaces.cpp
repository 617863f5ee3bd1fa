#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/spaces/spaces.hpp>

#include "core/numbers.hpp"
#include "spaces/membership.hpp"

namespace kacz {

template <Scalar S>
S Euclidean<S>::inner(const Element& x, const Element& y) const {
  detail::require_member(*this, x);
  detail::require_member(*this, y);
  return y.dot(x);  // Eigen conjugates the left factor
}

template <Scalar S>
double Euclidean<S>::norm(const Element& x) const {
  detail::require_member(*this, x);
  return x.stableNorm();
}

template <Scalar S>
S PeriodicL2<S>::inner(const Element& x, const Element& y) const {
  detail::require_member(*this, x);
  detail::require_member(*this, y);
  if (x.degree() && y.degree()) {
    const Index degree = std::min(*x.degree(), *y.degree());
    return detail::narrow<S>(y.coefficients(degree).dot(x.coefficients(degree)));
  }
  return detail::narrow<S>((x * y.conjugate()).coefficients(0)[0]);
}

template <Scalar S>
double PeriodicL2<S>::norm(const Element& x) const {
  return l2_distance(x, Element::constant(0, period));
}

template <Scalar S>
double PeriodicC<S>::norm(const Element& x) const {
  return distance(x, Element::constant(0, period)).sup;
}

Complex MeasureL2::inner(const Element& x, const Element& y) const {
  return measure.transform(x * y.conjugate(), 1)[0];
}

double MeasureL2::norm(const Element& x) const { return std::sqrt(std::max(inner(x, x).real(), 0.0)); }

#define KACZ_INSTANTIATE(S)      \
  template struct Euclidean<S>;  \
  template struct PeriodicL2<S>; \
  template struct PeriodicC<S>;
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
