#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "expression/structure.hpp"
#include "operators/unit.hpp"
#include "spaces/written.hpp"

namespace kacz {
namespace detail {
namespace {

const std::vector<std::string>& operator_names() {
  static const std::vector<std::string> names{"multiply", "shift", "convolve", "modes",
                                              "integral", "warp",  "adjoint",  "inverse"};
  return names;
}

// Gives the syntax of an expression its meaning as an operator. A number stands for that multiple of I.
class OperatorReader {
 public:
  OperatorReader(const Source& source, const UnitSpace& space) : source_(source), space_(space), names_(source) {}

  UnitOperator read(const Syntax& written) {
    const Syntax& syntax = names_.expanded(written);
    if (!is_operator(syntax)) return number(syntax) * UnitOperator::identity(space_);
    if (syntax.kind == Syntax::Kind::name) return UnitOperator::identity(space_);
    if (syntax.kind == Syntax::Kind::chain) return chain(syntax);
    if (syntax.name == "-") return Complex(-1) * read(syntax.parts[0]);
    if (syntax.name == "^") return power(syntax);
    if (std::ranges::count(operator_names(), syntax.name) == 0) refuse_use(syntax.name);
    if (syntax.parts.size() != 1) source_.refuse(fmt::format("{} takes 1 argument", syntax.name));
    if (syntax.name == "adjoint") return read(syntax.parts[0]).adjoint();
    return syntax.name == "inverse" ? read(syntax.parts[0]).inverse() : elementary(syntax.name, syntax.parts[0]);
  }

 private:
  [[noreturn]] void refuse_use(const std::string& what) const {
    source_.refuse(fmt::format("{} does not take operators; they are built from I, numbers, + - * and {}", quote(what),
                               fmt::join(operator_names(), ", ")));
  }

  bool is_operator(const Syntax& written) {
    constexpr Index most_parts = 100'000, most_operators = 2000;  // definitions can make a short text a huge tree
    const Syntax& syntax = names_.expanded(written);
    const bool named =
        syntax.kind == Syntax::Kind::name ? syntax.name == "I" : std::ranges::count(operator_names(), syntax.name) > 0;
    operators_ += named ? 1 : 0;
    if (++parts_ > most_parts || operators_ > most_operators || ++depth_ > 512)
      source_.refuse("with its definitions, the operator has too many parts");
    const bool found =
        named || std::ranges::any_of(syntax.parts, [this](const Syntax& part) { return is_operator(part); });
    --depth_;
    return found;
  }

  Complex number(const Syntax& syntax) const {
    try {
      const Complex value = Compiler(source_).expression(syntax)(0);
      if (!is_finite(value)) source_.refuse("a number in it is not finite");
      return value;
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}. An operator is built from I, numbers, + - * and {}", error.what(),
                                   fmt::join(operator_names(), ", ")));
    }
  }

  UnitOperator chain(const Syntax& syntax) {
    // A number in front scales, which spares composing with a multiple of I.
    const bool scales = syntax.operators[0] == "*" && !is_operator(syntax.parts[0]);
    UnitOperator result = scales ? number(syntax.parts[0]) * read(syntax.parts[1]) : read(syntax.parts[0]);
    for (std::size_t i = scales ? 1 : 0; i < syntax.operators.size(); ++i) {
      const std::string& symbol = syntax.operators[i];
      const Syntax& next = syntax.parts[i + 1];
      if (symbol == "+" || symbol == "-") {
        result = symbol == "+" ? result + read(next) : result - read(next);
      } else if (symbol == "*") {
        result = is_operator(next) ? result * read(next) : number(next) * result;
      } else if (symbol == "/" && !is_operator(next) && number(next) != 0.0) {
        result = 1.0 / number(next) * result;
      } else {
        refuse_use(symbol);
      }
    }
    return result;
  }

  UnitOperator power(const Syntax& syntax) {
    constexpr double highest = 16;
    const Complex exponent = is_operator(syntax.parts[1]) ? 0.5 : number(syntax.parts[1]);
    if (exponent != std::round(exponent.real()) || std::abs(exponent) > highest) {
      source_.refuse(fmt::format("an operator's power must be a whole number of at most {} in size", highest));
    }
    UnitOperator result = UnitOperator::identity(space_);
    for (int done = 0; done < std::abs(exponent); ++done)
      result = done == 0 ? read(syntax.parts[0]) : result * read(syntax.parts[0]);
    return exponent.real() < 0 ? result.inverse() : result;
  }

  UnitOperator elementary(const std::string& name, const Syntax& argument) const {
    const double period = space_.period;
    if (name == "shift") {
      if (number(argument).imag() != 0) source_.refuse("a shift must be real");
      return shift(space_, number(argument).real());
    }
    Compiler compiler(source_);
    if (name == "modes") {
      compiler.bind("k", compiler.graph().make(Op::x));
      return fourier_multiplier(space_,
                                [m = compiler.expression(argument)](Index k) { return m(static_cast<double>(k)); });
    }
    compiler.bind_time("t", Op::x);
    if (name == "integral") compiler.bind_time("s", Op::y);
    const Expression f = compiler.expression(argument);
    if (name == "multiply")
      return multiplication(space_, written_function(f, Growth::bounded, period).with_period(period));
    if (name == "convolve")
      return convolution(space_, written_function(f, Growth::square_integrable, period).with_period(period));
    if (name == "integral") {
      const auto line = [period](const Expression& kernel) {
        return [=](double at) {
          return written_probe(kernel.at_parameter(at), Growth::integrable, period, Precision::fast);
        };
      };
      return kernel_operator(space_, {line(f.exchanged()), line(f)});
    }
    const Term unit = compiler.terms().divide(compiler.compile(argument), compiler.terms().number(period));
    const Expression gamma(compiler.graph(), unit);
    const std::optional<Expression> slope = gamma.is_real() ? derivative(gamma) : std::nullopt;
    if (!slope) source_.refuse("a warp must be real, and without gamma and the Bessel functions");
    // At a kink the formula for the slope may give 0, so it is read between its breaks only.
    const auto resolved_slope =
        Representation<Complex>::wrap(tabulate(*written_probe(*slope, Growth::bounded, period), {.period = period}));
    return warp_operator(space_, [gamma](double u) { return gamma(u).real(); }, resolved_slope.real());
  }

  const Source& source_;
  UnitSpace space_;
  Compiler names_;
  Index parts_ = 0;
  Index operators_ = 0;
  Index depth_ = 0;
};

}  // namespace
}  // namespace detail

Operator<PeriodicL2<Complex>> operator_from_expression(const PeriodicL2<Complex>& space, const std::string& expression,
                                                       const Definitions& definitions) {
  const detail::Source source(expression, definitions, space.period);
  return detail::OperatorReader(source, space).read(source.syntax);
}

}  // namespace kacz
