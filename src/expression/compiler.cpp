#include "expression/compiler.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include <fmt/format.h>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"

namespace kacz::detail {
namespace {

constexpr Index visits_a_term = 8;  // a generous count of the parts of an ordinary term

const std::map<std::string, Op>& single_operations() {
  static const std::map<std::string, Op> table{
      {"abs", Op::abs},     {"sign", Op::sign},   {"floor", Op::floor}, {"ceil", Op::ceil},  {"sqrt", Op::sqrt},
      {"exp", Op::exp},     {"log", Op::log},     {"ln", Op::log},      {"log2", Op::log2},  {"log10", Op::log10},
      {"sin", Op::sin},     {"cos", Op::cos},     {"tan", Op::tan},     {"asin", Op::asin},  {"acos", Op::acos},
      {"atan", Op::atan},   {"sinh", Op::sinh},   {"cosh", Op::cosh},   {"tanh", Op::tanh},  {"asinh", Op::asinh},
      {"acosh", Op::acosh}, {"atanh", Op::atanh}, {"sinc", Op::sinc},   {"gamma", Op::gamma}};
  return table;
}

const std::map<std::string, Op>& reciprocal_operations() {
  static const std::map<std::string, Op> table{
      {"cot", Op::tan}, {"sec", Op::cos}, {"csc", Op::sin}, {"coth", Op::tanh}};
  return table;
}

const std::map<std::string, Op>& paired_operations() {
  static const std::map<std::string, Op> table{
      {"mod", Op::mod}, {"atan2", Op::atan2}, {"besselj", Op::besselj}, {"besseli", Op::besseli}};
  return table;
}

constexpr std::array derived_names{"conj", "re", "im", "arg", "wrap", "rint", "rand", "randn"};
constexpr std::array list_names{"min", "max", "sum", "avg"};

std::vector<std::string> function_names() {
  std::vector<std::string> names{"prod"};
  for (const auto* table : {&single_operations(), &reciprocal_operations(), &paired_operations()}) {
    for (const auto& entry : *table) names.push_back(entry.first);
  }
  names.insert(names.end(), derived_names.begin(), derived_names.end());
  names.insert(names.end(), list_names.begin(), list_names.end());
  return names;
}

bool is_comparison(const std::string& symbol) {
  return std::string_view("<>=!").find(symbol[0]) != std::string_view::npos;
}

}  // namespace

void Compiler::bind(std::string name, NodeId node) { variables_.emplace_back(std::move(name), node); }

void Compiler::bind_time(std::string name, Op node) {
  const NodeId unit = graph_.make(node);
  bind(std::move(name), graph_.times(unit, graph_.constant(source_.period)));
}

void Compiler::bind_index(NodeId n) {
  const NodeId half = graph_.times(n, graph_.constant(0.5)), up = graph_.make(Op::ceil, half);
  const NodeId down = graph_.minus(graph_.constant(0), half);
  bind("n", n);
  bind("k", graph_.make(Op::select, graph_.minus(up, half), up, down));
}

const Syntax& Compiler::expanded(const Syntax& syntax) const {
  const Syntax* meaning = &syntax;
  for (auto last = source_.definitions.rbegin(); last != source_.definitions.rend(); ++last) {
    if (meaning->kind == Syntax::Kind::name && meaning->name == last->name) meaning = &last->syntax;
  }
  return *meaning;
}

void Compiler::refuse_work() const {
  source_.refuse(
      fmt::format("written out, its sums pass the limit of {} operations on a variable, or of about {} terms",
                  limits::expression_operations, limits::expression_terms));
}

Term Compiler::compile(const Syntax& syntax) {
  if (++work_ > visits_a_term * limits::expression_terms || std::ssize(graph_.nodes()) > 4 * limits::expression_terms ||
      static_cast<Index>(graph_.operations()) > limits::expression_operations) {
    refuse_work();
  }
  if (syntax.kind == Syntax::Kind::number) return terms_.number(syntax.number);
  if (++depth_ > 4 * limits::expression_depth)
    source_.refuse("with its definitions, it is nested deeper than the limit");
  const Term term = syntax.kind == Syntax::Kind::name
                        ? named(syntax.name)
                        : (syntax.kind == Syntax::Kind::chain ? chain(syntax) : call(syntax));
  --depth_;
  return term;
}

// A definition sees the index of a sum around its use only where that name means nothing else.
Term Compiler::named(const std::string& name) {
  const auto index = std::ranges::find(indices_.rbegin(), indices_.rend(), name, &Binding::first);
  const auto enclosing = static_cast<std::size_t>(indices_.rend() - index);
  if (enclosing > outer_indices_) return {index->second};
  const auto variable = std::ranges::find(variables_, name, &Binding::first);
  const std::size_t place =
      std::ranges::find(source_.definitions, name, &Definition::name) - source_.definitions.begin();
  const bool is_defined = place < source_.definitions.size();
  if (variable != variables_.end()) {
    if (is_defined) source_.refuse(fmt::format("'{}' is a variable here, and is also defined by --let", name));
    return {variable->second};
  }
  if (is_defined && place < visible_) return defined(place);
  if (name == "pi" || name == "e") return terms_.number(name == "pi" ? pi : std::numbers::e);
  if (name == "i") return terms_.imaginary_unit();
  if (enclosing > 0) {
    ++captures_;
    return {index->second};
  }
  if (is_defined) source_.refuse(fmt::format("'{}' is used before --let has defined it", name));
  if (std::ranges::count(function_names(), name) > 0)
    source_.refuse(fmt::format("{} needs its argument in brackets", name));
  std::string known;
  for (const Binding& binding : variables_) known += binding.first + ", ";
  source_.refuse(fmt::format("unknown name {}; the names here are {}pi, e, i and those of --let", quote(name), known));
}

Term Compiler::defined(std::size_t place) {
  if (memos_[place]) return *memos_[place];
  const std::size_t visible = std::exchange(visible_, place), outer = std::exchange(outer_indices_, indices_.size());
  const Index captures = captures_;
  const Term term = compile(source_.definitions[place].syntax);
  visible_ = visible;
  outer_indices_ = outer;
  if (captures == captures_) memos_[place] = term;
  return term;
}

NodeId Compiler::real(const Term& term, std::string_view user) {
  if (term.im != absent)
    source_.refuse(fmt::format("{} takes real numbers, and this one is complex; use re, im or abs", user));
  return graph_.present(term.re);
}

Term Compiler::combine(const std::string& symbol, const Term& a, const Term& b) {
  if (symbol == "+") return terms_.add(a, b);
  if (symbol == "-") return terms_.subtract(a, b);
  if (symbol == "*") return terms_.multiply(a, b);
  if (symbol == "/") return terms_.divide(a, b);
  NodeId left = real(a, symbol), right = real(b, symbol);
  if (symbol[0] == '>') std::swap(left, right);
  static const std::map<std::string, Op> table{{"<", Op::less},        {"<=", Op::less_equal}, {">", Op::less},
                                               {">=", Op::less_equal}, {"==", Op::equal},      {"!=", Op::not_equal},
                                               {"&&", Op::both},       {"||", Op::either}};
  return {graph_.make(table.at(symbol), left, right)};
}

Term Compiler::chain(const Syntax& syntax) {
  Term result = compile(syntax.parts[0]), previous = result;
  for (std::size_t i = 0; i < syntax.operators.size(); ++i) {
    const std::string& symbol = syntax.operators[i];
    const Term next = compile(syntax.parts[i + 1]);
    // a < b < c means a < b and b < c.
    result = i > 0 && is_comparison(symbol) ? combine("&&", result, combine(symbol, previous, next))
                                            : combine(symbol, result, next);
    previous = next;
  }
  return result;
}

Term Compiler::choice(const Syntax& syntax) {
  const NodeId condition = real(compile(syntax.parts[0]), "a condition");
  if (graph_.is_constant(condition)) return compile(syntax.parts[graph_[condition].value != 0 ? 1 : 2]);
  const Term yes = compile(syntax.parts[1]), no = compile(syntax.parts[2]);
  const auto pick = [&](NodeId a, NodeId b) {
    if (a == b) return a;
    const NodeId first = graph_.present(a);
    return graph_.make(Op::select, condition, first, graph_.present(b));
  };
  return {pick(yes.re, no.re), pick(yes.im, no.im), yes.complex || no.complex};
}

// With a number or t in front, sum(a, b, c, d) adds its four arguments.
bool Compiler::is_series(const Syntax& syntax) const {
  const Syntax& first = syntax.parts[0];
  const bool indexed = syntax.parts.size() == 4 && first.kind == Syntax::Kind::name && first.name != "t" &&
                       first.name != "pi" && first.name != "e";
  if (syntax.name == "prod" && !indexed) source_.refuse("a product is written prod(j, from, to, term)");
  return indexed && (syntax.name == "sum" || syntax.name == "prod");
}

Term Compiler::series(const Syntax& syntax) {
  const auto bound = [&](const Syntax& part) {
    const NodeId node = real(compile(part), "a bound of " + syntax.name);
    if (graph_.uses(node) == uses_y) throw NeedsParameter();
    // Up to −∞, as log2(n) is at n = 0, there are no terms.
    const double value = &part == &syntax.parts[2] ? std::max(graph_[node].value, -0x1p52) : graph_[node].value;
    if (!graph_.is_constant(node) || value != std::round(value) || std::abs(value) > 0x1p52) {
      source_.refuse(fmt::format("the bounds of {} must be whole numbers that do not depend on t", syntax.name));
    }
    return static_cast<Index>(value);
  };
  const Index from = bound(syntax.parts[1]), to = bound(syntax.parts[2]);
  if (to - from >= limits::expression_terms) refuse_work();
  const bool adds = syntax.name == "sum";
  Term result = terms_.number(adds ? 0 : 1);
  indices_.emplace_back(syntax.parts[0].name, absent);
  for (Index j = from; j <= to; ++j) {
    indices_.back().second = graph_.constant(static_cast<double>(j));
    const Term term = compile(syntax.parts[3]);
    result = j == from ? term : combine(adds ? "+" : "*", result, term);
  }
  indices_.pop_back();
  return result;
}

Term Compiler::folded(const std::string& name, const std::vector<Term>& arguments) {
  Term result = arguments[0];
  for (const Term& next : std::span(arguments).subspan(1)) {
    if (name == "sum" || name == "avg") {
      result = terms_.add(result, next);
    } else {
      const NodeId first = real(result, name);
      result = {graph_.make(name == "min" ? Op::min : Op::max, first, real(next, name))};
    }
  }
  return name == "avg" ? terms_.divide(result, terms_.number(static_cast<double>(arguments.size()))) : result;
}

std::optional<Term> Compiler::derived(const std::string& name, const Term& a) {
  if (name == "-") return terms_.negate(a);
  if (name == "conj") return terms_.conjugate(a);
  if (name == "re" || name == "im") return Term{graph_.present(name == "re" ? a.re : a.im)};
  if (name == "arg") return terms_.argument(a);
  if (const auto found = reciprocal_operations().find(name); found != reciprocal_operations().end()) {
    const Term below = *terms_.function(found->second, a);
    return terms_.divide(terms_.number(1), below);
  }
  if (const auto found = single_operations().find(name); found != single_operations().end()) {
    const std::optional<Term> term = terms_.function(found->second, a);
    return term ? term : Term{graph_.make(found->second, real(a, name))};
  }
  if (std::ranges::count(derived_names, name) == 0) return std::nullopt;
  const NodeId x = real(a, name);
  if (name == "wrap") return Term{graph_.make(Op::wrap, x, graph_.constant(source_.period))};
  if (name == "rint") return Term{graph_.make(Op::floor, graph_.plus(x, graph_.constant(0.5)))};
  if (graph_.is_constant(x) && graph_[x].value != std::round(graph_[x].value)) {
    source_.refuse(fmt::format("{} takes a whole number, not {}", name, graph_[x].value));
  }
  return Term{
      graph_.make(name == "rand" ? Op::rand : Op::randn, x, graph_.constant(std::bit_cast<double>(source_.seed)))};
}

Term Compiler::call(const Syntax& syntax) {
  const std::string& name = syntax.name;
  if (name == "?") return choice(syntax);
  if (is_series(syntax)) return series(syntax);
  std::vector<Term> arguments;
  for (const Syntax& part : syntax.parts) arguments.push_back(compile(part));
  if (name == "^") return terms_.power(arguments[0], arguments[1]);
  if (std::ranges::count(list_names, name) > 0) return folded(name, arguments);
  const auto paired = paired_operations().find(name);
  const bool takes_two = paired != paired_operations().end();
  if (takes_two && arguments.size() == 2) {
    const NodeId first = real(arguments[0], name);
    return {graph_.make(paired->second, first, real(arguments[1], name))};
  }
  if (const auto term = arguments.size() == 1 ? derived(name, arguments[0]) : std::nullopt) return *term;
  if (std::ranges::count(function_names(), name) > 0) {
    source_.refuse(fmt::format("{} takes {}, not {}", name, counted(takes_two ? 2 : 1, "argument"), arguments.size()));
  }
  source_.refuse(fmt::format("unknown function {}; did you mean {}? A product needs its *", quote(name),
                             quote(nearest(name, function_names()))));
}

Expression compile_expression(const std::string& text, const Definitions& definitions, double period) {
  const Source source(text, definitions, period);
  Compiler compiler(source);
  compiler.bind_time("t", Op::x);
  return compiler.expression(source.syntax);
}

}  // namespace kacz::detail
