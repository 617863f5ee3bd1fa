#include "expression/affine.hpp"

#include <algorithm>

#include "core/numbers.hpp"

namespace kacz::detail {
namespace {

using Ends = AffinePieces::Ends;

constexpr Ends bent{not_a_number, not_a_number};

bool is_level(const Ends& a) { return a[0] == a[1]; }
bool lies_below(const Ends& a, const Ends& b) { return a[0] <= b[0] && a[1] <= b[1]; }

// mod and wrap, on one tooth.
Ends within_turn(const Ends& a, double period, double offset) {
  const double turns = period * std::floor((a[0] + a[1]) / (2 * period) + offset);
  const Ends rest{a[0] - turns, a[1] - turns};
  const auto [least, most] = std::ranges::minmax(rest);
  return least >= -offset * period && most <= (1 - offset) * period ? rest : bent;
}

Ends line_of(Op op, const Ends& a, const Ends& b) {
  const Ends opposite{-a[0], -a[1]};
  switch (op) {
    case Op::add: return {a[0] + b[0], a[1] + b[1]};
    case Op::subtract: return {a[0] - b[0], a[1] - b[1]};
    case Op::negate: return opposite;
    case Op::multiply: return is_level(a) || is_level(b) ? Ends{a[0] * b[0], a[1] * b[1]} : bent;
    case Op::divide: return is_level(b) ? Ends{a[0] / b[0], a[1] / b[1]} : bent;
    case Op::abs: return line_of(Op::max, a, opposite);
    case Op::max: return lies_below(a, b) ? b : (lies_below(b, a) ? a : bent);
    case Op::min: return lies_below(a, b) ? a : (lies_below(b, a) ? b : bent);
    case Op::mod:
    case Op::wrap: return is_level(b) ? within_turn(a, b[0], op == Op::wrap ? 0.5 : 0) : bent;
    default: return bent;  // also a comparison, whose value at a single point may differ from both limits
  }
}

}  // namespace

AffinePieces::AffinePieces(const Expression& expression)
    : expression_(expression), values_(expression.nodes().size() + 1) {
  for (NodeId id = 0; id < std::ssize(expression.nodes()); ++id) {
    const Node& node = expression.nodes()[id];
    if ((node.uses & uses_x) != 0) varying_.push_back(id);
    values_[id + 1].fill(node.value);
  }
}

void AffinePieces::set_parameter(double y) {
  Ends* const values = values_.data() + 1;
  for (NodeId id = 0; const auto& [op, uses, operands, value] : expression_.nodes()) {
    if (uses == uses_y) {
      values[id].fill(
          op == Op::y ? y
                      : operate_on_numbers(op, values[operands[0]][0], values[operands[1]][0], values[operands[2]][0]));
    }
    ++id;
  }
}

AffinePieces::Ends AffinePieces::ends(double lower, double upper) {
  Ends* const values = values_.data() + 1;
  for (const NodeId id : varying_) {
    const auto& [op, uses, operands, value] = expression_.nodes()[id];
    const Ends& a = values[operands[0]];
    if (op == Op::select) {
      values[id] = is_level(a) ? values[operands[a[0] != 0 ? 1 : 2]] : bent;
    } else {
      values[id] = op == Op::x ? Ends{lower, upper} : line_of(op, a, values[operands[1]]);
    }
  }
  return values[expression_.result().re];
}

}  // namespace kacz::detail
