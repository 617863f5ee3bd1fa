#include "expression/expression.hpp"

#include <algorithm>
#include <numeric>

#include "core/numbers.hpp"
#include "kernels/simd.hpp"

namespace kacz::detail {
namespace {

constexpr Index chunk = 256;                        // values a node, so that two dozen nodes stay in the first cache
constexpr Index slot_size = chunk + simd::padding;  // no power of two, at which slots would compete for cache lines

using simd::Operand;

std::array<double, chunk> counting_from(Index first) {
  static constexpr std::array<double, chunk> ramp = [] {
    std::array<double, chunk> numbers{};
    std::iota(numbers.begin(), numbers.end(), 0.0);
    return numbers;
  }();
  const auto start = static_cast<double>(first);
  std::array<double, chunk> x;
  simd::arithmetic(simd::Arithmetic::add, {ramp.data(), true}, {&start, false}, chunk, x.data());
  return x;
}

// Computes one node after another over a chunk.
class Machine {
 public:
  Machine(Precision precision, Index count)
      : operate_(precision == Precision::numbers ? operate_on_numbers : operate),
        loose_(precision == Precision::loose),
        fast_(loose_ || precision == Precision::fast),
        count_(count),
        padded_(simd::padded(count)) {}

  void run(const Node& node, bool paired, Operand a, Operand b, Operand c, double* out) {
    using enum simd::Arithmetic;
    static constexpr double minus_one = -1, half = 0.5;
    const auto apply = [&](simd::Arithmetic op, Operand second) { simd::arithmetic(op, a, second, padded_, out); };
    const auto is = [](Operand operand, double value) { return !operand.varies && operand[0] == value; };
    if (node.op == Op::add) return apply(add, b);
    if (node.op == Op::subtract) return apply(subtract, b);
    if (node.op == Op::multiply) return apply(multiply, b);
    const bool by_number = !b.varies && std::abs(b[0]) > 1e-100 && std::abs(b[0]) < 1e100;
    if (node.op == Op::divide) return apply(loose_ && by_number ? scale_down : divide, b);
    if (node.op == Op::negate) return apply(multiply, {&minus_one, false});
    if (node.op == Op::abs) return apply(abs, b);
    if (node.op == Op::power && is(b, 2)) return apply(multiply, a);
    if (node.op == Op::wrap && is(b, 1)) return apply(wrap, b);
    if (loose_ && node.op == Op::power && simd::powers(a, b, padded_, out)) return;
    if (loose_ && node.op == Op::sqrt && simd::powers(a, {&half, false}, padded_, out)) return;
    if (fast_ && node.op == Op::exp && simd::exponentials(a.values, padded_, out)) return;
    if (fast_ && (node.op == Op::sin || node.op == Op::cos) && run_circular(node, paired, a, out)) return;
    for (Index i = 0; i < count_; ++i) out[i] = operate_(node.op, a[i], b[i], c[i]);
    std::fill(out + count_, out + padded_, out[0]);
  }

 private:
  // A cosine is `paired` where the sine of its angle comes next, as in exp(iθ), and the two share their work.
  bool run_circular(const Node& node, bool paired, Operand a, double* out) {
    if (angle_ == node.operands[0]) {
      std::copy_n(other_.data(), padded_, out);
      return true;
    }
    const bool sine = node.op == Op::sin;
    if (!paired) return simd::sines_or_cosines(a.values, !sine, padded_, out);
    const bool done =
        simd::sines_and_cosines(a.values, padded_, sine ? out : other_.data(), sine ? other_.data() : out);
    angle_ = done ? node.operands[0] : absent;
    return done;
  }

  double (*operate_)(Op, double, double, double);
  bool loose_;
  bool fast_;
  Index count_;
  Index padded_;
  NodeId angle_ = absent;
  alignas(64) std::array<double, chunk> other_;  // the function of that angle which has yet to be asked for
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

std::array<Operand, 2> Expression::evaluate(std::span<const double> x, Precision precision) const {
  static_assert(chunk % simd::padding == 0);
  thread_local Vector<double> storage;
  if (storage.size() < slot_count_ * slot_size) storage.resize(slot_count_ * slot_size);
  double* const slots = storage.data();
  static constexpr double zero = 0;
  const bool is_padded = std::ssize(x) % simd::padding == 0;
  const auto operand = [&](NodeId id) -> Operand {
    if (id == absent || slots_[id] == absent) return {id == absent ? &zero : &nodes_[id].value, false};
    if (is_padded && nodes_[id].op == Op::x) return {x.data(), true};
    return {slots + slots_[id] * slot_size, true};
  };
  Machine machine(precision, std::ssize(x));
  for (std::size_t id = 0; id < nodes_.size(); ++id) {
    if (slots_[id] == absent) continue;
    const Node& node = nodes_[id];
    double* const out = slots + slots_[id] * slot_size;
    if (node.op == Op::x) {
      if (!is_padded) std::fill(std::ranges::copy(x, out).out, out + simd::padded(std::ssize(x)), x[0]);
    } else {
      const bool paired =
          id + 1 < nodes_.size() && nodes_[id + 1].op == Op::sin && nodes_[id + 1].operands == node.operands;
      machine.run(node, paired, operand(node.operands[0]), operand(node.operands[1]), operand(node.operands[2]), out);
    }
  }
  return {operand(result_.re), operand(result_.im)};
}

void Expression::sample(std::span<const double> x, std::span<Complex> values, Precision precision) const {
  for (Index first = 0; first < std::ssize(x); first += chunk) {
    const Index count = std::min(chunk, std::ssize(x) - first);
    const auto [re, im] = evaluate(x.subspan(first, count), precision);
    simd::interleave(re, im, count, reinterpret_cast<double*>(&values[first]));
  }
}

Vector<Complex> Expression::tabulate(Index first, Index count) const {
  Vector<Complex> values(count);
  for (Index done = 0; done < count; done += chunk) {
    const auto length = static_cast<std::size_t>(std::min(chunk, count - done));
    sample({counting_from(first + done).data(), length}, {&values[done], length}, Precision::numbers);
  }
  return values;
}

void Expression::tabulate(Index first, std::span<double> values, Precision precision) const {
  for (Index done = 0; done < std::ssize(values); done += chunk) {
    const std::span part = values.subspan(done, std::min(chunk, std::ssize(values) - done));
    const std::array<double, chunk> x = counting_from(first + done);
    const Operand re = evaluate({x.data(), part.size()}, precision)[0];
    re.varies ? std::copy_n(re.values, part.size(), part.begin()) : std::fill_n(part.begin(), part.size(), re[0]);
  }
}

}  // namespace kacz::detail
