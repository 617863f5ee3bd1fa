#pragma once

#include "models/realization.hpp"

// The map S_n from x to x_n has the coefficients c = M b, where b_n = f_n(x) and M = (I/ω + L)⁻¹.
namespace kacz::detail {

/// The kernel and the points, where the system is a learning process.
struct Learning {
  Kernel kernel;
  Points points;
};

std::optional<Learning> learning_at(const SystemData& system, const Points& points);
inline std::optional<Learning> learning_of(const SystemData& system, Index count) {
  return system.functionals.points ? learning_at(system, system.functionals.points(count)) : std::nullopt;
}

/// The norms of S_n in C, at these ascending numbers of steps.
std::vector<double> uniform_norms(const Oriented& given, double relax, const std::vector<Index>& sizes);

/// What S_n does in L² of the system's measure, for every n up to the count.
class HilbertSections {
 public:
  /// `products` is f_n(ψ_k), or nothing for the identity. `phi` is null where the functionals have no densities.
  HilbertSections(const Oriented& given, double relax, const FamilyPointer& phi,
                  const std::optional<GramPair<Complex>::Entry>& products);

  /// The norm of S_n, leaving out any point masses. NaN where rounding leaves fewer than three digits.
  double norm(Index size) const;

  const Matrix<Complex>& inverse() const { return inverse_; }
  const Matrix<Complex>& phi_gram() const { return phi_gram_; }
  const Matrix<Complex>& psi_gram() const { return psi_gram_; }
  /// Σ c_n ψ_n.
  ComplexFunction sum(const Vector<Complex>& c) const;
  /// How far the Gram matrices may be off, as a share of their size.
  double doubt() const { return doubt_; }

 private:
  FamilyPointer psi_;
  Vector<double> psi_scales_;  // on the members of that family
  Matrix<Complex> inverse_, phi_gram_, psi_gram_;
  double doubt_ = 0;
};

/// The sweeps over a finite list, where its ψ are independent. `products` is as above.
std::optional<RepeatedList> repeated_list(const HilbertSections& sections,
                                          const std::optional<GramPair<Complex>::Entry>& products, double relax,
                                          bool with_best_relax);

/// The worst errors over a Sobolev ball. `norms` are those of S_n in L², for the same sizes.
WorstCase worst_case(const Oriented& given, const HilbertSections& sections, const std::vector<Index>& sizes,
                     const std::vector<double>& norms, double sobolev);

}  // namespace kacz::detail
