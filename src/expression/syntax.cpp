#include "expression/syntax.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <tao/pegtl.hpp>
#include <tao/pegtl/contrib/parse_tree.hpp>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/text.hpp"

namespace kacz::detail {
namespace {

namespace grammar {

using namespace tao::pegtl;

template <class Rule>
struct Token : seq<Rule, star<space>> {};
template <char Character>
struct Mark : Token<one<Character>> {};

// Every way back into the grammar passes through here, which bounds the stack.
template <class Rule>
struct Nested : seq<Rule> {
  template <apply_mode A, rewind_mode M, template <class...> class Action, template <class...> class Control,
            class Input, class... States>
  static bool match(Input& in, States&&... states) {
    if (++in.private_depth > limits::expression_depth) throw std::length_error("nested");
    const bool matched = seq<Rule>::template match<A, M, Action, Control>(in, states...);
    --in.private_depth;
    return matched;
  }
};

template <class Symbol>
struct Infix : seq<Symbol> {};
template <class Part, class Symbol>
struct Chain : seq<Part, star_must<Token<Infix<Symbol>>, Part>> {};

struct Choice;
struct Signed;
struct Inner : Nested<Choice> {};
struct Number : seq<sor<seq<plus<digit>, opt<one<'.'>, star<digit>>>, seq<one<'.'>, plus<digit>>>,
                    opt<one<'e', 'E'>, opt<one<'+', '-'>>, plus<digit>>> {};
struct Name : identifier {};
struct Call : seq<Token<Name>, opt_must<Mark<'('>, Inner, star_must<Mark<','>, Inner>, Mark<')'>>> {};
struct Atom : sor<Token<Number>, Call, if_must<Mark<'('>, Inner, Mark<')'>>> {};
struct Power : seq<Atom, opt_must<Token<sor<one<'^'>, two<'*'>>>, Nested<Signed>>> {};
struct Negative : if_must<Mark<'-'>, Nested<Signed>> {};
struct Signed : sor<Negative, if_must<Mark<'+'>, Nested<Signed>>, Power> {};
using Product = Chain<Signed, one<'*', '/'>>;
using Sum = Chain<Product, one<'+', '-'>>;
using Comparison = Chain<Sum, sor<seq<one<'<', '>', '=', '!'>, one<'='>>, one<'<', '>'>>>;
using Either = Chain<Chain<Comparison, two<'&'>>, two<'|'>>;
struct Choice : seq<Either, opt_must<Mark<'?'>, Inner, Mark<':'>, Inner>> {};
struct Whole : must<star<space>, Choice, eof> {};

// A node with one child stands for that child.
template <class Rule>
struct Kept : parse_tree::selector<Rule, parse_tree::store_content::on<Number, Name, Negative>,
                                   parse_tree::fold_one::on<Call, Power, Choice>> {};
template <class Symbol>
struct Kept<Infix<Symbol>> : parse_tree::store_content {};
template <class Part, class Symbol>
struct Kept<Chain<Part, Symbol>> : parse_tree::fold_one {};

}  // namespace grammar

Syntax converted(const tao::pegtl::parse_tree::node& node) {
  using enum Syntax::Kind;
  if (node.is_type<grammar::Number>()) return {.kind = number, .number = *parse_real(node.string_view())};
  if (node.is_type<grammar::Name>()) return {.kind = name, .name = node.string()};
  Syntax syntax{.kind = call};
  std::size_t first = 0;
  if (node.is_type<grammar::Call>()) {
    syntax.name = node.children[first++]->string();
  } else if (node.is_type<grammar::Negative>() || node.is_type<grammar::Power>() || node.is_type<grammar::Choice>()) {
    syntax.name = std::array{"-", "^", "?"}.at(node.children.size() - 1);
  } else {
    syntax.kind = chain;
  }
  for (std::size_t i = first; i < node.children.size(); ++i) {
    if (syntax.kind == chain && i % 2 == 1) {
      syntax.operators.push_back(node.children[i]->string());
    } else {
      syntax.parts.push_back(converted(*node.children[i]));
    }
  }
  return syntax;
}

std::string unexpected(std::string_view text, std::size_t at) {
  if (at >= text.size()) return trim(text).empty() ? "it is empty" : "it ends too soon; is a bracket left open?";
  const auto c = static_cast<unsigned char>(text[at]);
  if (c == '"' || c == '\'' || c < ' ' || c > '~') {
    return "an expression has no quotes, and plain ASCII only (write pi, - and ^)";
  }
  std::string hint;
  if (c == '=') hint = "; equality is ==";
  if (c == ',') hint = "; a comma separates arguments, so write decimals with a point";
  if (c == '(' || std::isalnum(c) != 0) hint = "; a product needs its *";
  return fmt::format("unexpected '{}' at position {}{}", text[at], at + 1, hint);
}

[[noreturn]] void refuse_text(std::string_view text, std::string_view reason) {
  throw InputError(fmt::format("cannot read {}: {}", quote(text), reason));
}

void require_short(std::string_view text) {
  if (std::ssize(text) <= limits::expression) return;
  throw InputError(fmt::format("the expression has {} characters; the limit is {}", text.size(), limits::expression));
}

Definition parse_definition(std::string_view text, const std::vector<Definition>& earlier) {
  const std::size_t equals = text.find('=');
  const std::string name(trim(text.substr(0, equals)));
  tao::pegtl::memory_input input(name, "");
  if (equals == std::string_view::npos || !tao::pegtl::parse<grammar::seq<grammar::Name, grammar::eof>>(input)) {
    throw InputError(fmt::format("expected NAME=EXPR, got {}", quote(text)));
  }
  if (std::ranges::count(std::array{"t", "n", "k", "i", "e", "pi", "I"}, name) > 0) {
    throw InputError(fmt::format("the name '{}' already has a meaning; choose another", name));
  }
  if (std::ranges::count(earlier, name, &Definition::name) > 0) {
    throw InputError(fmt::format("'{}' is defined twice", name));
  }
  const std::string_view value = trim(text.substr(equals + 1));
  return {name, std::string(value), parse_syntax(value)};
}

}  // namespace

Syntax parse_syntax(std::string_view text) {
  require_short(text);
  try {
    tao::pegtl::memory_input input(text.data(), text.size(), "");
    return converted(*tao::pegtl::parse_tree::parse<grammar::Whole, grammar::Kept>(input)->children.front());
  } catch (const tao::pegtl::parse_error& error) {
    refuse_text(text, unexpected(text, error.positions().front().byte));
  } catch (const std::length_error&) {
    refuse_text(text, fmt::format("it is nested deeper than the limit of {} levels", limits::expression_depth));
  }
}

std::vector<Definition> parse_definitions(std::string_view let) {
  std::vector<Definition> definitions;
  try {
    require_short(let);
    for (const std::string_view text : split(let, ';')) {
      if (!text.empty()) definitions.push_back(parse_definition(text, definitions));
    }
  } catch (const InputError& error) {
    throw OptionError("let", error.what());
  }
  return definitions;
}

std::string joined_definitions(const std::vector<Definition>& definitions) {
  std::string let;
  for (const Definition& definition : definitions)
    let += fmt::format("{}{}={}", let.empty() ? "" : "; ", definition.name, definition.text);
  return let;
}

Source::Source(std::string written, const Definitions& given, double length)
    : text(std::move(written)),
      syntax(parse_syntax(text)),
      definitions(parse_definitions(given.let)),
      seed(given.seed),
      period(length) {}

void Source::refuse(std::string_view reason) const { refuse_text(text, reason); }

}  // namespace kacz::detail
