#include <kacz/core/limits.hpp>
#include <kacz/frames/sequences.hpp>

#include "core/numbers.hpp"
#include "spaces/membership.hpp"

namespace kacz {

template <class Space>
auto Sequences<Space>::pair() const -> GramPair<Field> {
  if (phi.size() != psi.size()) {
    throw InputError(fmt::format("phi has {} elements, but psi has {}", phi.size(), psi.size()));
  }
  const Index size = std::ssize(phi);
  require_memory(std::pow(size, 2) * sizeof(Field), "the Gram matrix");
  const auto gram = std::make_shared<Matrix<Field>>(size, size);
  for (Index k = 0; k < size; ++k) gram->col(k) = analyze(psi[k]);
  return {size, [gram](Index n, Index k) { return (*gram)(n, k); }};
}

template <class Space>
auto Sequences<Space>::analyze(const Element& x) const -> Vector<Field> {
  return Vector<Field>::NullaryExpr(std::ssize(phi), [&](Index n) { return space.inner(x, phi[n]); });
}

template <class Space>
auto Sequences<Space>::synthesize(const Vector<Field>& c) const -> Element {
  if (psi.empty() || c.size() != std::ssize(psi)) {
    throw InputError(fmt::format("there are {} coefficients for {} elements", c.size(), psi.size()));
  }
  for (const Element& element : psi) detail::require_member(space, element);
  // In halves, so that a sum of functions nests only as deep as the logarithm of its length.
  const std::function<Element(Index, Index)> sum = [&](Index first, Index count) -> Element {
    if (count == 1) return c[first] * psi[first];
    return sum(first, count / 2) + sum(first + count / 2, count - count / 2);
  };
  return sum(0, c.size());
}

template <class Space>
Sequences<Space> Sequences<Space>::transformed(const Operator<Space>& t) const {
  const Operator<Space> dual = t.inverse().adjoint();
  Sequences result{t.range(), {}, {}};
  for (const Element& element : phi) result.phi.push_back(t(element));
  for (const Element& element : psi) result.psi.push_back(dual(element));
  return result;
}

template <Scalar S>
DensePair<S> transformed(const DensePair<S>& pair, const Operator<Euclidean<S>>& t) {
  const auto mapped = [](const Operator<Euclidean<S>>& map, Rows<S> vectors) {
    for (auto row : vectors.rowwise()) row = map(row.transpose()).transpose();
    return vectors;
  };
  Rows<S> psi = mapped(t.inverse().adjoint(), pair.psi());
  return {mapped(t, pair.phi()), std::move(psi)};
}

#define KACZ_INSTANTIATE(S)                 \
  template struct Sequences<Euclidean<S>>;  \
  template struct Sequences<PeriodicL2<S>>; \
  template DensePair<S> transformed(const DensePair<S>&, const Operator<Euclidean<S>>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
