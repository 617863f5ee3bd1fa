#include <mutex>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "frames/span.hpp"
#include "systems/families.hpp"
#include "systems/sampler.hpp"

// Vectors that follow from the functionals: rescaled ones, and the dual basis.
namespace kacz::detail {
namespace {

class NormalizedVectors final : public Vectors {
 public:
  NormalizedVectors(Ambient ambient, FunctionalsData functionals, Role psi)
      : Vectors(psi.vectors->size, psi.vectors->real && functionals.real),
        ambient_(std::move(ambient)),
        functionals_(std::move(functionals)),
        psi_(std::move(psi)) {}

  ComplexFunction at(Index n) const override {
    const ComplexFunction f = psi_.vectors->at(n);
    const Complex by = factor(n).first;
    return real ? (by.real() * f.real()).to_complex() : by * f;
  }

  Probe probe(Index n) const override {
    Complex by;
    Probe f;
    std::tie(by, f) = factor(n);  // Clang cannot capture a structured binding under OpenMP
    Smoothness known = f->smoothness;
    known.error *= std::abs(by);
    const auto scaled = batched(
        [by, f](std::span<const double> u, std::span<Complex> values) {
          f->sample(u, values);
          for (Complex& value : values) value = times(by, value);
        },
        std::move(known));
    scaled->support = f->support;
    return scaled;
  }

  std::optional<Waves> waves(Index count) const override {
    const VectorsPointer& densities = functionals_.densities.vectors;
    std::optional<Waves> own = densities && !functionals_.masses ? psi_.vectors->waves(count) : std::nullopt;
    if (own && densities == psi_.vectors && !own->weight && own->amplitudes.size() == 0) return own;  // unit vectors
    const std::optional<Waves> phi = own ? densities->waves(count) : std::nullopt;
    const std::optional<WaveProducts> products = phi ? wave_products(ambient_, *phi, *own) : std::nullopt;
    if (!products) return std::nullopt;
    const double sizes = weight_norm(*phi) * weight_norm(*own);
    Vector<Complex> factors(count);
    for (Index n = 0; n < count; ++n)
      factors[n] = reciprocal(n, products->entry(n, n), sizes * std::abs(phi->amplitude(n) * own->amplitude(n)));
    own->scale(factors);
    return own;
  }

  std::optional<Shifts> shifts(const Points& points) const override {
    const bool at_centres = functionals_.points && functionals_.points(points.size()) == points;
    const std::optional<Shifts> found = at_centres ? psi_.vectors->shifts(points) : std::nullopt;
    return found ? std::optional(Shifts{found->kernel}) : std::nullopt;
  }

 private:
  double weight_norm(const Waves& waves) const {
    return waves.weight ? std::sqrt(inner(ambient_, *waves.weight, *waves.weight).real()) : 1;
  }

  Complex reciprocal(Index n, Complex product, double terms) const {
    if (std::abs(product) > 1e-13 * terms) return 1.0 / product;
    throw OptionError(psi_.name, fmt::format("at n = {}, f_n(psi_n) is zero, so psi cannot be normalized", n));
  }

  std::pair<Complex, Probe> factor(Index n) const {
    const Role& phi = functionals_.densities;
    const bool two = phi.vectors && phi.vectors != psi_.vectors;
    const Sampler sampler({ambient_},
                          {.roles = two ? std::vector{phi, psi_} : std::vector{psi_}, .count = 1, .first = n});
    if (two && !functionals_.masses) sampler.require_nonzero(0);
    sampler.require_nonzero(two ? 1 : 0);
    const Sampler::Member& own = sampler.members(two ? 1 : 0)[0];
    Complex product = phi.vectors ? sampler.diagonal(0) : 0;
    double terms = phi.vectors ? std::sqrt(sampler.members(0)[0].squared_norm) : 0;
    for (const auto& [point, weight] :
         functionals_.masses ? functionals_.masses(n) : std::vector<Functional<Complex>::Mass>()) {
      product += weight * own.probe->at(point);
      terms += std::abs(weight);
    }
    return {reciprocal(n, product, terms * std::sqrt(own.squared_norm)), own.probe};
  }

