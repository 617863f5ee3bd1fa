#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/parallel.hpp"
#include "fft/fft.hpp"
#include "kernels/arnoldi.hpp"
#include "kernels/blas.hpp"
#include "models/operator_norms.hpp"

// The worst error is the norm of (I − S_n) D, where D scales mode k by (1 + |k|)^−s. It is found on the modes |k| ≤ K,
// and a bound on what the others can add goes into the floor.
namespace kacz::detail {
namespace {

// ⟨v, e_k⟩ for |k| ≤ degree, in the system's measure.
Vector<Complex> modes_of(const Ambient& ambient, const ComplexFunction& v, Index degree) {
  if (ambient.data().is_lebesgue) return v.coefficients(degree);
  Vector<Complex> modes(2 * degree + 1);
  modes << ambient.measure.transform(v.conjugate(), degree + 1).tail(degree).reverse().conjugate(),
      ambient.measure.transform(v, degree + 1);
  return modes;
}

// Point evaluations and singular measures feel high modes far more than densities do.
Index degree_for(const Oriented& given) {
  constexpr Index most_entries = 1 << 23;
  const bool rough = given.system.functionals.masses || !given.system.ambient.data().is_lebesgue;
  return std::max(2 * given.count,
                  std::min(std::max<Index>((rough ? 64 : 16) * given.count, 2048), most_entries / given.count));
}

class SobolevBall {
 public:
  struct Worst {
    double error, floor;
    Vector<Complex> signal;  // its modes
  };

  SobolevBall(const Oriented& given, const HilbertSections& sections, double sobolev)
      : sections_(sections), sobolev_(sobolev), degree_(degree_for(given)) {
    const SystemData system = given.system.spelt_out();
    const Ambient& ambient = system.ambient;
    const Index modes = 2 * degree_ + 1, count = given.count;
    require_memory(sizeof(Complex) * static_cast<double>(modes) * static_cast<double>(2 * count + 80),
                   fmt::format("the worst case over {} modes", modes));
    const Eigen::ArrayXd k =
        Eigen::ArrayXd::LinSpaced(modes, static_cast<double>(-degree_), static_cast<double>(degree_));
    scales_ = (1 + k.abs()).pow(-sobolev);
    for (Index n = 0; system.functionals.masses && n < count; ++n) {
      for (const auto& [point, weight] : system.functionals.masses(n)) masses_.push_back({n, point, weight});
    }
    const auto member = [&](const Role& role, Index n) {
      Vector<Complex> found;
      role.blame(n, [&] { found = modes_of(ambient, role.vectors->at(n), degree_); });
      return found;
    };
    const std::optional<Learning> learning = learning_of(system, count);
    const bool classical = given.system.classical && !given.system.transform;
    phi_.setZero(modes, count);
    psi_.resize(modes, count);
    parallel_for(count, given.context.threads, [&](Index n) {
      if (system.functionals.densities.vectors) phi_.col(n) = member(system.functionals.densities, n);
      if (!learning) psi_.col(n) = classical ? phi_.col(n) * sections.psi_gram()(n, n) : member(system.psi, n);
    });
    for (const Mass& mass : masses_) {
      phi_.col(mass.pair) += k.unaryExpr([&](double mode) {
                                return std::conj(mass.weight) * std::polar(1.0, -2 * pi * mode * mass.point);
                              }).matrix();
    }
    if (learning) psi_ = two_sided(learning->kernel.spectrum(degree_)).asDiagonal() * phi_;
    if (!ambient.data().is_lebesgue) moments_ = two_sided(ambient.measure.moments(modes));
  }

  // `norm` is that of S_n in L², without the point masses.
  Worst worst(Index size, double norm) const {
    const Vector<Complex> lowest = Vector<Complex>::Unit(scales_.size(), degree_);
    const double rounding = sections_.doubt() * terms(lowest, size);
    const auto apply = [&](const Vector<Complex>& v) -> Vector<Complex> {
      return scales_.cwiseProduct(squared_error_gradient(scales_.cwiseProduct(v), size));
    };
    const Eigenpair found =
        largest_eigenpair(apply, Random(0, "worst").matrix<Complex>(scales_.size(), 1), 1e-7, rounding / 16);
    if (!std::isfinite(found.value)) return {infinity, 0, lowest};
    // Where a real signal does as badly, it is the one to show.
    const Complex turn = std::sqrt(found.vector.cwiseProduct(found.vector.reverse()).sum());
    Vector<Complex> real = found.vector * std::polar(1.0, -std::arg(turn));
    real = (real + real.reverse().conjugate()).normalized().eval();
    const bool as_bad = real.dot(apply(real)).real() >= (1 - 1e-6) * found.value - rounding;
    const Vector<Complex> x = scales_.cwiseProduct(as_bad ? real : found.vector);

    const double error = std::sqrt(std::max(found.value, 0.0));
    const double doubt = found.residual + std::max(rounding, sections_.doubt() * terms(x, size));
    return {error, std::sqrt(error * error + std::pow(beyond(size, norm), 2)) - error + root_doubt(error, doubt), x};
  }

  // Those of x_n.
  Vector<Complex> coefficients(const Vector<Complex>& x, Index size) const {
    return times(sections_.inverse().topLeftCorner(size, size), times(phi_.leftCols(size), x, Form::adjoint));
  }

 private:
  struct Mass {
    Index pair;
    double point;
    Complex weight;
  };

