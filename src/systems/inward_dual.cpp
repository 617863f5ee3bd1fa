#include <fmt/format.h>

#include <kacz/core/limits.hpp>
#include <kacz/systems/shifted_duals.hpp>

#include "systems/families.hpp"
#include "systems/system_data.hpp"

namespace kacz::detail {
namespace {

// The coefficients for k = 0, 1, … of (2 cos πt)^−2a.
Vector<double> cosine_power_coefficients(double a, Index count) {
  Vector<double> c(count);
  c[0] = std::tgamma(1 - 2 * a) / std::pow(std::tgamma(1 - a), 2);
  for (Index k = 1; k < count; ++k) c[k] = c[k - 1] * (1 - a - static_cast<double>(k)) / (static_cast<double>(k) - a);
  return c;
}

// With w = (2 cos πt)^−2ε, the transform of w vanishes at every shifted frequency but 0, and ⟨φ_m, w e_j⟩ is the
// coefficient of z^(j − m) in (1 + z)^−2ε for positive m and j. So for k > 0, ψ_k is w times the polynomial with the
// coefficients of (1 + z)^2ε in reverse, and a constant term that makes its mean 0. ψ_−k is its conjugate.
class InwardDual final : public OwnFamily {
 public:
  InwardDual(double shift, Index count)
      : count_(count),
        top_(count / 2),
        weight_(PeriodicFunction<double>::square_integrable(fmt::format("abs(2*sin(pi*t))^(-2*{})", shift))) {
    require_memory((sizeof(Complex) + sizeof(double)) * std::pow(count, 2),
                   fmt::format("the dual of {} exponentials", count));
    const Vector<double> means = cosine_power_coefficients(shift, top_ + 1);
    Vector<double> binomials = Vector<double>::Ones(top_ + 1);
    for (Index j = 1; j <= top_; ++j)
      binomials[j] = binomials[j - 1] * (2 * shift + 1 - static_cast<double>(j)) / static_cast<double>(j);
    columns_.setZero(2 * top_ + 1, count);
    columns_(top_, 0) = 1 / means[0];
    for (Index n = 1; n < count; ++n) {
      const Index k = std::abs(frequency(n));
      columns_.col(n).segment(top_ + 1, k) = binomials.head(k).reverse();
      columns_(top_, n) = -binomials.head(k).reverse().dot(means.segment(1, k)) / means[0];
      if (frequency(n) < 0) columns_.col(n).reverseInPlace();
    }
    const Vector<double> squared = cosine_power_coefficients(2 * shift, columns_.rows());
    weighted_ = Matrix<double>::NullaryExpr(columns_.rows(), columns_.rows(),
                                            [&](Index i, Index j) { return squared[std::abs(i - j)]; })
                    .eval() *
                columns_;
  }

  Index size() const override { return count_; }
  Complex gram(Index n, Index k) const override { return columns_.col(n).dot(weighted_.col(k)); }
  double squared_norm(const Vector<Complex>& c) const override { return (columns_ * c).dot(weighted_ * c).real(); }

  Vector<Complex> products(const ComplexFunction& x) const override {
    // Next to the pole, x must stay on its own side of the period's end.
    const auto moved = std::make_shared<Formula<Complex>>(
        [f = probe_of(x)](double u) { return f->at(u < 0 ? std::min(u + 0.5, 0.5 - 0x1p-54) : u - 0.5); },
        probe_of(x.shifted(0.5))->smoothness);
    Vector<Complex> c = (Representation<Complex>::wrap(moved) * weight_.to_complex()).coefficients(top_);
    for (Index j = 0; j < c.size(); ++j) c[j] *= (j + top_) % 2 == 0 ? 1 : -1;
    return columns_.transpose() * c;
  }

  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    const Vector<double> w =
        Vector<double>::NullaryExpr(std::ssize(t), [&](Index i) { return weight_(0.5 - std::abs(fold(t[i]))); });
    return PeriodicFunction<Complex>::from_coefficients(columns_ * c)(t).cwiseProduct(w);
  }

  ComplexFunction sum(const Vector<Complex>& c) const override {
    return ComplexFunction::from_coefficients(columns_ * c) * weight_.shifted(0.5).to_complex();
  }

 private:
  Index count_;
  Index top_;                        // the highest frequency
  PeriodicFunction<double> weight_;  // w, moved so that its pole is at 0, where doubles are dense
  Matrix<double> columns_;           // the coefficients of ψ_n / w, from −top on
  Matrix<double> weighted_;          // those of w ψ_n
};

}  // namespace

// No quadrature comes near enough to the poles of w to confirm these closed forms, so they are not checked.
AnySystem with_inward_dual(const Sequence<PeriodicL2<Complex>>& phi, double shift) {
  const Index count = phi.size().value_or(1);
  const auto psi =
      Sequence<PeriodicL2<Complex>>::from_family({}, count, [=] { return std::make_shared<InwardDual>(shift, count); });
  SystemData data = System<PeriodicL2<Complex>>(phi, psi).data();
  data.biorthogonal = true;
  return AnySystem(std::make_shared<const SystemData>(std::move(data)));
}

}  // namespace kacz::detail
