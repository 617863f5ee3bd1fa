#include <numbers>

#include <boost/math/special_functions/sinc.hpp>
#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/models/families.hpp>
#include <kacz/models/kadec.hpp>

namespace kacz {
namespace {

using Function = PeriodicFunction<double>;
using std::numbers::pi;

double sinc(double u) { return boost::math::sinc_pi(pi * u); }
double sign_of(Index k) { return k % 2 == 0 ? 1 : -1; }

// exp(2πi λ_n t) on [−1/2, 1/2), for λ_n = frequency(n) + δ_n. Its Fourier tail is long, so nothing is expanded in
// modes. Sums use exp(2πiδt) = Σ_p (2πiδt)^p / p!, which makes each term a Fourier series.
class Exponentials final : public Family {
 public:
  explicit Exponentials(const Eigen::ArrayXd& shifts) : shifts_(shifts), sines_(size()), cosines_(size()) {
    for (Index n = 0; n < size(); ++n) {
      sines_[n] = sign_of(frequency(n)) * std::sin(pi * shifts[n]);
      cosines_[n] = sign_of(frequency(n)) * std::cos(pi * shifts[n]);
    }
    for (double term = 1; term > 1e-17; term *= pi * shifts.abs().maxCoeff() / terms_) ++terms_;
  }

  Index size() const override { return shifts_.size(); }

  Complex gram(Index n, Index k) const override {
    const double gap = static_cast<double>(frequency(n) - frequency(k)) + (shifts_[n] - shifts_[k]);
    return std::abs(gap) < 0.5 ? sinc(gap) : (sines_[n] * cosines_[k] - cosines_[n] * sines_[k]) / (pi * gap);
  }

  Vector<Complex> analyze(const Function& x) const override {
    const Quadrature rule = x.quadrature(static_cast<double>(size()) / 2 + 1);
    const Eigen::Map<const Vector<double>> t(rule.nodes.data(), std::ssize(rule.nodes));
    Vector<double> strengths =
        x(rule.nodes).cwiseProduct(Eigen::Map<const Vector<double>>(rule.weights.data(), t.size()));
    Vector<Complex> factors = Vector<Complex>::Ones(size()), products = Vector<Complex>::Zero(size());
    for (int p = 1; p <= terms_; ++p) {
      products += factors.cwiseProduct(in_pair_order(fourier_sums(rule.nodes, strengths, size() / 2)));
      factors.array() *= Complex(0, -2 * pi / p) * shifts_;
      strengths.array() *= t.array();
    }
    return products;
  }

  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    const Eigen::ArrayXd folded = Eigen::ArrayXd::NullaryExpr(std::ssize(t), [&](Index i) { return fold(t[i]); });
    Vector<Complex> factors = c, values = Vector<Complex>::Zero(folded.size());
    Eigen::ArrayXd powers = Eigen::ArrayXd::Ones(folded.size());
    for (int p = 1; p <= terms_; ++p) {
      values.array() += powers * PeriodicFunction<Complex>::from_coefficients(in_frequency_order(factors))(t).array();
      factors.array() *= Complex(0, 2 * pi / p) * shifts_;
      powers *= folded;
    }
    return values;
  }

  std::optional<Quadrature> quadrature(const Function& x) const override {
    return x.quadrature(static_cast<double>(size()) + 2);
  }

