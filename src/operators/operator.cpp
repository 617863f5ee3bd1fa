
#include <kacz/core/limits.hpp>
#include <kacz/core/random.hpp>
#include <kacz/operators/matrices.hpp>

#include "kernels/lanczos.hpp"
#include "kernels/lapack.hpp"
#include "operators/basis.hpp"
#include "operators/inverse.hpp"
#include "operators/symbols.hpp"

namespace kacz {
namespace {

using detail::is_euclidean;

template <class Space>
void require_same(const Space& a, const Space& b) {
  if (a != b) throw InputError("the operators' spaces do not match");
}

// The multiplier and the symbol of a sum or a product, where both parts have them.
template <class Known, class Join>
void join_forms(const Known& a, const Known& b, Join join, Known& result) {
  if (a.multiplier && b.multiplier) result.multiplier = join(*a.multiplier, *b.multiplier);
  result.symbol = detail::joined(a.symbol, b.symbol, [join](Complex p, Complex q) { return join(p, q); });
}

// A lower bound on the norm, and whether it is the norm.
template <class Space>
std::pair<double, bool> section_norm(const Operator<Space>& a) {
  using S = typename Space::Field;
  if constexpr (is_euclidean<Space>) {
    const Index rows = a.range().dimension, columns = a.domain().dimension;
    if (std::max(rows, columns) <= 1000) return {detail::spectral_norm(a.section(rows, columns)), true};
    return {detail::lanczos_norm<S>(a, a.adjoint(), columns), false};
  } else if constexpr (std::same_as<Space, PeriodicL2<S>>) {
    return {detail::spectral_norm(a.section(513, 257)), false};
  } else {
    double lower = 0;
    for (Index j = 0; j < 33; ++j) {
      const auto x = detail::element(a.domain(), Vector<S>(Vector<S>::Unit(j + 1, j)));
      lower = std::max(lower, a.range().norm(a(x)) / a.domain().norm(x));
    }
    return {lower, false};
  }
}

}  // namespace

template <class Space>
Operator<Space>::Operator(Space domain, Space range, Map apply, Map adjoint, Known known)
    : domain_(domain),
      range_(range),
      apply_(std::make_shared<const Map>(std::move(apply))),
      adjoint_(std::make_shared<const Map>(std::move(adjoint))),
      known_(std::make_shared<const Known>(std::move(known))) {
  if (!*apply_ || !*adjoint_) throw InputError("an operator needs its map and the adjoint map");
}

template <class Space>
Operator<Space> Operator<Space>::identity(const Space& space) {
  const Map same = [](const Element& x) { return x; };
  Known known{.inverse = [space] { return identity(space); }, .norm = [] { return Bounds{1, 1}; }};
  if constexpr (!is_euclidean<Space>) {
    known.multiplier = Element::constant(1, space.period);
    known.symbol = Symbol{[](Index degree) -> Vector<Complex> { return Vector<Complex>::Ones(2 * degree + 1); }, 1};
  }
  return {space, space, same, same, std::move(known)};
}

template <class Space>
auto Operator<Space>::operator()(const Element& x) const -> Element {
  detail::require_member(domain_, x);
  Element y = (*apply_)(x);
  detail::require_member(range_, y);
  return y;
}

template <class Space>
Operator<Space> Operator<Space>::adjoint() const {
  Known known{.norm = known_->norm,
              .symbol = detail::mapped_symbol(known_->symbol, [](Complex z) { return std::conj(z); }),
              .compact = known_->compact};
  if (known_->multiplier) known.multiplier = known_->multiplier->conjugate();
  if (known_->inverse) known.inverse = [a = *this] { return a.inverse().adjoint(); };
  return {range_, domain_, *adjoint_, *apply_, std::move(known)};
}

template <class Space>
Operator<Space> Operator<Space>::inverse() const {
  if (known_->inverse) return known_->inverse();
  if constexpr (is_euclidean<Space>) {
    return dense_operator(section(range_.dimension, domain_.dimension)).inverse();
  } else {
    if (known_->multiplier) return multiplication(domain_, *known_->multiplier).inverse();
    if (known_->compact) throw InputError("the operator is compact, and has no bounded inverse");
    if (known_->symbol) return detail::symbol_inverse(*this);
    return {range_, domain_, detail::inverse_map(*this), detail::inverse_map(adjoint()), {.inverse = [a = *this] {
              return a;
            }}};
  }
}

template <class Space>
double Operator<Space>::norm_bound() const {
  return known_->norm ? known_->norm().upper : detail::infinity;
}

template <class Space>
Bounds Operator<Space>::norm() const {
  const Bounds known = known_->norm ? known_->norm() : Bounds{0, detail::infinity};
  if (known.lower == known.upper) return known;
  const auto [lower, exact] = section_norm(*this);
  return exact ? Bounds{lower, lower} : Bounds{std::clamp(lower, known.lower, known.upper), known.upper};
}

template <class Space>
Operator<Space> Operator<Space>::operator+(const Operator& other) const {
  require_same(domain_, other.domain_);
  require_same(range_, other.range_);
  const auto sum = [](const auto& f, const auto& g) {
    return [f, g](const Element& x) -> Element { return (*f)(x) + (*g)(x); };
  };
  Known known{.norm = [a = *this, other] { return Bounds{0, a.norm_bound() + other.norm_bound()}; },
              .compact = known_->compact && other.known_->compact};
  if constexpr (!is_euclidean<Space>) join_forms(*known_, *other.known_, std::plus(), known);
  return {domain_, range_, sum(apply_, other.apply_), sum(adjoint_, other.adjoint_), std::move(known)};
}

template <class Space>
Operator<Space> Operator<Space>::operator*(const Operator& other) const {
  require_same(domain_, other.range_);
  const auto after = [](const auto& f, const auto& g) { return [f, g](const Element& x) { return (*f)((*g)(x)); }; };
  Known known{.norm = [a = *this, other] {
    const double first = a.norm_bound(), second = other.norm_bound();
    return Bounds{0, first == 0 || second == 0 ? 0 : first * second};
  }};
  known.compact = known_->compact || other.known_->compact;
  if constexpr (!is_euclidean<Space>) join_forms(*known_, *other.known_, std::multiplies(), known);
  if (domain_ == range_ && domain_ == other.domain_) {
    known.inverse = [a = *this, other] { return other.inverse() * a.inverse(); };
  }
  return {other.domain_, range_, after(apply_, other.apply_), after(other.adjoint_, adjoint_), std::move(known)};
}

template <class Space>
Operator<Space> Operator<Space>::scaled(Field factor) const {
  const auto times = [](Field by, const auto& f) {
    return [by, f](const Element& x) -> Element { return by * (*f)(x); };
  };
  const auto inverse = [a = *this, factor] {
    if (factor == Field(0)) throw InputError("the zero operator has no inverse");
    return a.inverse().scaled(1.0 / factor);
  };
  const auto norm = [known = known_, size = std::abs(factor)] {
    const Bounds bounds = known->norm ? known->norm() : Bounds{0, detail::infinity};
    return size == 0 ? Bounds{} : Bounds{size * bounds.lower, size * bounds.upper};
  };
  Known known{.inverse = inverse,
              .norm = norm,
              .symbol = detail::mapped_symbol(known_->symbol, [factor](Complex z) { return factor * z; }),
              .compact = known_->compact};
  if (known_->multiplier) known.multiplier = factor * *known_->multiplier;
  return {domain_, range_, times(factor, apply_), times(detail::conjugate(factor), adjoint_), std::move(known)};
}

template <class Space>
auto Operator<Space>::section(Index rows, Index columns) const -> Matrix<Field> {
  bool fits = rows > 0 && columns > 0;
  if constexpr (is_euclidean<Space>) fits = fits && rows <= range_.dimension && columns <= domain_.dimension;
  if (!fits) throw InputError(fmt::format("the operator has no section of {} x {}", rows, columns));
  require_memory(static_cast<double>(rows) * static_cast<double>(columns) * sizeof(Field), "the operator's matrix");
  Matrix<Field> matrix(rows, columns);
  for (Index j = 0; j < columns; ++j) {
    matrix.col(j) = detail::coordinates(
        range_, (*this)(detail::element(domain_, Vector<Field>(Vector<Field>::Unit(j + 1, j)))), rows);
  }
  return matrix;
}

template <class Space>
double Operator<Space>::adjoint_defect() const {
  Index rows = 17, columns = 17;
  if constexpr (is_euclidean<Space>) std::tie(rows, columns) = std::pair(range_.dimension, domain_.dimension);
  const Vector<Field> x = Random(0, "x").matrix<Field>(columns, 1), y = Random(0, "y").matrix<Field>(rows, 1);
  const Vector<Field> ax = detail::coordinates(range_, (*this)(detail::element(domain_, x)), rows);
  const Vector<Field> ay = detail::coordinates(domain_, adjoint()(detail::element(range_, y)), columns);
  const double size = ax.norm() * y.norm() + x.norm() * ay.norm();
  return size == 0 ? 0 : std::abs(y.dot(ax) - ay.dot(x)) / size;
}

#define KACZ_INSTANTIATE(Space) template class Operator<Space>;
KACZ_INSTANTIATE(Euclidean<double>)
KACZ_INSTANTIATE(Euclidean<Complex>)
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
