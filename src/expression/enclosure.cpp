#include "expression/enclosure.hpp"

#include <algorithm>
#include <numeric>

#include "core/numbers.hpp"
#include "core/search.hpp"

namespace kacz::detail {
namespace {

using namespace hazard;

constexpr Interval whole_line{-infinity, infinity};
constexpr Interval undefined{not_a_number, not_a_number};

bool is_point(const Interval& a) { return !(a.lower < a.upper); }
bool holds_zero(const Interval& a) { return a.lower <= 0 && a.upper >= 0; }
bool is_whole(const Interval& a) { return is_point(a) && a.lower == std::round(a.lower); }
Interval flagged(Interval a, unsigned hazards) { return {a.lower, a.upper, a.hazards | hazards}; }

Interval hull(std::initializer_list<double> values) {
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) return whole_line;
  return {std::min(values), std::max(values)};
}

Interval monotone(Op op, const Interval& a) { return hull({operate(op, a.lower), operate(op, a.upper)}); }

Interval corners(Op op, const Interval& a, const Interval& b) {
  return hull({operate(op, a.lower, b.lower), operate(op, a.lower, b.upper), operate(op, a.upper, b.lower),
               operate(op, a.upper, b.upper)});
}

Interval sizes(const Interval& a) {
  const Interval ends = monotone(Op::abs, a);
  return {holds_zero(a) ? 0 : ends.lower, ends.upper};
}

// Within a factor of 64, a power or a logarithm has no feature that 30 nodes could miss.
// The step from a huge value to an overflow is no feature either.
unsigned near_zero(const Interval& a) {
  const Interval size = sizes(a);
  return size.lower * 64 <= size.upper && !(size.lower > 1e30 && size.upper == infinity) ? singular : 0;
}

// A peak of exp(u) shows at the nodes if u stays within 16 of it; far below 0, three times its depth will do.
unsigned exponential_hazard(const Interval& u) {
  if (u.upper > 709 && u.lower < 709) return steep;  // an overflow that may be the bounds' alone
  return u.upper - u.lower <= 16 + 3 * std::abs(u.upper) || u.upper < -745 ? 0 : steep;
}

// Likewise for a function that changes around 0 and flattens out beyond.
unsigned sigmoid_hazard(const Interval& u) { return u.upper - u.lower <= 8 + 3 * sizes(u).lower ? 0 : steep; }

// A monotone function whose domain ends in branch points.
Interval on_domain(Op op, const Interval& a, double lower, double upper) {
  if (a.upper < lower || a.lower > upper) return undefined;
  const auto near = [&](double end) { return std::isfinite(end) ? near_zero({a.lower - end, a.upper - end}) : 0; };
  return flagged(monotone(op, {std::max(a.lower, lower), std::min(a.upper, upper)}),
                 near(lower) | near(upper) | (a.lower < lower || a.upper > upper ? outside : 0));
}

Interval oscillation(Op op, const Interval& a) {
  if (!(a.upper - a.lower < 2 * pi)) return {-1, 1};
  const auto reaches = [&](double angle) {
    return std::floor((a.upper - angle) / (2 * pi)) >= std::ceil((a.lower - angle) / (2 * pi));
  };
  const double crest = op == Op::sin ? pi / 2 : 0;
  const Interval ends = monotone(op, a);
  return {reaches(crest + pi) ? -1 : ends.lower, reaches(crest) ? 1 : ends.upper};
}

Interval quotient(const Interval& a, const Interval& b) {
  return flagged(holds_zero(b) ? whole_line : corners(Op::divide, a, b), near_zero(b) != 0 ? singular | divides : 0);
}

Interval raised(const Interval& a, const Interval& b) {
  Interval values = whole_line;
  if (is_whole(b)) {
    const bool even = std::fmod(b.lower, 2) == 0;
    if (even || b.lower > 0 || !holds_zero(a)) values = corners(Op::power, even ? sizes(a) : a, b);
    if (b.lower < 0 && near_zero(a) != 0) values.hazards = singular | divides;
    if (std::abs(b.lower) <= 16) return values;
  } else if (a.upper < 0) {
    return is_point(b) ? undefined : flagged(whole_line, b.hazards & switches);
  } else {
    values =
        flagged(corners(Op::power, {std::max(a.lower, 0.0), a.upper}, b), near_zero(a) | (a.lower < 0 ? outside : 0));
  }
  // A high power is an exponential. One that vanishes at a zero of its base is flat around it.
  Interval logarithms = monotone(Op::log, sizes(a));
  if (b.lower > 0) logarithms.lower = std::max(logarithms.lower, std::min(logarithms.upper, 0.0) - 4);
  return flagged(values,
                 std::isfinite(logarithms.lower) ? exponential_hazard(corners(Op::multiply, logarithms, b)) : 0);
}

Interval decided(bool surely, bool surely_not) {
  return surely ? Interval{1, 1} : (surely_not ? Interval{0, 0} : Interval{0, 1, switches});
}

bool is_true(const Interval& a) { return !holds_zero(a); }
bool is_false(const Interval& a) { return a.lower == 0 && a.upper == 0; }
bool apart(const Interval& a, const Interval& b) { return !(a.upper >= b.lower && b.upper >= a.lower); }

// mod and wrap.
Interval sawtooth(Op op, const Interval& a, const Interval& b) {
  const double offset = op == Op::wrap ? 0.5 : 0;
  const Interval turns = quotient(a, b);
  const double turn = std::floor(turns.lower + offset);
  if (turn != std::floor(turns.upper + offset)) {
    return flagged(hull({-offset * b.upper, (1 - offset) * b.lower, (1 - offset) * b.upper}), switches);
  }
  return corners(op, a, b);
}

Interval angle(const Interval& y, const Interval& x) {
  if (holds_zero(y) && holds_zero(x)) return {-pi, pi, singular};
  if (holds_zero(y) && x.lower < 0 && !is_point(y)) return {-pi, pi, switches};
  return flagged(corners(Op::atan2, y, x), near_zero(corners(Op::hypot, sizes(y), sizes(x))));
}

// |Γ| is convex between its poles, and Γ(x) Γ(1 − x) = π / sin πx.
Interval gamma_values(const Interval& a) {
  if (a.lower <= 0 && std::ceil(a.lower) <= a.upper) return flagged(whole_line, singular | divides);
  constexpr double lowest_at = 1.4616321449683623;
  const Interval ends = monotone(Op::gamma, a);
  if (a.lower > 0)
    return {a.lower < lowest_at && lowest_at < a.upper ? std::tgamma(lowest_at) : ends.lower, ends.upper};
  const double sine = sizes(oscillation(Op::sin, {pi * a.lower, pi * a.upper})).upper;
  const double least = pi / (sine * monotone(Op::gamma, {1 - a.upper, 1 - a.lower}).upper);
  return hull({ends.lower, ends.upper, std::copysign(least, ends.lower)});
}

Interval bessel_values(Op op, const Interval& order, Interval x) {
  const bool entire = is_whole(order);
  if (!is_point(order) || (!entire && order.lower < 0)) return flagged(whole_line, near_zero(x));
  if (!entire && x.upper < 0) return undefined;
  const unsigned hazards = entire ? 0 : near_zero(x) | (x.lower < 0 ? outside : 0);
  if (!entire) x.lower = std::max(x.lower, 0.0);
  const auto at = [&](double point) { return operate(op, order.lower, point); };
  if (op == Op::besseli)
    return flagged(hull({at(x.lower), at(x.upper), at(std::clamp(0.0, x.lower, x.upper))}), hazards);
  // |J| ≤ 1, and J′_ν = ν J_ν / x − J_{ν+1}.
  const double reach = (x.upper - x.lower) / 2 * (entire || order.lower > 1 ? 1 : 1 + 1 / x.lower);
  if (!(reach < 2)) return {-1, 1, hazards | sigmoid_hazard(x)};
  const double middle = at(std::midpoint(x.lower, x.upper));
  return {std::max(middle - reach, -1.0), std::min(middle + reach, 1.0), hazards};
}

// With the hazards of this operation alone.
Interval image(Op op, const Interval& a, const Interval& b) {
  switch (op) {
    case Op::add: return hull({a.lower + b.lower, a.upper + b.upper});
    case Op::subtract: return hull({a.lower - b.upper, a.upper - b.lower});
    case Op::multiply:
      return &a == &b ? corners(op, sizes(a), sizes(a))
                      : hull({a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper});
    case Op::divide: return quotient(a, b);
    case Op::power: return raised(a, b);
    case Op::less: return decided(a.upper < b.lower, !(a.lower < b.upper));
    case Op::less_equal: return decided(a.upper <= b.lower, !(a.lower <= b.upper));
    case Op::equal: return decided(false, apart(a, b));
    case Op::not_equal: return decided(apart(a, b), false);
    case Op::both: return decided(is_true(a) && is_true(b), is_false(a) || is_false(b));
    case Op::either: return decided(is_true(a) || is_true(b), is_false(a) && is_false(b));
    case Op::min:
    case Op::max: return flagged(corners(op, a, b), apart(a, b) ? 0 : switches);
    case Op::mod:
    case Op::wrap: return sawtooth(op, a, b);
    case Op::abs: return flagged(sizes(a), holds_zero(a) ? switches : 0);
    case Op::sign:
    case Op::floor:
    case Op::ceil: return flagged(monotone(op, a), switches);
    case Op::atan2: return angle(a, b);
    case Op::hypot: {
      const Interval size = corners(op, sizes(a), sizes(b));
      return flagged(size, near_zero(size));
    }
    case Op::exp: return flagged(monotone(op, a), exponential_hazard(a));
    case Op::sqrt:
    case Op::log:
    case Op::log2:
    case Op::log10: return on_domain(op, a, 0, infinity);
    case Op::asin:
    case Op::acos:
    case Op::atanh: return on_domain(op, a, -1, 1);
    case Op::acosh: return on_domain(op, a, 1, infinity);
    case Op::sin:
    case Op::cos: return oscillation(op, a);
    case Op::tan: {
      const Interval cosine = oscillation(Op::cos, a);
      return flagged(holds_zero(cosine) ? whole_line : monotone(op, a),
                     near_zero(cosine) != 0 ? singular | divides : 0);
    }
    case Op::cosh: return monotone(op, sizes(a));
    case Op::atan:
    case Op::asinh:
    case Op::tanh: return flagged(monotone(op, a), sigmoid_hazard(a));
    case Op::sinc: {  // its slope is below π/2
      const double middle = operate(op, std::midpoint(a.lower, a.upper)), reach = pi / 4 * (a.upper - a.lower);
      return flagged(
          reach < 2 ? Interval{std::max(middle - reach, -1.0), std::min(middle + reach, 1.0)} : Interval{-1, 1},
          sigmoid_hazard(a));
    }
    case Op::gamma: return gamma_values(a);
    case Op::besselj:
    case Op::besseli: return bessel_values(op, a, b);
    case Op::rand:
    case Op::randn: return whole_line;
    default: return monotone(op, a);
  }
}

// What cannot reach the result brings no hazard: a branch that is not taken, or anything under a value that is surely
// constant.
Interval enclosed(Op op, const Interval& a, const Interval& b, const Interval& c) {
  if (op == Op::select) {
    if (is_true(a) || is_false(a)) return is_true(a) ? b : c;
    return flagged(hull({b.lower, b.upper, c.lower, c.upper}), a.hazards | b.hazards | c.hazards | switches);
  }
  if ((op == Op::min || op == Op::max) && apart(a, b)) {
    return (op == Op::min ? b.upper < a.lower : a.upper < b.lower) ? b : a;
  }
  const bool compares = op >= Op::less && op <= Op::either;
  Interval result;
  if ((is_point(a) && is_point(b)) || (!compares && op != Op::power && std::isunordered(a.lower, b.lower))) {
    const double value = operate(op, a.lower, b.lower);
    const bool at_pole = !std::isfinite(value) && (op == Op::divide ? b.lower == 0 : a.lower == 0);
    result = {value, value, at_pole ? singular | divides : 0};
  } else {
    result = image(op, a, b);
  }
  // A comparison turns NaN into a number, so it jumps where an argument's domain ends.
  const bool masks = (compares || op == Op::sign) && ((a.hazards | b.hazards) & outside) != 0;
  if (masks) return {op == Op::sign ? -1.0 : 0.0, 1, switches};
  result.hazards |= a.hazards | b.hazards;
  if (result.lower == result.upper && std::isfinite(result.lower) && (result.hazards & outside) == 0)
    result.hazards = 0;
  return result;
}

// One for each node, until this thread's next call.
const Interval* intervals(const Expression& expression, double lower, double upper) {
  const std::vector<Node>& nodes = expression.nodes();
  thread_local std::vector<Interval> storage;
  storage.resize(std::max(storage.size(), nodes.size() + 1));
  Interval* const values = storage.data() + 1;
  values[absent] = {};
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    const auto& [op, uses, operands, value] = nodes[id];
    if (op == Op::constant || op == Op::x) {
      values[id] = op == Op::x ? Interval{lower, upper} : Interval{value, value};
    } else {
      values[id] = enclosed(op, values[operands[0]], values[operands[1]], values[operands[2]]);
    }
  }
  return values;
}