 private:
  Eigen::ArrayXd shifts_;
  Eigen::ArrayXd sines_;  // of πλ_n
  Eigen::ArrayXd cosines_;
  int terms_ = 0;
};

// The dual ψ_n is the trigonometric polynomial whose coefficients invert the matrix sinc(λ_n − k). That is a Cauchy
// matrix up to scaling, so they are values of a Lagrange function: G(k) / (G′(λ_n) (k − λ_n)), where
// G(z) = sin(πz) / π · Π (z − λ_j) / (z − j) vanishes at every frequency of the system.
Matrix<Complex> dual_coefficients(const Eigen::ArrayXd& shifts) {
  const Index m = shifts.size();
  require_memory(16 * std::pow(m, 2), fmt::format("the dual of {} exponentials", m));
  const auto apart = [](Index n, Index j) { return static_cast<double>(frequency(n) - frequency(j)); };
  Eigen::ArrayXd at_integers(m), slopes(m);  // G(k) / −δ_k and G′(λ_n)
  for (Index n = 0; n < m; ++n) {
    at_integers[n] = sign_of(frequency(n));
    slopes[n] = sign_of(frequency(n)) * sinc(shifts[n]);
    for (Index j = 0; j < m; ++j) {
      if (j == n) continue;
      at_integers[n] *= 1 - shifts[j] / apart(n, j);
      slopes[n] *= (apart(n, j) + shifts[n] - shifts[j]) / (apart(n, j) + shifts[n]);
    }
  }
  if (slopes.abs().minCoeff() < 1e-12) {
    throw OptionError("epsilon", "two frequencies coincide at this value, so there is no dual");
  }
  return Matrix<Complex>::NullaryExpr(m, m, [&](Index k, Index n) {
    return Complex(at_integers[k] / slopes[n] * (k == n ? 1 : shifts[k] / (apart(n, k) + shifts[n])));
  });
}

Eigen::ArrayXd requested_shifts(const Request& request) {
  const Settings& settings = request.settings();
  const Index modes = settings.integer("modes");
  require_memory(1500.0 * static_cast<double>(modes), fmt::format("a family of {} modes", modes));
  const Random random(request.seed(), "shifts");
  const bool alternating = settings.is("shifts", "alternating"), inward = settings.is("shifts", "inward");
  return settings.real("epsilon") * Eigen::ArrayXd::NullaryExpr(2 * modes + 1, [&](Index n) {
           if (alternating) return sign_of(frequency(n));
           return inward ? -static_cast<double>(std::clamp<Index>(frequency(n), -1, 1)) : 2 * random.uniform(n) - 1;
         });
}

BiorthogonalSystem build_kadec(Request& request) {
  const Eigen::ArrayXd shifts = requested_shifts(request);
  BiorthogonalSystem system{.phi = [=] { return std::make_shared<Exponentials>(shifts); },
                            .psi = [=] { return trigonometric_family(dual_coefficients(shifts)); }};
  if (const double epsilon = request.settings().real("epsilon"); epsilon < 0.25) {
    const double d = std::cos(pi * epsilon) - std::sin(pi * epsilon);
    system.riesz_bounds = {d * d, (2 - d) * (2 - d)};
    system.theorems = {
        "For epsilon < 1/4, phi is a Riesz basis with bounds in [d^2, (2 - d)^2], d = cos(pi epsilon) - sin(pi "
        "epsilon), however many modes are shifted (Kadec).",
        "With its dual basis it is a symmetric effective pair."};
  } else {
    system.theorems = {
        "From epsilon = 1/4 on, Kadec's theorem gives no bounds. Finitely many distinct shifted frequencies still "
        "leave a Riesz basis, but its lower bound may fall to 0 as their number grows, as it does for inward shifts."};
  }
  return system;
}

}  // namespace

Model kadec_model() {
  return biorthogonal_model(
      "kadec", "Exponentials in L2 with shifted frequencies, and their exact dual",
      {{.name = "shifts",
        .type = Option::Type::choice,
        .help = "The shift of frequency k: epsilon (-1)^k, -epsilon sign k, or uniform up to epsilon",
        .preset = "alternating",
        .choices = {"alternating", "inward", "random"}},
       {.name = "epsilon",
        .help = "The size of the shifts; Kadec's theorem holds below 1/4",
        .preset = 0.2,
        .range = {0, 1, false, true}},
       modes_option(32)},
      build_kadec);
}

}  // namespace kacz
