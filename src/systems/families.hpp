#pragma once

#include <kacz/frames/gram_pair.hpp>

#include "core/numbers.hpp"
#include "frames/wave_pair.hpp"
#include "systems/vectors.hpp"

namespace kacz::detail {

/// The library's families. They take complex signals at once, and know how smooth their sums are.
class OwnFamily : public Family {
 public:
  Vector<Complex> analyze(const PeriodicFunction<double>& x) const final { return products(x.to_complex()); }
  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override { return sum(c)(t); }

  /// ⟨x, v_n⟩ for every n.
  virtual Vector<Complex> products(const ComplexFunction& x) const = 0;
  /// Σ c_n v_n.
  virtual ComplexFunction sum(const Vector<Complex>& c) const = 0;

  /// How far a sum may be from the one that it stands for, as a share of its size and the signal's.
  virtual double relative_error() const { return 0; }
  /// Whether the Gram matrix is known to be diagonal.
  virtual bool is_orthogonal() const { return false; }
  /// How its Gram matrix repeats, where it does.
  virtual std::optional<WavePattern> pattern() const { return std::nullopt; }
  /// Whether its inner products are those of that space.
  virtual bool lives_in(const Ambient& ambient) const { return ambient.data().is_lebesgue; }
};

/// The same two for any family.
Vector<Complex> analyze(const Family& family, const ComplexFunction& x);
ComplexFunction synthesize(const Family& family, const Vector<Complex>& c);

/// ⟨f, g⟩.
Complex inner(const Ambient& ambient, const ComplexFunction& f, const ComplexFunction& g);

/// |f|².
inline PeriodicFunction<double> squared_modulus(const ComplexFunction& f) {
  return f.is_real() ? f.real() * f.real() : (f * f.conjugate()).real();
}

/// The relative defect up to which closed forms count as those of their functions.
inline constexpr double closed_form_tolerance = 1e-9;

/// Raises a defect to another one. NaN is the worst of all.
inline void worsen(double& defect, double by) { defect = std::isnan(by) ? infinity : std::max(defect, by); }

/// The first few indices, one in the middle and the last.
std::vector<Index> spot_indices(Index count);

/// How far a family's closed forms are from its values, on random sums, and those from `plain`'s at these indices.
double family_defect(const Family& family, const Vectors* plain, const Ambient& ambient,
                     const std::vector<Index>& indices);

/// How far ⟨ψ_k, φ_n⟩ is from δ_nk, judged on a random sum of the ψ_k, relative to what rounding scales with.
double biorthogonality_defect(const Family& phi, const Family& psi);

/// The least and the largest whole frequency.
struct FrequencyRange {
  Index lowest;
  Index highest;

  Index degree() const { return std::max(-lowest, highest); }
};

/// Nothing, where the frequencies lie so far apart that tables over their range would cost more than they save.
std::optional<FrequencyRange> frequency_range(const Waves& waves);

/// Closed forms for waves, or null where they have none.
FamilyPointer wave_family(const Ambient& ambient, Waves waves);

/// The closed form of ⟨ψ_k, φ_n⟩ for two lists of waves with whole frequencies.
struct WaveProducts {
  GramPair<Complex>::Entry entry;
  bool is_identity = false;
  double error = 0;  ///< of an entry, relative to the amplitudes
};

std::optional<WaveProducts> wave_products(const Ambient& ambient, const Waves& phi, const Waves& psi);

/// Σ c_n exp(2πint) at points t, in pieces, so that the work space stays small.
template <Scalar S>
Vector<Complex> one_sided_sum(const Vector<S>& c, std::span<const double> t);

}  // namespace kacz::detail
