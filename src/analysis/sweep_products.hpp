#pragma once

#include <kacz/frames/matrix_pair.hpp>

namespace kacz::detail {

/// Products with the conjugate of one sweep's V and with its adjoint, each at the cost of a sweep.
template <Scalar S>
class SweepProducts {
 public:
  explicit SweepProducts(const DensePair<S>& pair)
      : forward_(pair), backward_(pair.psi().colwise().reverse(), pair.phi().colwise().reverse()) {}

  /// The coefficients of a sweep from x on the measurements u, less u. x becomes the last iterate.
  Vector<S> apply(const Vector<S>& u, Vector<S>& x) const { return sweep(forward_, u, x); }
  /// The same for the swapped pair in reverse.
  Vector<S> adjoint(const Vector<S>& u, Vector<S>& x) const { return sweep(backward_, u.reverse(), x).reverse(); }

 private:
  static Vector<S> sweep(const DensePair<S>& pair, const Vector<S>& u, Vector<S>& x) {
    Vector<S> result(u.size());
    for (Index n = 0; n < u.size(); ++n) {
      result[n] = -pair.measure(n, x);
      pair.add(n, u[n] + result[n], x);
    }
    return result;
  }

  DensePair<S> forward_;
  DensePair<S> backward_;
};

}  // namespace kacz::detail
