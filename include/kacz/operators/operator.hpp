#pragma once

#include <kacz/spaces/spaces.hpp>

namespace kacz {

/// A bounded linear map between two Euclidean, two periodic L² or two periodic C spaces. Sums, products, adjoints and
/// inverses are operators again. On C, the adjoint is the formal one, with respect to ∫ x ȳ dt.
template <class Space>
class Operator {
 public:
  using Field = typename Space::Field;                 ///< `double` or Complex
  using Element = typename Space::Element;             ///< a vector or a function
  using Map = std::function<Element(const Element&)>;  ///< a linear map, as a callable

  /// The factors m(k) by which an operator multiplies the Fourier coefficients.
  struct Symbol {
    std::function<Vector<Complex>(Index degree)> values;  ///< for k = −degree, …, degree
    std::optional<Complex> limit{};                       ///< as |k| grows, if there is one
  };

  /// What is known in closed form. Whatever is left empty is computed from the two maps. The last three are for
  /// function spaces, and pass through sums, products, adjoints and inverses.
  struct Known {
    std::function<Operator()> inverse{};  ///< makes A⁻¹
    std::function<Bounds()> norm{};       ///< of the operator and of its adjoint
    std::optional<Element> multiplier{};  ///< the g of an operator x ↦ g x
    std::optional<Symbol> symbol{};       ///< that of a Fourier multiplier
    bool compact = false;                 ///< whether the operator is known to be compact
  };

  /// `adjoint` maps the range to the domain; `adjoint_defect` checks it.
  Operator(Space domain, Space range, Map apply, Map adjoint, Known known = {});
  /// x ↦ x.
  static Operator identity(const Space& space);

  /// The space on which it acts.
  const Space& domain() const { return domain_; }
  /// The space into which it maps.
  const Space& range() const { return range_; }
  /// Its closed forms.
  const Known& known() const { return *known_; }
  /// A x. Throws for an x outside the domain.
  Element operator()(const Element& x) const;

  /// A*, with ⟨Ax, y⟩ = ⟨x, A*y⟩.
  Operator adjoint() const;
  /// Throws where there is none. Without a closed form, the inverse on a function space is found by iteration each time
  /// that it is applied, and judged by its true residual: what is left of that counts in the result's resolution_error,
  /// and above 1e-4 it throws.
  Operator inverse() const;
  /// Bounds on the norm. They coincide where a closed form or the whole matrix gives it; else the lower one comes
  /// from a section and the upper one from the triangle inequality.
  Bounds norm() const;

  /// The sum. The spaces must agree.
  Operator operator+(const Operator& other) const;
  /// The difference.
  Operator operator-(const Operator& other) const { return *this + Field(-1) * other; }
  /// The composition: `other` acts first.
  Operator operator*(const Operator& other) const;
  /// A multiple.
  friend Operator operator*(Field factor, const Operator& a) { return a.scaled(factor); }

  /// The matrix on the first vectors of an orthonormal basis: the standard one, or 1, √2 cos 2πt, √2 sin 2πt, ….
  Matrix<Field> section(Index rows, Index columns) const;
  /// |⟨Ax, y⟩ − ⟨x, A*y⟩| relative to the size of its terms, for random x and y: rounding, if the adjoint is right.
  double adjoint_defect() const;

 private:
  Operator scaled(Field factor) const;
  double norm_bound() const;

  Space domain_;
  Space range_;
  std::shared_ptr<const Map> apply_;
  std::shared_ptr<const Map> adjoint_;
  std::shared_ptr<const Known> known_;
};

}  // namespace kacz
