#include <algorithm>

#include <boost/math/tools/minima.hpp>

#include <kacz/core/random.hpp>

#include "analysis/margins.hpp"
#include "core/numbers.hpp"
#include "kernels/blas.hpp"
#include "kernels/lapack.hpp"

// What the resolvent and the powers of one matrix show beyond its eigenvalues.
namespace kacz::detail {
namespace {

constexpr double level_gap = 1e-7;  // the share below the least value found at which no level set may remain

// The angles, ascending, of the z near the unit circle at which zI − R has the singular value `level`. Those z solve
// [R γI; 0 I] w = z [I 0; γI R*] w (Byers), which a shift to a point off the level set makes an ordinary eigenproblem.
template <Scalar S>
std::vector<double> level_crossings(const Matrix<S>& r, double level, S shift) {
  const Index d = r.rows();
  const Matrix<S> identity = Matrix<S>::Identity(d, d), none = Matrix<S>::Zero(d, d);
  Matrix<S> a(2 * d, 2 * d), b(2 * d, 2 * d);
  a << r, level * identity, none, identity;
  b << identity, none, level * identity, r.adjoint();
  const Matrix<S> inverted = Lu<S>(a - shift * b).solve(b);
  std::vector<double> angles;
  for (const Complex value : inverted.allFinite() ? eigenvalues(inverted) : Vector<Complex>()) {
    const Complex z = Complex(shift) + 1.0 / value;
    if (std::abs(std::abs(z) - 1) < 0.01) angles.push_back(std::arg(z));  // a false one only adds a point to try
  }
  std::ranges::sort(angles);
  return angles;
}

// An upper bound on ‖R^j‖ that falls with j: the sum of |λ|^j times the norm of λ's projection.
class SpectralBound {
 public:
  template <Scalar S>
  explicit SpectralBound(const Matrix<S>& r) {
    const Eigensystem system = eigensystem(r);
    const Lu<Complex> factors(system.right);
    sizes_ = system.values.cwiseAbs();
    if (factors.reciprocal_condition() < 1e-10 || sizes_.maxCoeff() > 1 + 1e-13) return;
    norms_ = factors.solve(Matrix<Complex>::Identity(r.rows(), r.rows())).rowwise().norm();
  }

  double from(double j) const { return norms_.size() == 0 ? infinity : (norms_ * sizes_.min(1).pow(j)).sum(); }

 private:
  Eigen::ArrayXd sizes_, norms_;
};

}  // namespace

// Between two crossings of a level, the least singular value lies wholly above it or wholly below. So no dip can hide.
template <Scalar S>
Estimate distance_to_circle(const Matrix<S>& r, double error) {
  const Index d = r.rows();
  const auto at = [&](double angle) {
    return singular_values<Complex>(std::polar(1.0, angle) * Matrix<Complex>::Identity(d, d) - r).minCoeff();
  };
  const Vector<Complex> values = eigenvalues(r);
  Index outermost = 0;
  values.cwiseAbs().maxCoeff(&outermost);
  const double right = at(0), left = at(pi);
  double least = std::min({left, right, at(std::arg(values[outermost]))});
  error += 8 * epsilon * (1 + r.norm());
  for (bool lowered = true; lowered && least > error;) {
    const double level = least * (1 - level_gap);
    const std::vector<double> angles = level_crossings<S>(r, level, left > right ? -1 : 1);
    std::pair best(level, Bounds{});
    for (std::size_t i = 0; i < angles.size(); ++i) {
      const Bounds arc{angles[i], i + 1 < angles.size() ? angles[i + 1] : angles[0] + 2 * pi};
      if (const double value = at((arc.lower + arc.upper) / 2); value < best.first) best = {value, arc};
    }
    lowered = best.first < level;
    if (!lowered) break;
    boost::uintmax_t iterations = 30;
    const auto along = [&](double s) { return at(std::lerp(best.second.lower, best.second.upper, s)); };
    least = std::min(best.first, boost::math::tools::brent_find_minima(along, 0.0, 1.0, 16, iterations).second);
  }
  return estimate_within(least, {least * (1 - level_gap) - error, least + error});
}

// Once a power has norm at most 1, no later one exceeds the largest so far.
template <Scalar S>
Estimate largest_power(const Matrix<S>& r, double error) {
  constexpr double most_work = 4e9;  // multiplications, which are worth a few seconds
  const auto most_powers = static_cast<Index>(std::clamp(most_work / std::pow(r.rows(), 3), 64.0, 2e5));
  error += 4 * epsilon * r.norm();
  const SpectralBound later(r);
  Matrix<S> power = r;
  double largest = 1, sum = 1, doubt = 0;
  for (Index j = 1;; ++j) {
    const double norm = spectral_norm(power), carried = error * largest * sum;  // Σ ‖R^a‖ ‖E‖ ‖R^b‖
    if (carried > 0.01 * std::max(largest, norm)) return {not_a_number, {std::max(1.0, largest - doubt), infinity}};
    if (norm + carried > largest) doubt = carried;
    largest = std::max(largest, norm);
    sum += norm;
    const double rest = norm <= 1 + carried ? 1 : later.from(static_cast<double>(j));
    if (rest <= largest * (1 + level_gap) || j == most_powers)
      return estimate_within(largest, {std::max(1.0, largest - doubt), std::max(largest, rest) + doubt});
    power = product(power, r);
  }
}

// In Schur's form each point costs a few triangular solves, which start from the singular vector of its neighbour.
Matrix<double> pseudospectrum(Matrix<Complex> r, double reach, Index points) {
  triangularize(r);
  const Vector<Complex> diagonal = r.diagonal(),
                        fresh = Random(0, "pseudospectrum").matrix<Complex>(r.rows(), 1).normalized();
  const Vector<double> axis = Vector<double>::LinSpaced(points, -reach, reach);
  Matrix<double> least(points, points);
  Vector<Complex> v = fresh;
  const SerialBlas serial;
  for (Index i = 0; i < points; ++i) {
    for (Index j = 0; j < points; ++j) {
      r.diagonal() = diagonal.array() - Complex(axis[j], -axis[i]);
      v = (v + 0.1 * fresh).normalized();
      double value = 0;
      for (int round = 0; round < 20; ++round) {
        solve_upper(r, v.data(), Form::adjoint);
        v.normalize();
        solve_upper(r, v.data());
        const double before = std::exchange(value, 1 / v.norm());
        v *= value;
        if (!(std::abs(value - before) > 0.01 * value)) break;
      }
      least(i, j) = v.allFinite() && value > epsilon ? value : epsilon;
      if (!v.allFinite()) v = fresh;
    }
  }
  return least;
}

#define KACZ_INSTANTIATE(S)                                       \
  template Estimate distance_to_circle(const Matrix<S>&, double); \
  template Estimate largest_power(const Matrix<S>&, double);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
