#pragma once

#include <span>

#include <kacz/core/types.hpp>

#include "expression/graph.hpp"
#include "kernels/simd.hpp"

namespace kacz::detail {

/// How many values are computed.
enum class Precision {
  standard,  ///< with the standard library's functions, as a single value is
  fast,      ///< with SIMD ones, which are off by a few roundings of their argument more
  numbers,   ///< as constants are: see operate_on_numbers
  loose      ///< as `fast`, with powers and roots as exp(b log a), which may miss a whole number
};

/// A real or complex function of x, cut out of a graph. It is immutable, and safe to share between threads.
class Expression {
 public:
  Expression(const Graph& graph, const Term& result);

  /// The same tree in another graph, with these nodes for x and y.
  Term copy_into(Graph& graph, NodeId x, NodeId y) const;
  /// The function of x that is left when y is fixed. Only such a function can be evaluated.
  Expression at_parameter(double y) const;
  /// The one with x and y exchanged.
  Expression exchanged() const;

  Complex operator()(double x) const;
  void sample(std::span<const double> x, std::span<Complex> values, Precision precision = Precision::standard) const;
  /// The values at x = first, first + 1, ….
  Vector<Complex> tabulate(Index first, Index count) const;
  /// Their real parts.
  void tabulate(Index first, std::span<double> values, Precision precision) const;

  bool is_real() const { return result_.im == absent; }
  unsigned uses() const { return uses_; }
  const std::vector<Node>& nodes() const { return nodes_; }
  const Term& result() const { return result_; }

 private:
  void assign_slots();
  // The parts of the values at up to a chunk of points, until this thread's next call. They may be x itself.
  std::array<simd::Operand, 2> evaluate(std::span<const double> x, Precision precision) const;

  std::vector<Node> nodes_;
  Term result_;
  unsigned uses_;
  std::vector<int> slots_;  // where `sample` keeps each node's values
  int slot_count_ = 0;
};

}  // namespace kacz::detail
