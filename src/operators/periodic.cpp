#include <kacz/core/limits.hpp>
#include <kacz/operators/periodic.hpp>

#include "operators/basis.hpp"
#include "operators/symbols.hpp"
#include "operators/unit.hpp"
#include "spaces/poles.hpp"
#include "spaces/tabulated.hpp"

namespace kacz {
namespace {

constexpr Index convolution_degree = 16384;

template <class Space>
constexpr bool is_continuous = std::same_as<Space, PeriodicC<typename Space::Field>>;

template <Scalar S>
PeriodicFunction<S> convolved(const PeriodicFunction<S>& h, const PeriodicFunction<S>& mirror,
                              const PeriodicFunction<S>& x) {
  constexpr std::size_t most_pairs = 4096;  // of the two functions' panels, each of which can give one of the result
  const auto panels = [](const PeriodicFunction<S>& f) {
    return detail::Representation<S>::of(f)->smoothness.edges.size();
  };
  const bool cut = !h.degree() && !x.degree();
  if (cut && h.is_bounded() && x.is_bounded() && panels(h) * panels(x) <= most_pairs) {
    return detail::narrowed<S>(detail::correlated(mirror.to_complex().with_period(1), x.to_complex().with_period(1)))
        .with_period(x.period());
  }
  const Index degree =
      cut ? convolution_degree : std::min(h.degree().value_or(limits::steps), x.degree().value_or(limits::steps));
  const PeriodicL2<S> l2{x.period()};
  const double error = (cut ? h.truncation_error(degree) * x.truncation_error(degree) : 0) +
                       l2.norm(h) * x.resolution_error() + h.resolution_error() * l2.norm(x);
  return detail::Representation<S>::wrap(
      detail::make_series<S>(h.coefficients(degree).cwiseProduct(x.coefficients(degree)), error), x.period());
}

// conj(h(−t)), the kernel of the adjoint.
template <Scalar S>
PeriodicFunction<S> mirrored(const PeriodicFunction<S>& h) {
  if (h.degree()) return PeriodicFunction<S>::from_coefficients(h.coefficients(*h.degree()).conjugate(), h.period());
  const auto& form = detail::Representation<S>::of(h);
  detail::Smoothness known = form->smoothness;
  for (std::vector<double>* points : {&known.edges, &known.singularities, &known.jumps}) {
    for (double& point : *points) point = points == &known.edges ? -point : fold(-point);
    std::ranges::sort(*points);
  }
  for (detail::Pole& pole : known.poles) pole = {fold(-pole.at), -pole.side, pole.reach, pole.powers};
  const auto value = [form](double u) { return detail::conjugate(form->at(fold(-u))); };
  return detail::Representation<S>::wrap(std::make_shared<detail::Formula<S>>(value, std::move(known)), h.period());
}

// 1 / g. That of a rough g starts from g's own panels, which know its jumps and its narrow features.
template <Scalar S>
PeriodicFunction<S> reciprocal(const PeriodicFunction<S>& g) {
  if (g.degree()) return PeriodicFunction<S>([g](double t) { return 1.0 / g(t); }, g.period());
  const auto& form = detail::Representation<S>::of(g);
  const detail::Smoothness& own = form->smoothness;
  const auto probe =
      detail::pointwise<Complex>(form, [](S z) { return Complex(1.0 / z); },
                                 {.edges = own.edges, .bandwidth = own.bandwidth, .singularities = own.singularities});
  for (const double point : own.singularities) {
    const auto beside = [&](double u) { return probe->at(fold(u)); };
    if (detail::measure_pole(beside, point, -1) || detail::measure_pole(beside, point, 1))
      detail::refuse_pole(point * g.period());
  }
  const auto inverse =
      detail::Representation<Complex>::wrap(detail::tabulate(*probe, {.period = g.period()}), g.period());
  const Distance peak = distance(inverse, detail::ComplexFunction::constant(0, g.period()));
  if (peak.sup * PeriodicL2<S>{g.period()}.norm(g) > 1e11) detail::refuse_pole(peak.where);  // a zero, up to rounding
  const double size = PeriodicL2<Complex>{g.period()}.norm(inverse);
  return detail::narrowed<S>(detail::with_error(inverse, inverse.resolution_error() + peak.sup * size * own.error));
}

template <class Space>
Bounds convolution_norm(const typename Space::Element& h) {
  if constexpr (is_continuous<Space>) {
    const double mass =
        PeriodicFunction<double>([h](double t) { return std::abs(h(t)); }, h.period()).coefficients(0)[0].real();
    return {mass, mass};
  } else {
    const Index degree = h.degree().value_or(convolution_degree);
    const double largest = h.coefficients(degree).cwiseAbs().maxCoeff();
    return {largest, std::max(largest, h.truncation_error(degree))};
  }
}

}  // namespace

template <class Space>
Operator<Space> multiplication(const Space& space, const typename Space::Element& g) {
  using Function = typename Space::Element;
  detail::require_member(space, g);
  if (is_continuous<Space> && !(g.jumps().empty() && g.is_bounded()))
    throw InputError("a multiplier with a jump or a pole leads out of C");
  const auto inverse = [space, g] {
    try {
      return multiplication(space, reciprocal(g));
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("the operator has no inverse, since its multiplier has no bounded reciprocal: {}", error.what()));
    }
  };
  const auto norm = [g] {
    const double sup = PeriodicC<typename Space::Field>{g.period()}.norm(g);
    return Bounds{sup, sup};
  };
  const auto times = [](const Function& by) { return [by](const Function& x) { return by * x; }; };
  return {space, space, times(g), times(g.conjugate()), {inverse, norm, g}};
}

template <class Space>
Operator<Space> convolution(const Space& space, const typename Space::Element& h) {
  using Function = typename Space::Element;
  detail::require_member(space, h);
  const auto with = [](const Function& kernel, const Function& mirror) {
    return [=](const Function& x) { return convolved(kernel, mirror, x); };
  };
  const Function mirror = mirrored(h);
  return {
      space,
      space,
      with(h, mirror),
      with(mirror, h),
      {.inverse = []() -> Operator<Space> { throw InputError("a convolution is compact, and has no bounded inverse"); },
       .norm = [h] { return convolution_norm<Space>(h); },
       .symbol = detail::SymbolOf<Space>{[h](Index degree) { return h.coefficients(degree); }, 0},
       .compact = true}};
}

template <class Space>
Operator<Space> shift(const Space& space, double by) {
  const auto move = [](double length) {
    return [length](const typename Space::Element& x) { return x.shifted(length); };
  };
  const auto turns = [unit = fold(by, space.period)](Index degree) -> Vector<Complex> {
    return Vector<Complex>::NullaryExpr(2 * degree + 1, [&](Index j) {
      return std::polar(1.0, -2 * detail::pi * fold(static_cast<double>(j - degree) * unit));
    });
  };
  return {space,
          space,
          move(by),
          move(-by),
          {.inverse = [=] { return shift(space, -by); },
           .norm = [] { return Bounds{1, 1}; },
           .symbol = detail::SymbolOf<Space>{turns}}};
}

#define KACZ_INSTANTIATE(Space)                                                 \
  template Operator<Space> multiplication(const Space&, const Space::Element&); \
  template Operator<Space> convolution(const Space&, const Space::Element&);    \
  template Operator<Space> shift(const Space&, double);
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