  static Vector<Complex> times(const Eigen::Ref<const Matrix<Complex>>& a, const Vector<Complex>& x,
                               Form form = Form::plain) {
    Vector<Complex> y(form == Form::plain ? a.rows() : a.cols());
    const SerialBlas serial;
    multiply_add_vector<Complex>(a, form, x.data(), 0, y.data());
    return y;
  }

  // (I − S_n)* (I − S_n) x, on the modes.
  Vector<Complex> squared_error_gradient(const Vector<Complex>& x, Index size) const {
    const Vector<Complex> c = coefficients(x, size);
    const Vector<Complex> left =
        times(psi_.leftCols(size), x, Form::adjoint) - times(sections_.psi_gram().topLeftCorner(size, size), c);
    const Vector<Complex> own = moments_.size() == 0 ? x : convolve(moments_, x).segment(2 * degree_, x.size());
    return own - times(psi_.leftCols(size), c) -
           times(phi_.leftCols(size), times(sections_.inverse().topLeftCorner(size, size), left, Form::adjoint));
  }

  // The size of the terms that cancel in ‖x − x_n‖².
  double terms(const Vector<Complex>& x, Index size) const {
    return x.squaredNorm() + coefficients(x, size).cwiseAbs2().dot(sections_.psi_gram().diagonal().head(size).real());
  }

  // A bound on the error of a signal of the ball that has no mode up to the degree.
  double beyond(Index size, double norm) const {
    const double first = std::pow(degree_ + 2, -2 * sobolev_);
    const double all = 2 * std::pow(degree_ + 1, 1 - 2 * sobolev_) / (2 * sobolev_ - 1);  // Σ (1 + |k|)^−2s
    const double through_densities = std::sqrt(moments_.size() == 0 ? first : all) * (1 + norm);
    if (masses_.empty()) return through_densities;
    // The Gram matrix of the evaluations on those modes, by Abel's summation and Gershgorin's circles.
    Vector<double> rows = Vector<double>::Zero(size);
    for (const Mass& a : masses_) {
      for (const Mass& b : masses_) {
        if (std::max(a.pair, b.pair) >= size) continue;
        rows[a.pair] += std::sqrt(std::norm(a.weight * b.weight)) *
                        std::min(all, 2 * first / std::abs(std::sin(pi * (a.point - b.point))));
      }
    }
    // Scaled by those sums, that matrix has norm at most 1.
    const Vector<double> roots = rows.cwiseSqrt();
    const auto m = sections_.inverse().topLeftCorner(size, size), gram = sections_.psi_gram().topLeftCorner(size, size);
    const auto apply = [&](const Vector<Complex>& b) -> Vector<Complex> {
      return roots.cwiseProduct(times(m, times(gram, times(m, roots.cwiseProduct(b))), Form::adjoint));
    };
    const Eigenpair gain = largest_eigenpair(apply, Random(0, "gain").matrix<Complex>(size, 1), 1e-2);
    return through_densities + std::sqrt(gain.value + gain.residual);
  }

  const HilbertSections& sections_;
  double sobolev_;
  Index degree_;
  Vector<double> scales_;
  Matrix<Complex> phi_, psi_;  // ⟨φ_n, e_k⟩ and ⟨ψ_n, e_k⟩, one column a pair
  Vector<Complex> moments_;    // none for Lebesgue's measure
  std::vector<Mass> masses_;
};

// These errors have no noise, and too few sizes for a model selection to be sure. Three equal slopes are a power.
Rate doubling_rate(std::span<const Index> sizes, std::span<const double> errors) {
  constexpr double spread = 1.1;
  const Rate fitted = estimate_rate(sizes, errors, 0);
  if (sizes.size() < 4) return fitted;
  const std::size_t last = sizes.size() - 1;
  const auto power = [&](std::size_t from, std::size_t to) {
    return std::log(errors[from] / errors[to]) /
           std::log(static_cast<double>(sizes[to]) / static_cast<double>(sizes[from]));
  };
  const auto [least, most] = std::minmax({power(last - 3, last - 2), power(last - 2, last - 1), power(last - 1, last)});
  if (!(least > 0.2 && most < spread * least)) return fitted;  // below that, a logarithm looks the same
  return {Rate::Kind::algebraic, power(last - 2, last), sizes[last - 2], sizes[last], fitted.slope};
}

}  // namespace

WorstCase worst_case(const Oriented& given, const HilbertSections& sections, const std::vector<Index>& sizes,
                     const std::vector<double>& norms, double sobolev) {
  const SobolevBall ball(given, sections, sobolev);
  std::vector<SobolevBall::Worst> found(sizes.size());
  parallel_for(std::ssize(sizes), given.context.threads, [&](Index back) {
    const std::size_t i = sizes.size() - 1 - back;
    found[i] = ball.worst(sizes[i], std::isnan(norms[i]) ? infinity : norms[i]);
  });
  const double period = given.system.ambient.period;
  const Vector<Complex>& x = found.back().signal;
  WorstCase worst{sobolev,
                  {},
                  {},
                  {},
                  ComplexFunction::from_coefficients(x, period),
                  sections.sum(ball.coefficients(x, given.count)).with_period(period)};
  std::size_t clear = 0;  // the sizes whose errors hold well enough for a rate
  for (const SobolevBall::Worst& each : found) {
    if (clear == worst.errors.size() && each.floor < each.error / 10) ++clear;
    worst.errors.push_back(each.error);
    worst.floors.push_back(each.floor);
  }
  worst.rate = doubling_rate(std::span(sizes).first(clear), std::span(worst.errors).first(clear));
  return worst;
}

}  // namespace kacz::detail
