#include <algorithm>
#include <mutex>

#include <boost/math/special_functions/sin_pi.hpp>
#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/systems/shifted_duals.hpp>

#include "core/numbers.hpp"
#include "fft/far_sums.hpp"
#include "systems/families.hpp"

namespace kacz::detail {
namespace {

// For the frequencies λ_n = n + δ_n, the dual ψ_n is the trigonometric polynomial whose coefficients invert the matrix
// sinc(λ_n − k). That is a Cauchy matrix up to scaling, so they are values of a Lagrange function, G(k) / (G′(λ_n) (k −
// λ_n)), where G(z) = sin(πz) / π · Π (z − λ_j) / (z − j) vanishes at every frequency of the system. The matrix is
// never stored. Within this class, lists are in order of frequency.
class SectionDual final : public OwnFamily {
 public:
  explicit SectionDual(const Eigen::ArrayXd& by_pair)
      : shifts_(in_frequency_order(by_pair.cast<Complex>()).real()),
        none_(Eigen::ArrayXd::Zero(size())),
        at_integers_(size()),
        slopes_(size()) {
    const auto logarithm = [](double whole, double shift) { return std::log1p(shift / whole); };
    const Vector<Complex> ones = Vector<Complex>::Ones(size());
    const FarSums from_shifted(none_, shifts_), between_shifted(shifts_, shifts_), to_shifted(shifts_, none_);
    at_integers_ = from_shifted(logarithm, ones).real().array().exp();
    slopes_ = (between_shifted(logarithm, ones) - to_shifted(logarithm, ones)).real().array().exp();
    for (Index n = 0; n < size(); ++n) {
      for_near(n, to_shifted, [&](Index j, double apart) {
        at_integers_[n] *= 1 - shifts_[j] / apart;
        const long double own = static_cast<long double>(apart) + shifts_[n];  // two frequencies may nearly coincide
        slopes_[n] *= static_cast<double>((own - shifts_[j]) / own);
      });
      if (shifts_[n] != 0) slopes_[n] *= boost::math::sin_pi(shifts_[n]) / (pi * shifts_[n]);
    }
    if (slopes_.abs().minCoeff() < 1e-12)
      throw OptionError("epsilon", "two frequencies coincide at this value, so there is no dual");
    for (Index n = 1; n < size(); n += 2) {
      at_integers_[n] = -at_integers_[n];
      slopes_[n] = -slopes_[n];
    }
    squares_ = at_integers_.square() +
               to_shifted([](double whole, double shift) { return 1 / ((whole + shift) * (whole + shift)); },
                          (at_integers_ * shifts_).square().cast<Complex>())
                   .real()
                   .array();
    squares_ /= slopes_.square();
    for (Index n = 0; n < size(); ++n)
      for_near(n, to_shifted, [&](Index k, double) { squares_[n] += std::pow(entry(k, n), 2); });
  }

  Index size() const override { return shifts_.size(); }

  Complex gram(Index n, Index k) const override {
    if (n == k) return squares_[place(n)];
    std::call_once(stored_, [this] {
      require_memory(2 * sizeof(Complex) * std::pow(size(), 2),
                     fmt::format("the Gram matrix of {} dual vectors", size()));
      matrix_ = trigonometric_family(Matrix<Complex>::NullaryExpr(
          size(), size(), [this](Index i, Index j) { return Complex(entry(place(i), place(j))); }));
    });
    return matrix_->gram(n, k);
  }

  Vector<Complex> products(const ComplexFunction& x) const override {
    const Vector<Complex> modes = x.coefficients(size() / 2);
    const FarSums far(shifts_, none_);
    Vector<Complex> sums = far(reciprocal, modes.array() * at_integers_ * shifts_).array() / slopes_;
    for (Index n = 0; n < size(); ++n) {
      sums[n] += entry(n, n) * modes[n];
      for_near(n, far, [&](Index k, double) { sums[n] += entry(k, n) * modes[k]; });
    }
    return in_pair_order(sums);
  }

  ComplexFunction sum(const Vector<Complex>& c) const override {
    return ComplexFunction::from_coefficients(combined(c));
  }
  double squared_norm(const Vector<Complex>& c) const override { return combined(c).squaredNorm(); }
  std::optional<Quadrature> quadrature(const PeriodicFunction<double>& x) const override {
    return x.quadrature(static_cast<double>(size() - 1));
  }

 private:
  static double reciprocal(double whole, double shift) { return 1 / (whole + shift); }
  Index place(Index pair) const { return size() / 2 + frequency(pair); }

  // Visits each other place that the far sums leave out, with its distance.
  template <class Visit>
  void for_near(Index n, const FarSums& far, const Visit& visit) const {
    for (Index j = std::max<Index>(n - far.reach(), 0); j <= std::min(n + far.reach(), size() - 1); ++j) {
      if (j != n) visit(j, static_cast<double>(n - j));
    }
  }

  // Coefficient k of ψ_n.
  double entry(Index k, Index n) const {
    return at_integers_[k] / slopes_[n] * (k == n ? 1 : shifts_[k] / (static_cast<double>(n - k) + shifts_[n]));
  }

  Vector<Complex> combined(const Vector<Complex>& by_pair) const {
    const Vector<Complex> c = in_frequency_order(by_pair);
    const FarSums far(none_, shifts_);
    Vector<Complex> modes = far(reciprocal, c.array() / slopes_).array() * (-at_integers_ * shifts_);
    for (Index n = 0; n < size(); ++n) {
      if (c[n] == 0.0) continue;
      modes[n] += entry(n, n) * c[n];
      for_near(n, far, [&](Index k, double) { modes[k] += entry(k, n) * c[n]; });
    }
    return modes;
  }

  Eigen::ArrayXd shifts_;
  Eigen::ArrayXd none_;
  Eigen::ArrayXd at_integers_;  // G(k) / −δ_k
  Eigen::ArrayXd slopes_;       // G′(λ_n)
  Eigen::ArrayXd squares_;      // ‖ψ_n‖²
  mutable std::once_flag stored_;
  mutable FamilyPointer matrix_;
};

}  // namespace

Sequence<PeriodicL2<Complex>> section_dual(const Eigen::ArrayXd& shifts) {
  return Sequence<PeriodicL2<Complex>>::from_family({}, shifts.size(),
                                                    [shifts] { return std::make_shared<SectionDual>(shifts); });
}

}  // namespace kacz::detail
