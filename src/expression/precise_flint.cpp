#include <algorithm>
#include <map>

#include "core/numbers.hpp"
#include "expression/precise.hpp"

// FLINT's macros would break the headers above.
#if __has_include(<flint/arb_hypgeom.h>)
#include <flint/arb_hypgeom.h>
#else
#include <arb_hypgeom.h>
#endif

namespace kacz::detail {
namespace {

constexpr slong first_bits = 192;
constexpr slong most_bits = 3072;

using Unary = void (*)(arb_ptr, arb_srcptr, slong);
using Binary = void (*)(arb_ptr, arb_srcptr, arb_srcptr, slong);

const std::map<Op, Unary>& unary_functions() {
  static const std::map<Op, Unary> table{{Op::sqrt, arb_sqrt},    {Op::exp, arb_exp},     {Op::log, arb_log},
                                         {Op::sin, arb_sin},      {Op::cos, arb_cos},     {Op::tan, arb_tan},
                                         {Op::asin, arb_asin},    {Op::acos, arb_acos},   {Op::atan, arb_atan},
                                         {Op::sinh, arb_sinh},    {Op::cosh, arb_cosh},   {Op::tanh, arb_tanh},
                                         {Op::asinh, arb_asinh},  {Op::acosh, arb_acosh}, {Op::atanh, arb_atanh},
                                         {Op::sinc, arb_sinc_pi}, {Op::gamma, arb_gamma}, {Op::negate, arb_neg_round}};
  return table;
}

const std::map<Op, Binary>& binary_functions() {
  static const std::map<Op, Binary> table{{Op::add, arb_add},
                                          {Op::subtract, arb_sub},
                                          {Op::multiply, arb_mul},
                                          {Op::divide, arb_div},
                                          {Op::power, arb_pow},
                                          {Op::min, arb_min},
                                          {Op::max, arb_max},
                                          {Op::atan2, arb_atan2},
                                          {Op::hypot, arb_hypot},
                                          {Op::besselj, arb_hypgeom_bessel_j},
                                          {Op::besseli, arb_hypgeom_bessel_i}};
  return table;
}

double nearest_double(arb_srcptr ball) {
  return arb_is_finite(ball) != 0 ? arf_get_d(arb_midref(ball), ARF_RND_NEAR) : not_a_number;
}

// Whatever jumps takes the branch that doubles take.
void operate_on_balls(Op op, arb_ptr out, arb_srcptr a, arb_srcptr b, arb_srcptr c, slong bits) {
  if (const auto found = unary_functions().find(op); found != unary_functions().end())
    return found->second(out, a, bits);
  if (const auto found = binary_functions().find(op); found != binary_functions().end())
    return found->second(out, a, b, bits);
  if (op == Op::abs) return arb_abs(out, a);
  if (op == Op::log2 || op == Op::log10) return arb_log_base_ui(out, a, op == Op::log2 ? 2 : 10, bits);
  const double first = nearest_double(a), second = nearest_double(b);
  if (op == Op::select) return arb_set(out, first != 0 ? b : c);
  if (op != Op::mod && op != Op::wrap) return arb_set_d(out, operate(op, first, second));
  arb_set_d(out, std::round((operate(op, first, second) - first) / second));
  arb_mul(out, out, b, bits);
  arb_add(out, out, a, bits);
}

// A ball for each node, after a 0 for the absent one.
class Balls {
 public:
  Balls() = default;
  Balls(const Balls&) = delete;
  Balls& operator=(const Balls&) = delete;
  ~Balls() {
    for (arb_struct& ball : balls_) arb_clear(&ball);
    flint_cleanup();  // this thread's caches
  }

  arb_ptr operator[](NodeId id) { return &balls_[id + 1]; }

  void evaluate(const std::vector<Node>& nodes, double x, slong bits) {
    while (balls_.size() <= nodes.size()) arb_init(&balls_.emplace_back());
    Balls& ball = *this;
    for (NodeId id = 0; id < std::ssize(nodes); ++id) {
      const auto& [op, uses, operands, value] = nodes[id];
      if (op == Op::constant || op == Op::x) {
        arb_set_d(ball[id], op == Op::x ? x : value);
      } else {
        operate_on_balls(op, ball[id], ball[operands[0]], ball[operands[1]], ball[operands[2]], bits);
      }
    }
  }

 private:
  std::vector<arb_struct> balls_;
};

bool is_sharp(arb_srcptr ball) {
  return arb_is_finite(ball) != 0 && (arb_rel_accuracy_bits(ball) >= 56 || mag_cmp_2exp_si(arb_radref(ball), -400) < 0);
}

}  // namespace

Complex precise_value(const Expression& expression, double x) {
  thread_local Balls balls;
  const auto [re, im, complex] = expression.result();
  for (slong bits = first_bits; bits <= most_bits; bits *= 4) {
    balls.evaluate(expression.nodes(), x, bits);
    if (is_sharp(balls[re]) && is_sharp(balls[im])) return {nearest_double(balls[re]), nearest_double(balls[im])};
  }
  return not_a_number;
}

double cancelling_radius(const Expression& expression, double at) {
  const auto size_at = [&](double x) { return is_finite(expression(x)) ? std::abs(expression(x)) : 0; };
  const double usual = std::min(size_at(at - 0.23), size_at(at + 0.23));
  // What a rounding of x itself explains, as in sin(1/x), is no cancellation.
  const auto loses_at = [&](double x) {
    if (std::abs(x) >= 0.5) return false;
    const Complex exact = precise_value(expression, x);
    const double miss = std::abs(expression(x) - exact), allowed = 32 * epsilon * (std::abs(exact) + usual);
    return is_finite(exact) && !(miss <= allowed) &&
           !(miss <= allowed + 2 * std::abs(precise_value(expression, x + 4 * epsilon) - exact));
  };
  const auto loses = [&](int level) {
    const double distance = std::ldexp(0.77, -level);
    return loses_at(at - distance) || loses_at(at + distance);
  };
  constexpr std::array first_looks{9, 20, 34};
  if (std::ranges::none_of(first_looks, loses)) return 0;
  int level = 1;
  while (!loses(level)) ++level;
  return std::ldexp(4.0, -level);
}

}  // namespace kacz::detail
