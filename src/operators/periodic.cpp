#include <kacz/core/limits.hpp>
#include <kacz/operators/periodic.hpp>

#include "operators/basis.hpp"

namespace kacz {
namespace {

constexpr Index convolution_degree = 16384;

template <class Space>
constexpr bool is_continuous = std::same_as<Space, PeriodicC<typename Space::Field>>;

template <Scalar S>
PeriodicFunction<S> convolved(const PeriodicFunction<S>& h, const PeriodicFunction<S>& x) {
  const bool cut = !h.degree() && !x.degree();
  const Index degree =
      cut ? convolution_degree : std::min(h.degree().value_or(limits::steps), x.degree().value_or(limits::steps));
  const double error = cut ? h.truncation_error(degree) * x.truncation_error(degree) : 0;
  return detail::Representation<S>::wrap(
      detail::make_series<S>(h.coefficients(degree).cwiseProduct(x.coefficients(degree)), error), x.period());
}

// conj(h(−t)), the kernel of the adjoint.
template <Scalar S>
PeriodicFunction<S> mirrored(const PeriodicFunction<S>& h) {
  if (h.degree()) return PeriodicFunction<S>::from_coefficients(h.coefficients(*h.degree()).conjugate(), h.period());
  return PeriodicFunction<S>([h](double t) { return detail::conjugate(h(-t)); }, h.period());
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
  if (is_continuous<Space> && !g.jumps().empty()) throw InputError("a multiplier with a jump leads out of C");
  const auto inverse = [space, g] {
    try {
      return multiplication(space, Function([g](double t) { return 1.0 / g(t); }, g.period()));
    } catch (const InputError& error) {
      throw InputError(fmt::format("the multiplier has no bounded reciprocal: {}", error.what()));
    }
  };
  const auto norm = [g] {
    const double sup = PeriodicC<typename Space::Field>{g.period()}.norm(g);
    return Bounds{sup, sup};
  };
  const auto times = [](const Function& by) { return [by](const Function& x) { return by * x; }; };
  return {space, space, times(g), times(g.conjugate()), {inverse, norm}};
}

template <class Space>
Operator<Space> convolution(const Space& space, const typename Space::Element& h) {
  using Function = typename Space::Element;
  detail::require_member(space, h);
  const auto with = [](const Function& kernel) { return [kernel](const Function& x) { return convolved(kernel, x); }; };
  return {
      space,
      space,
      with(h),
      with(mirrored(h)),
      {.inverse = []() -> Operator<Space> { throw InputError("a convolution is compact, and has no bounded inverse"); },
       .norm = [h] { return convolution_norm<Space>(h); }}};
}

template <class Space>
Operator<Space> shift(const Space& space, double by) {
  const auto move = [](double length) {
    return [length](const typename Space::Element& x) { return x.shifted(length); };
  };
  return {space,
          space,
          move(by),
          move(-by),
          {.inverse = [=] { return shift(space, -by); }, .norm = [] { return Bounds{1, 1}; }}};
}

#define KACZ_INSTANTIATE(Space)                                                 \
  template Operator<Space> multiplication(const Space&, const Space::Element&); \
  template Operator<Space> convolution(const Space&, const Space::Element&);    \
  template Operator<Space> shift(const Space&, double);
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
