#pragma once

#include <optional>
#include <string_view>

#include "expression/graph.hpp"

namespace kacz::detail {

/// Arithmetic on real and complex terms. Real operands give exactly the real operation.
class Terms {
 public:
  explicit Terms(Graph& graph) : g_(graph) {}

  Term number(double value) { return {g_.constant(value)}; }
  Term imaginary_unit() { return {absent, g_.constant(1), true}; }

  Term add(const Term& a, const Term& b);
  Term subtract(const Term& a, const Term& b);
  Term multiply(const Term& a, const Term& b);
  Term divide(const Term& a, const Term& b);
  Term power(const Term& a, const Term& b);
  Term negate(const Term& a) { return {g_.negative(a.re), g_.negative(a.im), a.complex}; }
  Term conjugate(const Term& a) { return {a.re, g_.negative(a.im), a.complex}; }
  Term modulus(const Term& a);
  Term argument(const Term& a);
  Term exponential(const Term& a);

  /// A function of one argument, by its principal value. Nothing, where it takes real numbers only.
  std::optional<Term> function(Op op, const Term& a);

 private:
  Term polar(NodeId radius, NodeId angle);
  Term logarithm(const Term& a) { return {g_.make(Op::log, modulus(a).re), argument(a).re, true}; }
  Term root(const Term& a);
  Term turned(const Term& a) { return {g_.negative(a.im), a.re, true}; }  // i a
  Term turned_back(const Term& a) { return {a.im, g_.negative(a.re), true}; }
  Term hyperbolic(Op op, const Term& a);
  Term area(Op op, const Term& a);

  Graph& g_;
};

}  // namespace kacz::detail
