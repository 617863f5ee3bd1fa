#pragma once

#include <kacz/frames/pair.hpp>
#include <kacz/frames/sequences.hpp>
#include <kacz/systems/sequence.hpp>

namespace kacz {
namespace detail {
struct SystemData;
}

/// The first pairs of a system as a Pair of one's own, whose structure makes the steps quick.
template <Scalar S>
struct StructuredPair {
  std::shared_ptr<const Pair<S>> pair;  ///< what the solver steps along
  /// The function of period 1 that an iterate stands for. Only the first `used` vectors have a part in it.
  std::function<PeriodicFunction<S>(const Vector<S>& iterate, Index used)> function;
};

/// A System in any space.
class AnySystem {
 public:
  /// For the library.
  explicit AnySystem(std::shared_ptr<const detail::SystemData> data) : data_(std::move(data)) {}
  /// For the library.
  const detail::SystemData& data() const { return *data_; }

  /// The number of pairs; nothing, for an infinite sequence.
  std::optional<Index> size() const;

 private:
  std::shared_ptr<const detail::SystemData> data_;
};

/// Functionals f_n and vectors ψ_n in PeriodicL2, MeasureL2 or PeriodicC: the paper's pair. `system_model` makes a
/// model of it, which can be run, analysed and studied. Systems are immutable and cheap to copy.
template <class Space>
class System : public AnySystem {
 public:
  using Field = typename Space::Field;      ///< `double` or Complex
  using Element = typename Space::Element;  ///< a function

  /// Where one is infinite and the other is not, the system is as long as the finite one.
  System(const Functionals<Space>& functionals, const Sequence<Space>& psi);
  /// f_n = ⟨·, φ_n⟩.
  System(const Space& space, std::function<Element(Index n)> phi, std::function<Element(Index n)> psi,
         std::optional<Index> size = {})
      : System(Sequence<Space>(space, std::move(phi), size), Sequence<Space>(space, std::move(psi), size)) {}
  template <std::same_as<Space> Same>
  /// From two finite lists.
  explicit System(const Sequences<Same>& lists)
      : System(Sequence<Space>(lists.space, lists.phi), Sequence<Space>(lists.space, lists.psi)) {}

  /// ψ_n = φ_n / ‖φ_n‖².
  static System classical(const Sequence<Space>& phi);
  /// ψ is the dual basis of a finite list, within its span.
  static System with_dual_basis(const Sequence<Space>& phi);

  /// Where the signals and the ψ_n lie.
  const Space& space() const { return space_; }
  /// f_n(x).
  Field measure(Index n, const Element& x) const;
  /// ψ_n.
  Element vector(Index n) const;

  /// The finite list of the first `count` pairs.
  System first(Index count) const;
  /// (ψ_n, φ_n). Throws where the functionals have point masses.
  System swapped() const;
  /// With ψ_n rescaled to f_n(ψ_n) = 1.
  System normalized() const;
  /// The same system, with a structured pair for its first `count` pairs. One that fails a check against the
  /// functionals and vectors is set aside, with a warning.
  System with_pair(std::function<StructuredPair<Field>(Index count)> pair) const;

  /// (Tφ_n, T⁻*ψ_n), which is effective exactly when this pair is. Throws where T has no inverse, or breaks its
  /// contract.
  template <std::same_as<Space> Same>
    requires LebesgueL2<Same>
  System transformed(const Operator<Same>& t) const;

 private:
  System(Space space, detail::SystemData data);

  Space space_;
};

/// System::classical.
template <class Space>
System<Space> classical(const Sequence<Space>& phi) {
  return System<Space>::classical(phi);
}

/// The Faber–Schauder hats of period 1, level by level, with the evaluations at their peaks.
System<PeriodicC<double>> faber_schauder();

/// The trigonometric system φ = ψ = e_k, for k = 0, 1, −1, 2, …, in a complex space.
template <class Space>
System<Space> fourier(const Space& space) {
  return classical(exponentials(space));
}

}  // namespace kacz