// `log_of_zero` is what a logarithm gives whose argument passes 0. Without it, that is taken at `from` too.
Complex limit_with(const Expression& expression, const Interval* bounds, double from,
                   std::optional<double> log_of_zero) {
  std::vector<double> values;
  const auto value_of = [&](NodeId id) { return id == absent ? 0 : values[id]; };
  for (const auto& [op, uses, operands, value] : expression.nodes()) {
    const Interval& base = bounds[operands[0]];
    const bool is_inverse = op == Op::asin || op == Op::acos || op == Op::acosh;
    const double branch = is_inverse ? std::copysign(1.0, base.upper) : 0;
    const bool is_log = log_of_zero && (op == Op::log || op == Op::log2 || op == Op::log10);
    const bool touches = (is_inverse || is_log || op == Op::sqrt || op == Op::power) && base.lower <= branch &&
                         branch <= base.upper && base.upper - base.lower < 1e-6;
    const double result = touches && is_log ? *log_of_zero * operate(op, std::numbers::e, 0, 0)
                                            : operate(op, touches ? branch : value_of(operands[0]),
                                                      value_of(operands[1]), value_of(operands[2]));
    values.push_back(op == Op::constant ? value : (op == Op::x ? from : result));
  }
  return {value_of(expression.result().re), value_of(expression.result().im)};
}

}  // namespace

