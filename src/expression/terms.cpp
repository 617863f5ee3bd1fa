#include "expression/terms.hpp"

#include "core/numbers.hpp"

namespace kacz::detail {

Term Terms::add(const Term& a, const Term& b) {
  return {g_.plus(a.re, b.re), g_.plus(a.im, b.im), a.complex || b.complex};
}

Term Terms::subtract(const Term& a, const Term& b) {
  return {g_.minus(a.re, b.re), g_.minus(a.im, b.im), a.complex || b.complex};
}

Term Terms::multiply(const Term& a, const Term& b) {
  const NodeId rr = g_.times(a.re, b.re), ii = g_.times(a.im, b.im), ri = g_.times(a.re, b.im),
               ir = g_.times(a.im, b.re);
  return {g_.minus(rr, ii), g_.plus(ri, ir), a.complex || b.complex};
}

Term Terms::divide(const Term& a, const Term& b) {
  if (b.im == absent) return {g_.over(a.re, g_.present(b.re)), g_.over(a.im, g_.present(b.re)), a.complex || b.complex};
  if (b.re == absent) return divide(turned_back(a), {b.im});
  const Term size = modulus(b);  // twice, since its square could overflow
  return divide(multiply(a, conjugate(divide(b, size))), size);
}

Term Terms::power(const Term& a, const Term& b) {
  if (!a.complex && !b.complex) return {g_.make(Op::power, a.re, b.re)};
  constexpr double most_multiplied = 1 << 20;
  if (b.im == absent && g_.uses(b) == 0) {
    const double exponent = g_[g_.present(b.re)].value;
    if (exponent == std::round(exponent) && std::abs(exponent) <= most_multiplied) {
      Term product{g_.constant(1), absent, true}, square = a;
      for (auto left = static_cast<Index>(std::abs(exponent)); left > 0; left /= 2) {
        if (left % 2 == 1) product = multiply(product, square);
        if (left > 1) square = multiply(square, square);
      }
      return exponent < 0 ? divide(number(1), product) : product;
    }
  }
  if (a.im == absent && g_.uses(a) == 0 && g_[g_.present(a.re)].value > 0) {
    return exponential(multiply(b, {g_.make(Op::log, a.re), absent, true}));
  }
  // |a|^Re b keeps 0^0 = 1 and 0^2 = 0, which the logarithm would lose.
  const Term log = logarithm(a);
  const Term rest =
      exponential({g_.negative(g_.times(b.im, log.im)), g_.plus(g_.times(b.re, log.im), g_.times(b.im, log.re)), true});
  return multiply({g_.make(Op::power, modulus(a).re, g_.present(b.re))}, rest);
}

Term Terms::modulus(const Term& a) {
  if (a.re == absent || a.im == absent) return {g_.make(Op::abs, g_.present(std::max(a.re, a.im)))};
  return {g_.make(Op::hypot, a.re, a.im)};
}

Term Terms::argument(const Term& a) {
  const NodeId zero = g_.constant(0);  // adding it turns −0 into 0, so that negative numbers have the argument π
  return {g_.make(Op::atan2, g_.plus(a.im, zero), g_.plus(a.re, zero))};
}

Term Terms::polar(NodeId radius, NodeId angle) {
  if (angle == absent) return {radius, absent, true};
  const NodeId cosine = g_.make(Op::cos, angle), sine = g_.make(Op::sin, angle);
  return {g_.times(radius, cosine), g_.times(radius, sine), true};
}

Term Terms::exponential(const Term& a) {
  const NodeId radius = g_.make(Op::exp, g_.present(a.re));
  return a.complex ? polar(radius, a.im) : Term{radius};
}

Term Terms::root(const Term& a) {
  const NodeId radius = g_.make(Op::sqrt, modulus(a).re);
  return polar(radius, divide(argument(a), number(2)).re);
}

// sinh, cosh and tanh.
Term Terms::hyperbolic(Op op, const Term& a) {
  const NodeId x = g_.present(a.re), y = g_.present(a.im), cosine = g_.make(Op::cos, y), sine = g_.make(Op::sin, y);
  const auto pair = [&](NodeId first, NodeId second) {
    return Term{g_.times(first, cosine), g_.times(second, sine), true};
  };
  if (op == Op::tanh) {  // both parts divided by cosh x, which may overflow
    const NodeId ratio = g_.make(Op::tanh, x), one = g_.constant(1);
    const Term above = pair(ratio, one);
    return divide(above, pair(one, ratio));
  }
  const NodeId odd = g_.make(Op::sinh, x), even = g_.make(Op::cosh, x);
  return op == Op::sinh ? pair(odd, even) : pair(even, odd);
}

// asinh, acosh and atanh, in forms that do not cancel for small or large arguments.
Term Terms::area(Op op, const Term& a) {
  const Term one = number(1);
  if (op == Op::atanh) {
    const Term below = subtract(one, a), above = add(one, a), ratio = multiply(above, conjugate(below));
    const NodeId sizes = g_.make(Op::hypot, g_.present(a.re), g_.present(a.im));
    const NodeId real = g_.make(
        Op::atanh, g_.over(g_.times(g_.constant(2), g_.present(a.re)), g_.plus(one.re, g_.times(sizes, sizes))));
    return divide({real, argument(ratio).re, true}, number(2));
  }
  if (op == Op::acosh) {
    const Term below = root(subtract(a, one)), above = root(add(a, one));
    const NodeId real = g_.make(Op::asinh, g_.present(multiply(conjugate(below), above).re));
    return {real, g_.times(g_.constant(2), g_.make(Op::atan2, g_.present(below.im), above.re)), true};
  }
  const Term z = turned(a), below = root(subtract(one, z)), above = root(add(one, z));  // asinh a = −i asin(i a)
  const NodeId real = g_.make(Op::atan2, g_.present(z.re), multiply(below, above).re);
  return turned_back({real, g_.make(Op::asinh, g_.present(multiply(conjugate(below), above).im)), true});
}

std::optional<Term> Terms::function(Op op, const Term& a) {
  if (!a.complex) return Term{g_.make(op, a.re)};
  switch (op) {
    case Op::abs: return modulus(a);
    case Op::exp: return exponential(a);
    case Op::sqrt: return root(a);
    case Op::log: return logarithm(a);
    case Op::log2: return divide(logarithm(a), number(std::numbers::ln2));
    case Op::log10: return divide(logarithm(a), number(std::numbers::ln10));
    case Op::sinh:
    case Op::cosh:
    case Op::tanh: return hyperbolic(op, a);
    case Op::sin: return turned_back(hyperbolic(Op::sinh, turned(a)));
    case Op::cos: return hyperbolic(Op::cosh, turned(a));
    case Op::tan: return turned_back(hyperbolic(Op::tanh, turned(a)));
    case Op::asinh:
    case Op::acosh:
    case Op::atanh: return area(op, a);
    case Op::asin: return turned_back(area(Op::asinh, turned(a)));
    case Op::acos: return subtract(number(pi / 2), *function(Op::asin, a));
    case Op::atan: return turned_back(area(Op::atanh, turned(a)));
    default: return std::nullopt;
  }
}

}  // namespace kacz::detail
