#pragma once

#include <numeric>

#include <Eigen/LU>
#include <boost/math/quadrature/gauss.hpp>

#include "support/support.hpp"

namespace kacz::test {

/// The paper's recurrences on functions sampled at quadrature nodes: an answer that shares nothing with the models.
class Literal {
 public:
  /// Gauss panels in s, for t = ±s^power / 2. A power above 1 smooths a singularity at 0.
  explicit Literal(int panels, double power = 1) {
    using Gauss = boost::math::quadrature::gauss<double, 20>;
    for (int panel = 0; panel < panels; ++panel) {
      for (int j = 0; j < 40; ++j) {
        const double s = (panel + 0.5 + (j % 2 == 0 ? 0.5 : -0.5) * Gauss::abscissa()[j / 4]) / panels;
        t_.push_back((j % 4 < 2 ? 0.5 : -0.5) * std::pow(s, power));
        roots_.push_back(std::sqrt(Gauss::weights()[j / 4] / (4 * panels) * power * std::pow(s, power - 1)));
      }
    }
  }

  /// Functions as columns, scaled so that Euclidean products are those of L².
  Matrix<Complex> sampled(Index count, const std::function<Complex(Index n, double t)>& f) const {
    return Matrix<Complex>::NullaryExpr(std::ssize(t_), count,
                                        [&](Index i, Index n) { return roots_[i] * f(n, t_[i]); });
  }

  /// The error after each step of one sweep.
  static std::vector<double> errors(const Matrix<Complex>& phi, const Matrix<Complex>& psi, Vector<Complex> x,
                                    double relax = 1) {
    std::vector<double> curve;
    for (Index n = 0; n < phi.cols(); ++n) curve.push_back((x -= relax * phi.col(n).dot(x) * psi.col(n)).norm());
    return curve;
  }

  static Matrix<Complex> classical(const Matrix<Complex>& phi) {
    return phi * phi.colwise().squaredNorm().cwiseInverse().eval().asDiagonal();
  }

  /// The distance from the span.
  static double projection_error(const Matrix<Complex>& phi, const Vector<Complex>& x) {
    return (x - phi * (phi.adjoint() * phi).partialPivLu().solve(phi.adjoint() * x)).norm();
  }

 private:
  std::vector<double> t_;
  std::vector<double> roots_;
};

inline Complex wave(double frequency, double t) { return std::polar(1.0, 2 * pi * frequency * t); }
inline Complex mode(Index n, double t) { return wave(static_cast<double>(frequency(n)), t); }

/// A run that is measured after each of its steps.
inline RunResult run_stepwise(const Model& model, Index steps, const Settings& settings) {
  std::vector<double> all(steps);
  std::iota(all.begin(), all.end(), 1);
  return run(model, amended(settings, {{"at", all}}));
}

/// The same for a built-in model, with some settings replaced.
inline RunResult run_stepwise(const std::string& model, const Settings& settings, Index steps,
                              const Settings& more = {}) {
  return run_stepwise(find_model(model), steps, amended(settings, more));
}

inline auto is_near(const std::vector<double>& expected, double tolerance) {
  return testing::Pointwise(DoubleNear(tolerance), expected);
}

}  // namespace kacz::test
