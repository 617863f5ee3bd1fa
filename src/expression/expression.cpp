#include "expression/expression.hpp"

#include <algorithm>
#include <numeric>

#include "core/numbers.hpp"
#include "kernels/simd.hpp"

namespace kacz::detail {
namespace {

constexpr Index chunk = 240;  // values a node, so that a few dozen nodes stay in the first cache

// The values of a node over a chunk. A constant has one.
struct Operand {
  const double* values;
  bool varies;

  double operator[](Index i) const { return values[varies ? i : 0]; }
};

// Three loops, so that the compiler can vectorise each.
template <class F>
void pairwise(Operand a, Operand b, Index count, double* out, F f) {
  const double first = *a.values, second = *b.values;
  if (!a.varies) {
    for (Index i = 0; i < count; ++i) out[i] = f(first, b.values[i]);
  } else if (!b.varies) {
    for (Index i = 0; i < count; ++i) out[i] = f(a.values[i], second);
  } else {
    for (Index i = 0; i < count; ++i) out[i] = f(a.values[i], b.values[i]);
  }
}

// Computes one node after another over a chunk.
class Machine {
 public:
  Machine(Precision precision, Index count) : fast_(precision == Precision::fast), count_(count) {}

  void run(const Node& node, Operand a, Operand b, Operand c, double* out) {
    const auto each = [&](auto f) { pairwise(a, b, count_, out, f); };
    switch (node.op) {
      case Op::add: return each([](double p, double q) { return p + q; });
      case Op::subtract: return each([](double p, double q) { return p - q; });
      case Op::multiply: return each([](double p, double q) { return p * q; });
      case Op::divide: return each([](double p, double q) { return p / q; });
      case Op::negate: return each([](double p, double) { return -p; });
      case Op::abs: return each([](double p, double) { return std::abs(p); });
      case Op::min: return each([](double p, double q) { return std::min(p, q); });
      case Op::max: return each([](double p, double q) { return std::max(p, q); });
      default:
        if (node.op == Op::power && !b.varies && b[0] == 2) return each([](double p, double) { return p * p; });
        if (fast_ && run_fast(node, a, b, out)) return;
        for (Index i = 0; i < count_; ++i) out[i] = operate(node.op, a[i], b[i], c[i]);
    }
  }

 private:
  bool run_fast(const Node& node, Operand a, Operand b, double* out) {
    if (node.op == Op::sin || node.op == Op::cos) {
      // The two mostly come together, and share their work.
      if (angle_ != node.operands[0] && !simd::sines_and_cosines(a.values, count_, sines_.data(), cosines_.data())) {
        angle_ = absent;
        return false;
      }
      angle_ = node.operands[0];
      std::copy_n((node.op == Op::sin ? sines_ : cosines_).data(), count_, out);
      return true;
    }
    if (node.op == Op::wrap && !b.varies && b[0] == 1) {
      simd::wrap(a.values, count_, out);
      return true;
    }
    return node.op == Op::exp && simd::exponentials(a.values, count_, out);
  }

