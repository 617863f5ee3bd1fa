#pragma once

#include <array>
#include <cstdint>
#include <unordered_map>
#include <vector>

// Expressions as trees of real operations, in which equal parts are shared. Complex arithmetic is spelt out in them.
namespace kacz::detail {

// clang-format off
enum class Op : std::uint8_t {
  constant, x, y,  // the variable, and a parameter
  add, subtract, multiply, divide, power, negate,
  less, less_equal, equal, not_equal, both, either, select,
  min, max, mod, wrap, abs, sign, floor, ceil,
  atan2, hypot, sqrt, exp, log, log2, log10,
  sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh,
  sinc, gamma, besselj, besseli, rand, randn
};
// clang-format on

/// The position of a node in its list. Operands come before what uses them.
using NodeId = int;
inline constexpr NodeId absent = -1;

/// Bits of Node::uses.
inline constexpr unsigned uses_x = 1, uses_y = 2;

struct Node {
  Op op = Op::constant;
  std::uint8_t uses = 0;
  std::array<NodeId, 3> operands{absent, absent, absent};
  double value = 0;  ///< of a constant
};

/// The value of one operation. The second operand of a draw holds the bits of its seed.
double operate(Op op, double a, double b = 0, double c = 0);

/// The same for numbers that do not vary with t. A sine or cosine that only the rounding of π keeps from 0 is 0.
double operate_on_numbers(Op op, double a, double b = 0, double c = 0);

/// A real or complex value. An absent part is exactly 0.
struct Term {
  NodeId re = absent;
  NodeId im = absent;
  bool complex = false;  ///< whether it stems from i, so that its roots and logarithms are the complex ones
};

/// Builds nodes. What is constant is computed at once, and nothing is ever regrouped, which would move and blur
/// singularities.
class Graph {
 public:
  NodeId constant(double value) { return intern({.value = value}); }
  NodeId make(Op op, NodeId a = absent, NodeId b = absent, NodeId c = absent);

  const Node& operator[](NodeId id) const { return nodes_[id]; }
  const std::vector<Node>& nodes() const { return nodes_; }
  bool is_constant(NodeId id) const { return id == absent || nodes_[id].uses == 0; }
  unsigned uses(NodeId id) const { return id == absent ? 0 : nodes_[id].uses; }
  unsigned uses(const Term& term) const { return uses(term.re) | uses(term.im); }
  /// How many nodes are not constant.
  std::size_t operations() const { return operations_; }

  /// Arithmetic in which an operand may be absent.
  NodeId plus(NodeId a, NodeId b) { return a == absent || b == absent ? std::max(a, b) : make(Op::add, a, b); }
  NodeId negative(NodeId a) { return a == absent ? absent : make(Op::negate, a); }
  NodeId minus(NodeId a, NodeId b) {
    return a == absent || b == absent ? plus(a, negative(b)) : make(Op::subtract, a, b);
  }
  NodeId times(NodeId a, NodeId b) { return a == absent || b == absent ? absent : make(Op::multiply, a, b); }
  NodeId over(NodeId a, NodeId b) { return a == absent ? absent : make(Op::divide, a, b); }
  NodeId present(NodeId a) { return a == absent ? constant(0) : a; }

 private:
  using Key = std::array<std::uint64_t, 2>;
  struct Hash {
    std::size_t operator()(const Key& key) const {
      return (key[0] * 0x9e3779b97f4a7c15 >> 7) ^ key[1] * 0xbf58476d1ce4e5b9;
    }
  };

  NodeId intern(const Node& node);

  std::vector<Node> nodes_;
  std::unordered_map<Key, NodeId, Hash> known_;
  std::size_t operations_ = 0;
};

}  // namespace kacz::detail