  Ambient ambient_;
  FunctionalsData functionals_;
  Role psi_;
};

// ψ_k = Σ_j (G⁻¹)_jk φ_j, whose own Gram matrix is G⁻¹. G is scaled to a unit diagonal. Sums solve with it and do
// not multiply by its inverse, which would cost them the root of its condition number once more.
template <Scalar S>
class DualFamily final : public OwnFamily {
 public:
  DualFamily(FamilyPointer phi, Vector<double> scales, const Matrix<S>& unit)
      : phi_(std::move(phi)), scales_(std::move(scales)), lu_(unit) {
    // An entry of G is off by rounding and by the vectors' own error, and the condition number magnifies both.
    doubt_ = (4 * epsilon + 2 * phi_->resolution_error() * scales_.minCoeff()) / lu_.reciprocal_condition();
    if (!(doubt_ < 1e-2)) {
      throw OptionError("psi", fmt::format("the {} vectors are dependent, or too nearly so for a dual basis: their "
                                           "Gram matrix has the condition number {:.1e}",
                                           unit.rows(), 1 / lu_.reciprocal_condition()));
    }
    inverse_ = scales_.asDiagonal() * lu_.solve(Matrix<S>::Identity(unit.rows(), unit.rows())) * scales_.asDiagonal();
  }

  Index size() const override { return phi_->size(); }
  Complex gram(Index n, Index k) const override { return inverse_(n, k); }
  Vector<Complex> products(const ComplexFunction& x) const override { return solved(detail::analyze(*phi_, x)); }
  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    return phi_->evaluate(solved(c), t);
  }
  ComplexFunction sum(const Vector<Complex>& c) const override { return synthesize(*phi_, solved(c)); }
  double squared_norm(const Vector<Complex>& c) const override { return c.dot(solved(c)).real(); }
  std::optional<Quadrature> quadrature(const PeriodicFunction<double>& x) const override { return phi_->quadrature(x); }
  double relative_error() const override { return doubt_; }

 private:
  Vector<Complex> solved(const Vector<Complex>& c) const {
    const Vector<Complex> b = c.cwiseProduct(scales_);
    if constexpr (is_complex<S>) {
      return lu_.solve(b).cwiseProduct(scales_);
    } else {
      const Matrix<double> parts = lu_.solve((Matrix<double>(b.size(), 2) << b.real(), b.imag()).finished());
      return (parts.col(0) + Complex(0, 1) * parts.col(1)).cwiseProduct(scales_);
    }
  }

  FamilyPointer phi_;
  Vector<double> scales_;
  Lu<S> lu_;
  Matrix<S> inverse_;
  double doubt_ = 0;
};

FamilyPointer dual_family(const FamilyPointer& phi) {
  const Index m = phi->size();
  require_memory(4 * sizeof(Complex) * std::pow(m, 2), fmt::format("the dual basis of {} vectors", m));
  const Vector<double> scales =
      Vector<double>::NullaryExpr(m, [&](Index n) { return 1 / std::sqrt(phi->gram(n, n).real()); });
  const Matrix<Complex> unit =
      Matrix<Complex>::NullaryExpr(m, m, [&](Index n, Index k) { return scales[n] * scales[k] * phi->gram(n, k); });
  if (is_real_to_rounding(unit)) return std::make_shared<DualFamily<double>>(phi, scales, unit.real());
  return std::make_shared<DualFamily<Complex>>(phi, scales, unit);
}

class DualBasisVectors final : public Vectors {
 public:
  DualBasisVectors(Ambient ambient, Role phi)
      : Vectors(phi.vectors->size, phi.vectors->real), ambient_(std::move(ambient)), phi_(std::move(phi)) {}

  ComplexFunction at(Index n) const override {
    const ComplexFunction f = synthesize(*family({ambient_}, *size), Vector<Complex>::Unit(*size, n));
    return real ? f.real().to_complex() : f;
  }

  FamilyPointer family(const Context& context, Index count) const override {
    const std::scoped_lock lock(mutex_);
    if (count == *size && !family_) family_ = dual_family(any_family(context, phi_, count));
    return count == *size ? family_ : nullptr;
  }

 private:
  Ambient ambient_;
  Role phi_;
  mutable std::mutex mutex_;
  mutable FamilyPointer family_;
};

}  // namespace

VectorsPointer normalized_vectors(const Ambient& ambient, const FunctionalsData& functionals, const Role& psi) {
  return std::make_shared<NormalizedVectors>(ambient, functionals, psi);
}

VectorsPointer dual_basis_vectors(const Ambient& ambient, const Role& phi) {
  return std::make_shared<DualBasisVectors>(ambient, phi);
}

}  // namespace kacz::detail
