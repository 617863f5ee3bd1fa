#pragma once

#include <stdexcept>
#include <string>

namespace kacz {

/// Bad input. The message names the cause: an argument, or a file and line. Failure to converge is never an error.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Bad input in a named option. The message reads "--option: problem".
class OptionError : public InputError {
 public:
  /// The option is named without its dashes.
  OptionError(const std::string& option, const std::string& problem) : InputError("--" + option + ": " + problem) {}

  /// The option's name, without dashes.
  std::string option() const {
    const std::string message = what();
    return message.substr(2, message.find(": ") - 2);
  }
};

}  // namespace kacz
