#include "core/numbers.hpp"
#include "expression/structure.hpp"

namespace kacz::detail {
namespace {

// The derivative of the node f, which has one operand a, by that operand.
std::optional<NodeId> outer_derivative(Graph& g, Op op, NodeId f, NodeId a) {
  const NodeId one = g.constant(1);
  const auto over_root = [&](NodeId under) { return g.over(one, g.make(Op::sqrt, under)); };
  switch (op) {
    case Op::negate: return g.constant(-1);
    case Op::abs: return g.make(Op::sign, a);
    case Op::sqrt: return g.over(g.constant(0.5), f);
    case Op::exp: return f;
    case Op::log: return g.over(one, a);
    case Op::log2: return g.over(g.constant(std::numbers::log2e), a);
    case Op::log10: return g.over(g.constant(std::numbers::log10e), a);
    case Op::sin: return g.make(Op::cos, a);
    case Op::cos: return g.negative(g.make(Op::sin, a));
    case Op::tan: return g.plus(one, g.times(f, f));
    case Op::asin: return over_root(g.minus(one, g.times(a, a)));
    case Op::acos: return g.negative(over_root(g.minus(one, g.times(a, a))));
    case Op::atan: return g.over(one, g.plus(one, g.times(a, a)));
    case Op::sinh: return g.make(Op::cosh, a);
    case Op::cosh: return g.make(Op::sinh, a);
    case Op::tanh: return g.minus(one, g.times(f, f));
    case Op::asinh: return over_root(g.plus(g.times(a, a), one));
    case Op::acosh: return over_root(g.minus(g.times(a, a), one));
    case Op::atanh: return g.over(one, g.minus(one, g.times(a, a)));
    case Op::sinc: return g.over(g.minus(g.make(Op::cos, g.times(g.constant(pi), a)), f), a);
    default: return std::nullopt;
  }
}

// `slopes` holds those of the earlier nodes.
std::optional<NodeId> slope_of(Graph& g, NodeId f, const std::vector<NodeId>& slopes) {
  const Node node = g[f];
  const NodeId a = node.operands[0], b = node.operands[1];
  const auto slope = [&](NodeId id) { return id == absent ? absent : slopes[id]; };
  const NodeId da = slope(a), db = slope(b), dc = slope(node.operands[2]);
  const auto pick = [&](NodeId condition, NodeId yes, NodeId no) {
    return g.make(Op::select, condition, g.present(yes), g.present(no));
  };
  if (node.op == Op::x) return g.constant(1);
  const bool steps = (node.op >= Op::less && node.op <= Op::either) || (node.op >= Op::sign && node.op <= Op::ceil);
  if (steps || (da == absent && db == absent && dc == absent)) return absent;
  switch (node.op) {
    case Op::add: return g.plus(da, db);
    case Op::subtract: return g.minus(da, db);
    case Op::multiply: return g.plus(g.times(da, b), g.times(a, db));
    case Op::divide: return g.over(g.minus(da, g.times(f, db)), b);
    case Op::power:
      return g.plus(g.times(da, g.times(b, g.make(Op::power, a, g.minus(b, g.constant(1))))),
                    g.times(db, g.times(f, g.make(Op::log, a))));
    case Op::select: return pick(a, db, dc);
    case Op::min: return pick(g.make(Op::less, b, a), db, da);
    case Op::max: return pick(g.make(Op::less, a, b), db, da);
    case Op::mod:
    case Op::wrap: return g.minus(da, g.times(db, g.over(g.minus(a, f), b)));
    case Op::atan2: return g.over(g.minus(g.times(da, b), g.times(a, db)), g.plus(g.times(a, a), g.times(b, b)));
    case Op::hypot: return g.over(g.plus(g.times(a, da), g.times(b, db)), f);
    default: {
      const std::optional<NodeId> outer = outer_derivative(g, node.op, f, a);
      return outer ? std::optional(g.times(*outer, da)) : std::nullopt;
    }
  }
}

}  // namespace

std::optional<Expression> derivative(const Expression& expression) {
  Graph graph;
  const NodeId result = graph.present(expression.copy_into(graph, graph.make(Op::x), absent).re);
  std::vector<NodeId> slopes;
  for (NodeId id = 0; id <= result; ++id) {
    const std::optional<NodeId> slope = slope_of(graph, id, slopes);
    if (!slope) return std::nullopt;
    slopes.push_back(*slope);
  }
  const Term slope{graph.present(slopes.back())};
  return Expression(graph, slope);
}

}  // namespace kacz::detail
