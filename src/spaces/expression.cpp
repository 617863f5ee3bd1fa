#include "spaces/expression.hpp"

#include <algorithm>
#include <array>
#include <mutex>

#include <fmt/format.h>
#include <muParser.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"

namespace kacz::detail {
namespace {

struct Compiled {
  std::mutex mutex;  // a parser evaluates on its own stack
  mu::Parser parser;
  double t = 0;
};

// muparser would take "t = 7" as an assignment.
bool assigns(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i + 1 < text.size() && text[i + 1] == '=' && std::string_view("<>!=").find(text[i]) != std::string_view::npos) {
      ++i;
    } else if (text[i] == '=') {
      return true;
    }
  }
  return false;
}

// Reads ** as ^, and allows the blank in "sin (t)", at which muparser stops.
std::string normalized(std::string_view text) {
  std::string result;
  for (const char c : text) {
    while (c == '(' && result.ends_with(' ')) result.pop_back();
    if (c == '*' && result.ends_with('*')) {
      result.back() = '^';
    } else {
      result += c == '\n' || c == '\t' || c == '\r' ? ' ' : c;
    }
  }
  return result;
}

void define_names(Compiled& compiled) {
  mu::Parser& parser = compiled.parser;
  parser.ClearConst();  // its own _pi has 13 digits
  parser.DefineConst("pi", pi);
  parser.DefineConst("e", std::numbers::e);
  parser.DefineVar("t", &compiled.t);
  parser.DefineFun("floor", +[](double x) { return std::floor(x); });
  parser.DefineFun("ceil", +[](double x) { return std::ceil(x); });
  parser.DefineFun("sinc", +[](double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); });
  parser.EnableOptimizer(false);  // it regroups (t − a) · b as b t − a b, which moves and blurs singularities
}

}  // namespace

bool has_branches(const std::string& text) {
  constexpr std::array marks{"abs", "sign", "min", "max", "floor", "ceil", "rint", "<", ">", "="};
  return std::ranges::any_of(marks, [&](const char* mark) { return text.find(mark) != std::string::npos; });
}

std::function<double(double)> compile_expression(const std::string& text) {
  if (std::ssize(text) > limits::expression) {
    throw InputError(fmt::format("the expression has {} characters; the limit is {}", text.size(), limits::expression));
  }
  const auto refuse = [&](std::string_view reason) {
    throw InputError(fmt::format("cannot read {}: {}", quote(text), reason));
  };
  if (assigns(text)) refuse("an expression in t has no '='");
  if (std::ranges::any_of(text, [](unsigned char c) { return c == '"' || c == 0 || c > 126; })) {
    refuse("an expression has no quotes, and plain ASCII only (write pi, - and ^)");
  }
  auto compiled = std::make_shared<Compiled>();
  try {
    define_names(*compiled);
    compiled->parser.SetExpr(normalized(text));
    compiled->parser.Eval();
    if (compiled->parser.GetNumResults() != 1) refuse("a comma separates arguments; write decimals with a point");
  } catch (const mu::ParserError& error) {
    refuse(error.GetMsg() + " (the variable is t, and a product needs its *)");
  }
  return [compiled](double t) {
    const std::scoped_lock lock(compiled->mutex);
    compiled->t = t;
    return compiled->parser.Eval();
  };
}

}  // namespace kacz::detail
