#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "operators/basis.hpp"
#include "systems/families.hpp"
#include "systems/system_data.hpp"

namespace kacz {
namespace detail {
namespace {

FunctionalsData inner_products(const Role& phi) {
  return {.densities = phi, .size = phi.vectors->size, .real = phi.vectors->real};
}

void require_pair(std::optional<Index> size, Index n) {
  if (n < 0 || (size && n >= *size)) throw InputError(fmt::format("the system has no pair {}", n));
}

SystemData paired(const Ambient& ambient, const FunctionalsData& functionals, const Ambient& other,
                  const VectorsPointer& psi) {
  require_same_period(ambient.period, other.period);
  if (&ambient.data() != &other.data() && !(ambient.data().is_lebesgue && other.data().is_lebesgue)) {
    throw InputError("the functionals and the vectors must share one measure");
  }
  if (functionals.size && psi->size && functionals.size != psi->size) {
    throw InputError(fmt::format("there are {} functionals, but {} vectors", *functionals.size, *psi->size));
  }
  return {ambient, functionals, {psi, "psi"}, functionals.size ? functionals.size : psi->size};
}

// Without a closed form, only solving shows whether there is an inverse, and it takes both ways round.
UnitOperator checked_inverse(const UnitOperator& t) {
  const Contract contract = algebraic_contract(t);
  if (!contract.holds()) throw InputError("the operator breaks its contract:\n" + contract.summary());
  const UnitOperator inverse = t.inverse();
  const ComplexFunction y = trial_function(24);
  for (const auto& [back, forth] : {std::pair(inverse, t), std::pair(inverse.adjoint(), t.adjoint())}) {
    const ComplexFunction x = back(y), miss = forth(x) - y;
    if (UnitSpace().norm(flattened(miss, 1)) <= 1e-9 * (1 + UnitSpace().norm(x)) + 4 * miss.resolution_error())
      continue;
    throw InputError("the operator's inverse does not invert it");
  }
  return inverse;
}

}  // namespace

SystemData SystemData::swapped() const {
  if (functionals.masses)
    throw OptionError("swap", "a point evaluation is no vector, so it cannot take the place of psi");
  SystemData other{ambient, inner_products(psi), functionals.densities, size, classical, biorthogonal, transform};
  if (transform) std::swap(other.transform->forward, other.transform->dual);
  other.unless_biorthogonal = unless_biorthogonal;
  return other;
}

SystemData SystemData::spelt_out() const {
  if (!transform) return *this;
  const auto mapped = [this](const UnitOperator& a, const Role& role) {
    return Role{mapped_vectors(a, transform->keeps_real, role.vectors), role.name};
  };
  return {ambient,
          inner_products(mapped(transform->forward, functionals.densities)),
          mapped(transform->dual, psi),
          size,
          false,
          biorthogonal};
}

SystemData classical_system(const Ambient& ambient, const Role& phi) {
  const FunctionalsData functionals = inner_products(phi);
  return {ambient, functionals, {normalized_vectors(ambient, functionals, phi), phi.name}, phi.vectors->size, true};
}

Complex plain_measurement(const SystemData& system, Index n, const ComplexFunction& x) {
  const FunctionalsData& f = system.functionals;
  Complex value = f.densities.vectors ? inner(system.ambient, x, f.densities.vectors->at(n)) : 0;
  for (const auto& [point, weight] : f.masses ? f.masses(n) : std::vector<Functional<Complex>::Mass>())
    value += weight * x(point);
  return value;
}

}  // namespace detail

std::optional<Index> AnySystem::size() const { return data_->size; }

template <class Space>
System<Space>::System(Space space, detail::SystemData data)
    : AnySystem(std::make_shared<const detail::SystemData>(std::move(data))), space_(std::move(space)) {}

template <class Space>
System<Space>::System(const Functionals<Space>& functionals, const Sequence<Space>& psi)
    : System(psi.space(), detail::paired(detail::ambient_of(functionals.space()), *functionals.data(),
                                         detail::ambient_of(psi.space()), psi.vectors())) {}

template <class Space>
System<Space> System<Space>::classical(const Sequence<Space>& phi) {
  return {phi.space(), detail::classical_system(detail::ambient_of(phi.space()), {phi.vectors(), "phi"})};
}

template <class Space>
System<Space> System<Space>::with_dual_basis(const Sequence<Space>& phi) {
  if (!phi.size()) throw InputError("a dual basis is that of a finite list");
  const detail::Ambient ambient = detail::ambient_of(phi.space());
  detail::SystemData data = detail::paired(ambient, *Functionals<Space>(phi).data(), ambient,
                                           detail::dual_basis_vectors(ambient, {phi.vectors(), "phi"}));
  data.biorthogonal = true;
  return {phi.space(), std::move(data)};
}

template <class Space>
auto System<Space>::measure(Index n, const Element& x) const -> Field {
  detail::require_pair(size(), n);
  if constexpr (!std::same_as<Space, MeasureL2>) detail::require_member(space_, x);
  return detail::narrow<Field>(detail::plain_measurement(data().spelt_out(), n, x.to_complex().with_period(1)));
}

template <class Space>
auto System<Space>::vector(Index n) const -> Element {
  detail::require_pair(size(), n);
  return Sequence<Space>(space_, data().spelt_out().psi.vectors)[n];
}

template <class Space>
System<Space> System<Space>::first(Index count) const {
  detail::require_pair(size(), count - 1);
  detail::SystemData part = data();
  part.size = count;
  return {space_, std::move(part)};
}

template <class Space>
System<Space> System<Space>::swapped() const {
  return {space_, data().swapped()};
}

template <class Space>
System<Space> System<Space>::normalized() const {
  if (data().classical || data().biorthogonal) return *this;
  detail::SystemData scaled = data();
  scaled.psi.vectors = detail::normalized_vectors(scaled.ambient, scaled.functionals, scaled.psi);
  scaled.own_pair = {};
  return {space_, std::move(scaled)};
}

template <class Space>
System<Space> System<Space>::with_pair(std::function<StructuredPair<Field>(Index)> pair) const {
  detail::SystemData structured = data().spelt_out();
  if (pair) structured.own_pair = std::move(pair);
  return {space_, std::move(structured)};
}

template <class Space>
template <std::same_as<Space> Same>
  requires LebesgueL2<Same>
System<Space> System<Space>::transformed(const Operator<Same>& t) const {
  detail::require_same_period(t.domain().period, space_.period);
  const detail::UnitOperator forward = detail::unit_operator(t), dual = detail::checked_inverse(forward).adjoint();
  detail::SystemData moved = data();
  const bool real = moved.is_real() && (!detail::is_complex<Field> || detail::keeps_real(forward));
  moved.transform = data().transform ? detail::SystemData::Transform{forward * data().transform->forward,
                                                                     dual * data().transform->dual, real}
                                     : detail::SystemData::Transform{forward, dual, real};
  return {t.range(), std::move(moved)};
}

#define KACZ_INSTANTIATE(Space) template class System<Space>;
KACZ_FOR_EACH_FUNCTION_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

template System<PeriodicL2<double>> System<PeriodicL2<double>>::transformed(const Operator<PeriodicL2<double>>&) const;
template System<PeriodicL2<Complex>> System<PeriodicL2<Complex>>::transformed(
    const Operator<PeriodicL2<Complex>>&) const;

}  // namespace kacz
