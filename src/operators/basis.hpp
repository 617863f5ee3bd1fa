#pragma once

#include <numbers>

#include "core/numbers.hpp"
#include "spaces/membership.hpp"

// Coordinates in an orthonormal basis that serves both fields: the standard one, or 1, √2 cos 2πt, √2 sin 2πt, ….
namespace kacz::detail {

template <class Space, class S = typename Space::Field>
Vector<S> coordinates(const Space& /*space*/, const typename Space::Element& x, Index count) {
  if constexpr (is_euclidean<Space>) {
    return x.head(count);
  } else {
    const Index degree = count / 2;
    const Vector<Complex> c = x.coefficients(degree);
    return Vector<S>::NullaryExpr(count, [&](Index j) {
      const Complex up = c[degree + (j + 1) / 2], down = c[degree - (j + 1) / 2];
      if (j == 0) return narrow<S>(up);
      return narrow<S>((j % 2 == 1 ? up + down : Complex(0, 1) * (up - down)) / std::numbers::sqrt2);
    });
  }
}

template <class Space, class S = typename Space::Field>
typename Space::Element element(const Space& space, const Vector<S>& a) {
  if constexpr (is_euclidean<Space>) {
    Vector<S> x = Vector<S>::Zero(space.dimension);
    x.head(a.size()) = a;
    return x;
  } else {
    const Index degree = a.size() / 2;
    Vector<Complex> c = Vector<Complex>::Zero(2 * degree + 1);
    c[degree] = a[0];
    for (Index j = 1; j < a.size(); ++j) {
      const Complex half = (j % 2 == 1 ? Complex(1) : Complex(0, -1)) / std::numbers::sqrt2;
      c[degree + (j + 1) / 2] += a[j] * half;
      c[degree - (j + 1) / 2] += a[j] * std::conj(half);
    }
    return Space::Element::from_coefficients(c, space.period);
  }
}

/// The same for every space that systems live in.
#define KACZ_FOR_EACH_FUNCTION_SPACE(INSTANTIATE) KACZ_FOR_EACH_PERIODIC_SPACE(INSTANTIATE) INSTANTIATE(MeasureL2)

}  // namespace kacz::detail

/// Expands a list of explicit instantiations for every space that operators act on.
#define KACZ_FOR_EACH_PERIODIC_SPACE(INSTANTIATE) \
  INSTANTIATE(PeriodicL2<double>)                 \
  INSTANTIATE(PeriodicL2<Complex>) INSTANTIATE(PeriodicC<double>) INSTANTIATE(PeriodicC<Complex>)
