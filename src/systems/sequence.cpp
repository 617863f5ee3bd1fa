#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "expression/indexed.hpp"
#include "operators/basis.hpp"
#include "spaces/membership.hpp"
#include "systems/vectors.hpp"

namespace kacz {
namespace {

using detail::ComplexFunction;
using Masses = std::vector<Functional<Complex>::Mass>;

// L²(μ) reads each function over its own period.
template <class Space>
ComplexFunction in_unit_space(const Space& space, const typename Space::Element& f) {
  if constexpr (!std::same_as<Space, MeasureL2>) detail::require_member(space, f);
  return f.to_complex().with_period(1);
}

std::optional<Index> checked_size(std::optional<Index> size) {
  if (size && *size < 1) throw InputError(fmt::format("a sequence needs at least one element, not {}", *size));
  return size;
}

double checked_point(Complex t, Index n, double period) {
  if (detail::is_finite(t) && t.imag() == 0) return fold(t.real(), period);
  throw OptionError("point", fmt::format("at n = {}, the point is not a finite real number", n));
}

// `first` gives many points at once.
template <Scalar S>
Functionals<PeriodicC<S>> unending_evaluations(const PeriodicC<S>& space, std::function<Complex(Index)> point,
                                               std::function<Vector<Complex>(Index)> first) {
  const auto points = [first = std::move(first), period = space.period](Index count) {
    require_memory((sizeof(Complex) + sizeof(double)) * static_cast<double>(count),
                   fmt::format("a list of {} points", count));
    const Vector<Complex> given = first(count);
    std::vector<double> t(count);
    for (Index n = 0; n < count; ++n) t[n] = checked_point(given[n], n, period);
    return Points(std::move(t));
  };
  const auto masses = [point = std::move(point), period = space.period](Index n) {
    return Masses{{checked_point(point(n), n, period)}};
  };
  return {space,
          std::make_shared<const detail::FunctionalsData>(detail::FunctionalsData{.masses = masses, .points = points})};
}

}  // namespace

template <class Space>
Sequence<Space>::Sequence(Space space, std::function<Element(Index)> element, std::optional<Index> size)
    : space_(std::move(space)) {
  if (!element) throw InputError("a sequence needs the function that makes its elements");
  vectors_ = detail::callable_vectors(
      [home = space_, element = std::move(element)](Index n) { return in_unit_space(home, element(n)); },
      checked_size(size), !detail::is_complex<typename Space::Field>);
}

template <class Space>
Sequence<Space>::Sequence(Space space, const std::vector<Element>& elements)
    : Sequence(std::move(space), [elements](Index n) { return elements[n]; }, std::ssize(elements)) {}

template <class Space>
Sequence<Space> Sequence<Space>::from_expression(Space space, const std::string& expression,
                                                 const Definitions& definitions) {
  const detail::VectorsPointer vectors = detail::written_vectors(expression, definitions, space.period);
  if (!detail::is_complex<typename Space::Field> && !vectors->real)
    throw InputError("the expression has complex values, and the space is real");
  return {std::move(space), vectors};
}

template <class Space>
Sequence<Space> Sequence<Space>::from_family(Space space, Index size, FamilyMaker family) {
  if (!family || !detail::is_complex<typename Space::Field>)
    throw InputError("a family needs its maker, and a complex space");
  return {std::move(space), detail::family_vectors(*checked_size(size), std::move(family))};
}

template <class Space>
std::optional<Index> Sequence<Space>::size() const {
  return vectors_->size;
}

template <class Space>
auto Sequence<Space>::operator[](Index n) const -> Element {
  if (n < 0 || (size() && n >= *size())) throw InputError(fmt::format("the sequence has no element {}", n));
  return detail::narrowed<typename Space::Field>(vectors_->at(n)).with_period(space_.period);
}

template <class Space>
Sequence<Space> Sequence<Space>::first(Index count) const {
  if (count > size().value_or(count))
    throw InputError(fmt::format("the sequence has {} elements, not {}", *size(), count));
  return {space_, detail::first_vectors(vectors_, *checked_size(count))};
}

template <class Space>
Sequence<Space> Sequence<Space>::with_family(std::function<std::shared_ptr<const Family>(Index)> family) const {
  return {space_, family ? detail::vectors_with_family(vectors_, std::move(family)) : vectors_};
}

template <class Space>
template <std::same_as<Space> Same>
  requires LebesgueL2<Same>
Sequence<Space> Sequence<Space>::mapped(const Operator<Same>& a) const {
  detail::require_same_period(a.domain().period, space_.period);
  return {a.range(),
          detail::mapped_vectors(detail::unit_operator(a), !detail::is_complex<typename Space::Field>, vectors_)};
}

template <Scalar S>
Functional<S> Functional<S>::operator+(const Functional& other) const {
  Functional sum = *this;
  if (other.density) sum.density = density ? *density + *other.density : *other.density;
  sum.masses.insert(sum.masses.end(), other.masses.begin(), other.masses.end());
  return sum;
}

template <Scalar S>
Functional<S> Functional<S>::scaled(S factor) const {
  Functional multiple = *this;
  if (density) multiple.density = detail::conjugate(factor) * *density;
  for (Mass& mass : multiple.masses) mass.weight *= factor;
  return multiple;
}

template <class Space>
Functionals<Space>::Functionals(const Sequence<Space>& phi)
    : Functionals(phi.space(),
                  std::make_shared<const detail::FunctionalsData>(detail::FunctionalsData{
                      .densities = {phi.vectors(), "phi"}, .size = phi.size(), .real = phi.vectors()->real})) {}

template <class Space>
Functionals<Space>::Functionals(Space space, const std::function<Functional<typename Space::Field>(Index)>& functional,
                                std::optional<Index> size)
    : space_(std::move(space)) {
  if (!functional) throw InputError("a sequence needs the function that makes its functionals");
  const bool uniform = detail::ambient_of(space_).uniform;
  const auto density = [functional, uniform, period = space_.period](Index n) {
    const auto f = functional(n);
    if (!uniform && !f.masses.empty())
      throw InputError("a point evaluation is no functional on L2; it needs the space C");
    return f.density.value_or(Space::Element::constant(0, period));
  };
  detail::FunctionalsData data = *Functionals(Sequence<Space>(space_, density, size)).data_;
  if (uniform) {
    data.masses = [functional, period = space_.period](Index n) {
      Masses masses;
      for (const auto& mass : functional(n).masses)
        masses.push_back({checked_point(mass.point, n, period), mass.weight});
      return masses;
    };
  }
  data_ = std::make_shared<const detail::FunctionalsData>(std::move(data));
}

Functionals<PeriodicC<double>> evaluations(const Points& points) {
  return {{},
          std::make_shared<const detail::FunctionalsData>(
              detail::FunctionalsData{.masses = [points](Index n) { return Masses{{points[n]}}; },
                                      .points = [points](Index count) { return points.first(count); },
                                      .size = points.size()})};
}

template <Scalar S>
Functionals<PeriodicC<S>> evaluations(const PeriodicC<S>& space, std::function<double(Index)> point) {
  if (!point) throw InputError("evaluations need the function that gives their points");
  return unending_evaluations(space, point, [point](Index count) -> Vector<Complex> {
    return Vector<Complex>::NullaryExpr(count, [&](Index n) { return Complex(point(n)); });
  });
}

template <Scalar S>
Functionals<PeriodicC<S>> evaluations(const PeriodicC<S>& space, const std::string& expression,
                                      const Definitions& definitions) {
  const auto numbers =
      std::make_shared<const detail::IndexedNumbers>(detail::Source(expression, definitions, space.period));
  return unending_evaluations(
      space, [numbers](Index n) { return (*numbers)[n]; }, [numbers](Index count) { return numbers->first(count); });
}

Sequence<PeriodicC<double>> shifts(const Kernel& kernel, const Points& points) {
  return {{}, detail::shifted_vectors(kernel, points)};
}

template <class Space>
Sequence<Space> exponentials(const Space& space, std::function<double(Index)> shift) {
  return {space, detail::exponential_vectors(detail::Waves::Order::two_sided, std::move(shift))};
}

Sequence<MeasureL2> exponentials(const Measure& measure) {
  return {{measure}, detail::exponential_vectors(detail::Waves::Order::one_sided, {})};
}

#define KACZ_INSTANTIATE(Space)   \
  template class Sequence<Space>; \
  template class Functionals<Space>;
KACZ_FOR_EACH_FUNCTION_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

#define KACZ_INSTANTIATE(S)                                                                               \
  template struct Functional<S>;                                                                          \
  template Sequence<PeriodicL2<S>> Sequence<PeriodicL2<S>>::mapped(const Operator<PeriodicL2<S>>&) const; \
  template Functionals<PeriodicC<S>> evaluations(const PeriodicC<S>&, std::function<double(Index)>);      \
  template Functionals<PeriodicC<S>> evaluations(const PeriodicC<S>&, const std::string&, const Definitions&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

template Sequence<PeriodicL2<Complex>> exponentials(const PeriodicL2<Complex>&, std::function<double(Index)>);
template Sequence<PeriodicC<Complex>> exponentials(const PeriodicC<Complex>&, std::function<double(Index)>);
template Sequence<MeasureL2> exponentials(const MeasureL2&, std::function<double(Index)>);

}  // namespace kacz
