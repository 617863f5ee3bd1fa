#include "expression/graph.hpp"

#include <bit>

namespace kacz::detail {

NodeId Graph::make(Op op, NodeId a, NodeId b, NodeId c) {
  if (op == Op::x || op == Op::y) return intern({op, static_cast<std::uint8_t>(op == Op::x ? uses_x : uses_y)});
  const auto value = [this](NodeId id) { return id == absent ? 0 : nodes_[id].value; };
  const unsigned used = uses(a) | uses(b) | uses(c);
  if (used == 0) return constant(operate_on_numbers(op, value(a), value(b), value(c)));
  if (op == Op::select && is_constant(a)) return value(a) != 0 ? b : c;
  if (op == Op::multiply && is_constant(a) && value(a) == 1) return b;
  if ((op == Op::multiply || op == Op::divide) && is_constant(b) && value(b) == 1) return a;
  return intern({op, static_cast<std::uint8_t>(used), {a, b, c}});
}

NodeId Graph::intern(const Node& node) {
  const auto pack = [](NodeId high, NodeId low) { return std::bit_cast<std::uint64_t>(std::array{high, low}); };
  const Key key{
      node.op == Op::constant ? std::bit_cast<std::uint64_t>(node.value) : pack(node.operands[0], node.operands[1]),
      pack(node.operands[2], static_cast<NodeId>(node.op))};
  const auto [place, added] = known_.try_emplace(key, static_cast<NodeId>(nodes_.size()));
  if (added) {
    nodes_.push_back(node);
    operations_ += node.uses != 0 ? 1 : 0;
  }
  return place->second;
}

}  // namespace kacz::detail
