#pragma once

#include <string>
#include <vector>

#include <kacz/core/definitions.hpp>

namespace kacz::detail {

/// An expression as it was written. Its names have no meaning yet, so functions and operators share it.
struct Syntax {
  enum class Kind {
    number,
    name,
    call,  ///< also a sign ("-"), a power ("^") and a choice ("?")
    chain  ///< parts joined by operators of one precedence
  };

  Kind kind = Kind::number;
  double number = 0;
  std::string name{};
  std::vector<Syntax> parts{};
  std::vector<std::string> operators{};  ///< one fewer than the parts of a chain
};

/// Throws an InputError that says where the text goes wrong.
Syntax parse_syntax(std::string_view text);

/// One NAME=EXPR of Definitions::let.
struct Definition {
  std::string name;
  std::string text;
  Syntax syntax;
};

/// Throws an OptionError on "let".
std::vector<Definition> parse_definitions(std::string_view let);

/// The way back.
std::string joined_definitions(const std::vector<Definition>& definitions);

/// An expression with all that gives it a meaning.
struct Source {
  explicit Source(std::string written, const Definitions& given = {}, double length = 1);

  /// Throws "cannot read 'text': reason".
  [[noreturn]] void refuse(std::string_view reason) const;

  std::string text;
  Syntax syntax;
  std::vector<Definition> definitions;
  std::uint64_t seed;
  double period;
};

}  // namespace kacz::detail