  bool fast_;
  Index count_;
  NodeId angle_ = absent;
  std::array<double, chunk> sines_;
  std::array<double, chunk> cosines_;
};

}  // namespace

Expression::Expression(const Graph& graph, const Term& result) : result_(result), uses_(graph.uses(result)) {
  constexpr NodeId needed = 0;
  std::vector<NodeId> places(std::max(result.re, result.im) + 1, absent);
  for (const NodeId part : {result.re, result.im}) {
    if (part != absent) places[part] = needed;
  }
  for (auto id = static_cast<NodeId>(places.size()); id-- > 0;) {
    for (const NodeId operand : graph[id].operands) {
      if (places[id] != absent && operand != absent) places[operand] = needed;
    }
  }
  const auto moved = [&](NodeId id) { return id == absent ? absent : places[id]; };
  for (NodeId id = 0; id < std::ssize(places); ++id) {
    if (places[id] == absent) continue;
    places[id] = static_cast<NodeId>(nodes_.size());
    Node& node = nodes_.emplace_back(graph[id]);
    std::ranges::transform(node.operands, node.operands.begin(), moved);
  }
  result_ = {moved(result.re), moved(result.im), result.complex};
  assign_slots();
}

// A slot is free again after the last node that reads it.
void Expression::assign_slots() {
  const auto count = static_cast<NodeId>(nodes_.size());
  std::vector<NodeId> last_reader(count, count);
  for (NodeId id = 0; id < count; ++id) {
    for (const NodeId operand : nodes_[id].operands) {
      if (operand != absent && operand != result_.re && operand != result_.im) last_reader[operand] = id;
    }
  }
  slots_.assign(count, absent);
  std::vector<int> free;
  for (NodeId id = 0; id < count; ++id) {
    if (nodes_[id].uses == 0) continue;
    if (free.empty()) free.push_back(slot_count_++);
    slots_[id] = free.back();
    free.pop_back();
    for (const NodeId operand : nodes_[id].operands) {
      if (operand == absent || slots_[operand] == absent || last_reader[operand] != id) continue;
      free.push_back(slots_[operand]);
      last_reader[operand] = count;
    }
  }
}

Term Expression::copy_into(Graph& graph, NodeId x, NodeId y) const {
  std::vector<NodeId> places;
  const auto moved = [&](NodeId id) { return id == absent ? absent : places[id]; };
  for (const auto& [op, uses, operands, value] : nodes_) {
    if (op == Op::x || op == Op::y) {
      places.push_back(op == Op::x ? x : y);
    } else {
      places.push_back(op == Op::constant ? graph.constant(value)
                                          : graph.make(op, moved(operands[0]), moved(operands[1]), moved(operands[2])));
    }
  }
  return {moved(result_.re), moved(result_.im), result_.complex};
}

Expression Expression::at_parameter(double y) const {
  Graph graph;
  const NodeId x = graph.make(Op::x);
  return {graph, copy_into(graph, x, graph.constant(y))};
}

Expression Expression::exchanged() const {
  Graph graph;
  const NodeId x = graph.make(Op::x), y = graph.make(Op::y);
  return {graph, copy_into(graph, y, x)};
}

Complex Expression::operator()(double x) const {
  thread_local std::vector<double> storage;
  storage.resize(std::max(storage.size(), nodes_.size() + 1));
  double* const values = storage.data() + 1;
  values[absent] = 0;
  for (std::size_t id = 0; id < nodes_.size(); ++id) {
    const auto& [op, uses, operands, value] = nodes_[id];
    if (op == Op::constant || op == Op::x) {
      values[id] = op == Op::x ? x : value;
    } else {
      values[id] = operate(op, values[operands[0]], values[operands[1]], values[operands[2]]);
    }
  }
  return {values[result_.re], values[result_.im]};
}

void Expression::sample(std::span<const double> x, std::span<Complex> values, Precision precision) const {
  static_assert(chunk % simd::padding == 0);
  thread_local std::vector<double> storage;
  storage.resize(std::max<std::size_t>(storage.size(), slot_count_ * chunk));
  double* const slots = storage.data();
  const double zero = 0;
  const auto operand = [&](NodeId id) -> Operand {
    if (id == absent || slots_[id] == absent) return {id == absent ? &zero : &nodes_[id].value, false};
    return {slots + slots_[id] * chunk, true};
  };
  for (Index first = 0; first < std::ssize(x); first += chunk) {
    const Index count = std::min(chunk, std::ssize(x) - first), padded = simd::padded(count);
    Machine machine(precision, precision == Precision::fast ? padded : count);
    for (std::size_t id = 0; id < nodes_.size(); ++id) {
      if (slots_[id] == absent) continue;
      const Node& node = nodes_[id];
      double* const out = slots + slots_[id] * chunk;
      if (node.op == Op::x) {
        std::fill(std::copy_n(&x[first], count, out), out + padded, x[first]);
      } else {
        machine.run(node, operand(node.operands[0]), operand(node.operands[1]), operand(node.operands[2]), out);
      }
    }
    const Operand re = operand(result_.re), im = operand(result_.im);
    if (re.varies && im.varies) {
      for (Index i = 0; i < count; ++i) values[first + i] = {re.values[i], im.values[i]};
    } else {
      for (Index i = 0; i < count; ++i) values[first + i] = {re[i], im[i]};
    }
  }
}

Vector<Complex> Expression::tabulate(Index first, Index count) const {
  Vector<Complex> values(count);
  std::array<double, chunk> x{};
  for (Index done = 0; done < count; done += chunk) {
    const auto length = static_cast<std::size_t>(std::min(chunk, count - done));
    std::iota(x.begin(), x.end(), static_cast<double>(first + done));
    sample({x.data(), length}, {&values[done], length});
  }
  return values;
}

}  // namespace kacz::detail
