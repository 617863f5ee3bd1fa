#pragma once

#include <optional>

#include "expression/expression.hpp"
#include "expression/syntax.hpp"
#include "expression/terms.hpp"

namespace kacz::detail {

/// Thrown where the bounds of a sum depend on the parameter y, so that there is no one tree for all its values.
struct NeedsParameter {};

/// Gives a source's names their meaning, unrolls its sums, and builds its tree.
class Compiler {
 public:
  explicit Compiler(const Source& source) : source_(source), terms_(graph_), memos_(source.definitions.size()) {}
  Compiler(const Compiler&) = delete;
  Compiler& operator=(const Compiler&) = delete;

  /// Declares a variable.
  void bind(std::string name, NodeId node);
  /// Declares a time, which is `node` (Op::x or Op::y) for the period 1.
  void bind_time(std::string name, Op node);
  /// Declares the index n and its frequency k = 0, 1, −1, 2, ….
  void bind_index(NodeId n);

  Term compile(const Syntax& syntax);
  Expression expression(const Syntax& syntax) { return {graph_, compile(syntax)}; }

  /// What a name stands for, where --let defines it; else the syntax itself.
  const Syntax& expanded(const Syntax& syntax) const;

  Graph& graph() { return graph_; }
  Terms& terms() { return terms_; }

 private:
  using Binding = std::pair<std::string, NodeId>;

  Term named(const std::string& name);
  Term defined(std::size_t place);
  Term chain(const Syntax& syntax);
  Term combine(const std::string& symbol, const Term& a, const Term& b);
  Term call(const Syntax& syntax);
  Term choice(const Syntax& syntax);
  Term series(const Syntax& syntax);
  Term folded(const std::string& name, const std::vector<Term>& arguments);
  std::optional<Term> derived(const std::string& name, const Term& a);
  NodeId real(const Term& term, std::string_view user);
  bool is_series(const Syntax& syntax) const;
  [[noreturn]] void refuse_work() const;

  const Source& source_;
  Graph graph_;
  Terms terms_;
  std::vector<Binding> variables_;
  std::vector<Binding> indices_;  // of the sums that are being unrolled
  std::vector<std::optional<Term>> memos_;
  std::size_t visible_ = std::numeric_limits<std::size_t>::max();  // definitions that may be used here
  std::size_t outer_indices_ = 0;                                  // those of sums outside the present definition
  Index captures_ = 0;                                             // how often a definition has used one of those
  Index work_ = 0;
  Index depth_ = 0;
};

/// The function of x = t / period that a text in t describes.
Expression compile_expression(const std::string& text, const Definitions& definitions = {}, double period = 1);

}  // namespace kacz::detail