Enclosure enclose(const Expression& expression, double lower, double upper) {
  const Interval* const values = intervals(expression, lower, upper);
  return {values[expression.result().re], values[expression.result().im]};
}

std::vector<double> turning_points(const Expression& expression, double lower, double upper) {
  constexpr int cells = 16;
  std::vector<double> points;
  for (NodeId id = 0; id < std::ssize(expression.nodes()); ++id) {
    const Node& node = expression.nodes()[id];
    if (node.uses == 0 || (node.op != Op::add && node.op != Op::subtract && node.op != Op::multiply)) continue;
    const auto at = [&](double x) { return intervals(expression, x, x)[id].lower; };
    const auto edge = [&](int i) { return std::lerp(lower, upper, static_cast<double>(i) / cells); };
    for (int i = 1; i < cells; ++i) {
      const double rise = at(edge(i)) - at(edge(i - 1));
      if (!(rise * (at(edge(i)) - at(edge(i + 1))) >= 0) || rise == 0) continue;
      points.push_back(highest_point([&](double x) { return rise > 0 ? at(x) : -at(x); }, edge(i - 1), edge(i + 1)));
      break;
    }
  }
  return points;
}

// A logarithm is infinite there. Where a power's zero multiplies it, the zero wins, as it does against a huge number.
// What is still not moderate is a pole, or has a plain zero such as t log t, and the value at `from` serves.
Complex value_at_cusp(const Expression& expression, Bounds around, double from) {
  constexpr double huge = 1e60, moderate = 1e6;
  const Interval* const bounds = intervals(expression, around.lower, around.upper);
  const Complex limit = limit_with(expression, bounds, from, -infinity);
  if (is_finite(limit)) return limit;
  const Complex beside = limit_with(expression, bounds, from, std::nullopt);
  if (!std::isnan(limit.real() + limit.imag())) return beside;
  const Complex beaten = limit_with(expression, bounds, from, -huge);
  const bool is_moderate = std::abs(beaten) < moderate * (1 + (is_finite(beside) ? std::abs(beside) : moderate));
  return is_moderate ? beaten : beside;
}

}  // namespace kacz::detail
