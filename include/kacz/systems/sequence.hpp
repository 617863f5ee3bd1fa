#pragma once

#include <concepts>

#include <kacz/frames/points.hpp>
#include <kacz/operators/operator.hpp>
#include <kacz/spaces/kernel.hpp>
#include <kacz/spaces/spaces.hpp>
#include <kacz/systems/family.hpp>

namespace kacz {
namespace detail {
class Vectors;
struct FunctionalsData;
}  // namespace detail

/// PeriodicL2 over either field: the spaces on whose systems operators act.
template <class Space>
concept LebesgueL2 = std::same_as<Space, PeriodicL2<typename Space::Field>>;

/// n ↦ an element of PeriodicL2, MeasureL2 or PeriodicC, for n = 0, 1, 2, … or for the first `size` of them. Elements
/// are made when they are needed, perhaps more than once and from several threads.
template <class Space>
class Sequence {
 public:
  using Element = typename Space::Element;  ///< a function

  /// From a callable that makes element n.
  Sequence(Space space, std::function<Element(Index n)> element, std::optional<Index> size = {});
  /// The finite list of these elements.
  Sequence(Space space, const std::vector<Element>& elements);

  /// An expression in t, the index n and its frequency k. It is far quicker than a callable.
  static Sequence from_expression(Space space, const std::string& expression, const Definitions& definitions = {});
  /// Functions that are known by their closed forms alone.
  static Sequence from_family(Space space, Index size, FamilyMaker family);

  /// For the functions in this folder.
  Sequence(Space space, std::shared_ptr<const detail::Vectors> vectors)
      : space_(std::move(space)), vectors_(std::move(vectors)) {}
  /// For the library.
  const std::shared_ptr<const detail::Vectors>& vectors() const { return vectors_; }

  /// Where the elements lie.
  const Space& space() const { return space_; }
  /// Nothing, for an infinite sequence.
  std::optional<Index> size() const;
  /// Element n.
  Element operator[](Index n) const;

  /// The finite list of the first `count` elements.
  Sequence first(Index count) const;
  /// The same sequence, with closed forms for its first `count` elements. Those that fail a check against the
  /// elements are set aside, with a warning.
  Sequence with_family(std::function<std::shared_ptr<const Family>(Index count)> family) const;

  /// n ↦ A v_n. Closed forms pass through multiplications and Fourier multipliers.
  template <std::same_as<Space> Same>
    requires LebesgueL2<Same>
  Sequence mapped(const Operator<Same>& a) const;

 private:
  Space space_;
  std::shared_ptr<const detail::Vectors> vectors_;
};

/// x ↦ ⟨x, density⟩ + Σ weight · x(point). On C the inner product is ∫ x · conj(density) dt / period; point masses act
/// on C alone.
template <Scalar S>
struct Functional {
  /// The term weight · x(point).
  struct Mass {
    double point = 0;  ///< in the units of the period
    S weight = 1;      ///< the factor on the value there
  };

  std::optional<PeriodicFunction<S>> density{};  ///< nothing, for point masses alone
  std::vector<Mass> masses{};                    ///< none, for an inner product alone

  /// x ↦ ⟨x, φ⟩.
  static Functional inner_product(PeriodicFunction<S> phi) { return {.density = std::move(phi)}; }
  /// x ↦ x(t).
  static Functional evaluation(double t) { return {.masses = {{t}}}; }

  /// The sum.
  Functional operator+(const Functional& other) const;
  /// The difference.
  Functional operator-(const Functional& other) const { return *this + other.scaled(-1); }
  /// A multiple.
  friend Functional operator*(S factor, const Functional& f) { return f.scaled(factor); }
  /// factor · f.
  Functional scaled(S factor) const;
};

/// n ↦ a functional on a space.
template <class Space>
class Functionals {
 public:
  /// f_n = ⟨·, φ_n⟩.
  Functionals(const Sequence<Space>& phi);
  /// From a callable that makes f_n.
  Functionals(Space space, const std::function<Functional<typename Space::Field>(Index n)>& functional,
              std::optional<Index> size = {});

  /// For the functions in this folder.
  Functionals(Space space, std::shared_ptr<const detail::FunctionalsData> data)
      : space_(std::move(space)), data_(std::move(data)) {}
  /// For the library.
  const std::shared_ptr<const detail::FunctionalsData>& data() const { return data_; }

  /// On which they act.
  const Space& space() const { return space_; }

 private:
  Space space_;
  std::shared_ptr<const detail::FunctionalsData> data_;
};

/// f_n(x) = x(t_n), for points of the period 1.
Functionals<PeriodicC<double>> evaluations(const Points& points);
/// The same for infinitely many, in the units of the space's period.
template <Scalar S>
Functionals<PeriodicC<S>> evaluations(const PeriodicC<S>& space, std::function<double(Index n)> point);
/// The same from an expression in n and k.
template <Scalar S>
Functionals<PeriodicC<S>> evaluations(const PeriodicC<S>& space, const std::string& expression,
                                      const Definitions& definitions = {});

/// h(· − t_n).
Sequence<PeriodicC<double>> shifts(const Kernel& kernel, const Points& points);

/// e_k for k = 0, 1, −1, 2, …, in a complex space. With `shift`, pair n has the frequency k + shift(n).
template <class Space>
Sequence<Space> exponentials(const Space& space, std::function<double(Index n)> shift = {});
/// e_n for n = 0, 1, 2, …: a stationary sequence in L²(μ).
Sequence<MeasureL2> exponentials(const Measure& measure);

}  // namespace kacz
