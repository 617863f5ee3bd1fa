#pragma once

#include <kacz/operators/periodic.hpp>

namespace kacz::detail {

template <class Space>
using SymbolOf = typename Operator<Space>::Symbol;

/// join(a(k), b(k)), where both are known.
template <class Symbol, class Join>
std::optional<Symbol> joined(const std::optional<Symbol>& a, const std::optional<Symbol>& b, Join join) {
  if (!a || !b) return std::nullopt;
  const auto values = [first = a->values, second = b->values, join](Index degree) -> Vector<Complex> {
    return first(degree).binaryExpr(second(degree), join);
  };
  return Symbol{values, a->limit && b->limit ? std::optional<Complex>(join(*a->limit, *b->limit)) : std::nullopt};
}

/// map(a(k)), where it is known.
template <class Symbol, class Map>
std::optional<Symbol> mapped_symbol(const std::optional<Symbol>& a, Map map) {
  if (!a) return std::nullopt;
  return Symbol{[values = a->values, map](Index degree) -> Vector<Complex> { return values(degree).unaryExpr(map); },
                a->limit ? std::optional<Complex>(map(*a->limit)) : std::nullopt};
}

/// The operator with that symbol.
template <class Space>
Operator<Space> symbol_operator(const Space& space, const SymbolOf<Space>& symbol);

/// The inverse of an operator that has a symbol.
template <class Space>
Operator<Space> symbol_inverse(const Operator<Space>& a);

}  // namespace kacz::detail
