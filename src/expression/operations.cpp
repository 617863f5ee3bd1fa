#include <bit>

#include <boost/math/special_functions/bessel.hpp>

#include <kacz/core/random.hpp>

#include "core/numbers.hpp"
#include "expression/graph.hpp"

namespace kacz::detail {
namespace {

namespace policies = boost::math::policies;
using Quiet =
    policies::policy<policies::domain_error<policies::ignore_error>, policies::pole_error<policies::ignore_error>,
                     policies::overflow_error<policies::ignore_error>, policies::promote_double<false>>;

// The time grows with the order, and without bound.
constexpr double highest_order = 1e4;

double bessel(Op op, double order, double x) {
  if (!(std::abs(order) <= highest_order) || !std::isfinite(x)) return not_a_number;
  if (op == Op::besseli && std::abs(x) > 10 * highest_order) return x > 0 ? infinity : not_a_number;
  try {
    return op == Op::besselj ? boost::math::cyl_bessel_j(order, x, Quiet())
                             : boost::math::cyl_bessel_i(order, x, Quiet());
  } catch (const std::runtime_error&) {  // a series that does not converge
    return not_a_number;
  }
}

double draw(Op op, double j, double seed) {
  if (j != std::round(j) || std::abs(j) > 0x1p53) return not_a_number;
  const Random random(std::bit_cast<std::uint64_t>(seed), op == Op::rand ? "rand" : "randn");
  return op == Op::rand ? random.uniform(static_cast<Index>(j)) : random.normal(static_cast<Index>(j));
}

// In [0, b), or in (b, 0] for a negative b.
double modulo(double a, double b) {
  const double rest = b == 1 ? a - std::floor(a) : std::fmod(a, b);
  const double moved = rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest + 0.0;
  return moved == b ? std::nextafter(b, 0.0) : moved;
}

double wrapped(double a, double period) {
  const double rest = period == 1 ? a - std::nearbyint(a) : std::remainder(a, period);
  return rest == period / 2 ? -rest : rest;
}

double truth(bool holds) { return holds ? 1 : 0; }

}  // namespace

double operate(Op op, double a, double b, double c) {
  switch (op) {
    case Op::constant:
    case Op::x:
    case Op::y: return a;
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return b == 2 ? a * a : std::pow(a, b);
    case Op::negate: return -a;
    case Op::less: return truth(a < b);
    case Op::less_equal: return truth(a <= b);
    case Op::equal: return truth(a == b);
    case Op::not_equal: return truth(a != b);
    case Op::both: return truth(a != 0 && b != 0);
    case Op::either: return truth(a != 0 || b != 0);
    case Op::select: return a != 0 ? b : c;
    case Op::min: return std::min(a, b);
    case Op::max: return std::max(a, b);
    case Op::mod: return modulo(a, b);
    case Op::wrap: return wrapped(a, b);
    case Op::abs: return std::abs(a);
    case Op::sign: return a < 0 ? -1 : (a > 0 ? 1 : 0);
    case Op::floor: return std::floor(a);
    case Op::ceil: return std::ceil(a);
    case Op::atan2: return std::atan2(a, b);
    case Op::hypot: return std::hypot(a, b);
    case Op::sqrt: return std::sqrt(a);
    case Op::exp: return std::exp(a);
    case Op::log: return std::log(a);
    case Op::log2: return std::log2(a);
    case Op::log10: return std::log10(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
    case Op::asinh: return std::asinh(a);
    case Op::acosh: return std::acosh(a);
    case Op::atanh: return std::atanh(a);
    case Op::sinc: return a == 0 ? 1 : std::sin(pi * a) / (pi * a);
    case Op::gamma: return std::tgamma(a);
    case Op::besselj:
    case Op::besseli: return bessel(op, a, b);
    case Op::rand:
    case Op::randn: return draw(op, a, b);
  }
  return not_a_number;
}

double operate_on_numbers(Op op, double a, double b, double c) {
  const double value = operate(op, a, b, c);
  if (op == Op::sinc) return a != 0 && a == std::round(a) ? 0 : value;
  if (op != Op::sin && op != Op::cos && op != Op::tan) return value;
  const bool inexact = a != std::round(a) && std::abs(a) < 0x1p30;
  return inexact && std::abs(value) <= 1.5 * epsilon * std::abs(a) ? 0 : value;
}

}  // namespace kacz::detail
