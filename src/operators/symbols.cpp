#include "operators/symbols.hpp"

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "operators/basis.hpp"
#include "operators/inverse.hpp"
#include "spaces/representation.hpp"

namespace kacz {
namespace {

constexpr Index judged_degree = 4096;  // how far a symbol is looked at before it is used
constexpr Index first_cut = 64, last_cut = 16384;
constexpr double vanishing = 1e-13;  // beside the largest factor

// What the limit leaves of the symbol often decays, and then a short series holds its effect on a rough function too.
template <Scalar S, class Symbol>
PeriodicFunction<S> multiplied(const Symbol& symbol, const PeriodicFunction<S>& x) {
  const auto series = [&](const Vector<Complex>& factors, double error) {
    if (!factors.allFinite()) throw InputError("a Fourier multiplier is not finite, or has no inverse, at a high mode");
    const Vector<Complex> c = factors.cwiseProduct(x.coefficients(factors.size() / 2));
    return detail::Representation<S>::wrap(
        detail::make_series<S>(c, error + factors.cwiseAbs().maxCoeff() * x.resolution_error()), x.period());
  };
  if (x.degree()) return series(symbol.values(*x.degree()), 0);
  const Complex limit = symbol.limit.value_or(0);
  const double size = PeriodicL2<S>{x.period()}.norm(x);
  const Vector<Complex> rest = symbol.values(2 * last_cut).array() - limit;
  for (Index degree = first_cut;; degree *= 4) {
    const Index outer = 2 * last_cut - degree;
    const double beyond =
        std::sqrt(std::max(rest.head(outer).cwiseAbs2().maxCoeff(), rest.tail(outer).cwiseAbs2().maxCoeff()));
    if (beyond > 1e-9 && degree < last_cut) continue;
    const double error = beyond == 0 ? 0 : beyond * x.truncation_error(degree);
    if (error > 4 * detail::epsilon * size && degree < last_cut) continue;
    const PeriodicFunction<S> part = series(detail::with_degree(rest, degree), error);
    return limit == 0.0 ? part : detail::narrow<S>(limit) * x + part;
  }
}

}  // namespace

template <class Space>
Operator<Space> detail::symbol_operator(const Space& space, const SymbolOf<Space>& symbol) {
  const auto with = [](const SymbolOf<Space>& m) {
    return [m](const typename Space::Element& x) { return multiplied(m, x); };
  };
  const auto conjugated = *mapped_symbol(std::optional(symbol), [](Complex z) { return std::conj(z); });
  const auto norm = [symbol] {
    return Bounds{std::max(symbol.values(judged_degree).cwiseAbs().maxCoeff(), std::abs(symbol.limit.value_or(0))),
                  infinity};
  };
  return {
      space, space, with(symbol), with(conjugated), {.norm = norm, .symbol = symbol, .compact = symbol.limit == 0.0}};
}

template <class Space>
Operator<Space> detail::symbol_inverse(const Operator<Space>& a) {
  const auto& symbol = a.known().symbol;
  const Vector<double> sizes = symbol->values(judged_degree).cwiseAbs();
  const double least = vanishing * sizes.maxCoeff();
  if (symbol->limit && std::abs(*symbol->limit) <= least) {
    throw InputError("the operator has no bounded inverse: its factors on the modes tend to 0");
  }
  for (Index n = 0; n < sizes.size(); ++n) {
    const Index k = n % 2 == 1 ? (n + 1) / 2 : -n / 2;
    if (sizes[judged_degree + k] <= least)
      throw InputError(fmt::format("the operator has no inverse: it takes the mode k = {} to 0", k));
  }
  const Operator<Space> by_modes =
      symbol_operator(a.domain(), *mapped_symbol(symbol, [](Complex z) { return 1.0 / z; }));
  // Shifts keep the jumps of a rough function, which no series holds and iteration does.
  const auto better = [](const Operator<Space>& series, const Operator<Space>& forward) {
    return [series, iterated = inverse_map(forward)](const typename Space::Element& y) {
      auto x = series(y);
      const double size = PeriodicL2<typename Space::Field>{y.period()}.norm(x);
      if (y.degree() || x.resolution_error() <= 1e-11 * size) return x;
      try {
        const auto other = iterated(y);
        return other.resolution_error() < x.resolution_error() ? other : x;
      } catch (const InputError&) {
        return x;
      }
    };
  };
  return {a.range(),
          a.domain(),
          better(by_modes, a),
          better(by_modes.adjoint(), a.adjoint()),
          {.inverse = [a] { return a; }, .norm = by_modes.known().norm, .symbol = by_modes.known().symbol}};
}

template <class Space>
Operator<Space> fourier_multiplier(const Space& space, const std::function<Complex(Index)>& m) {
  const auto values = [m](Index degree) -> Vector<Complex> {
    return Vector<Complex>::NullaryExpr(2 * degree + 1, [&](Index j) { return m(j - degree); });
  };
  const Vector<Complex> low = values(judged_degree);
  for (Index j = 0; j < low.size(); ++j) {
    if (!detail::is_finite(low[j]))
      throw InputError(fmt::format("the multiplier is not finite at k = {}", j - judged_degree));
  }
  const double size = low.cwiseAbs().maxCoeff();
  if (!detail::is_complex<typename Space::Field> && (low - low.reverse().conjugate()).norm() > vanishing * low.norm()) {
    throw InputError("on real functions, a multiplier needs m(-k) to be the conjugate of m(k)");
  }
  // Where far modes of either sign and parity agree, that is taken as the limit. A wrong one costs accuracy that the
  // result's resolution error shows, and nothing else.
  constexpr Index far = Index{1} << 52;
  std::optional<Complex> limit = m(far);
  for (const Index k : {far, -far, far - 1, 1 - far, far / 3}) {
    if (std::abs(m(k)) > 1e3 * size) throw InputError("the multiplier grows without bound");
    if (limit && !(std::abs(m(k) - *limit) <= vanishing * size)) limit.reset();
  }
  if (limit && std::abs(*limit) <= vanishing * size) limit = 0;
  return detail::symbol_operator(space, {values, limit});
}

#define KACZ_INSTANTIATE(Space)                                                           \
  template Operator<Space> detail::symbol_operator(const Space&, const SymbolOf<Space>&); \
  template Operator<Space> detail::symbol_inverse(const Operator<Space>&);                \
  template Operator<Space> fourier_multiplier(const Space&, const std::function<Complex(Index)>&);
KACZ_FOR_EACH_PERIODIC_SPACE(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
