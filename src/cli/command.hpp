#pragma once

#include <kacz/report/report.hpp>

namespace kacz::cli {

/// A command line, with each option still as the text that was typed.
struct Invocation {
  std::vector<std::string> arguments;
  std::map<std::string, std::string> options;
  std::optional<std::filesystem::path> out;
  bool json = false;
  bool overwrite = false;
  std::string line;  ///< for a shell, without the options that only say where the result goes

  /// The options as values. Throws for one that is not among those declared for `subject`.
  Settings settings(const std::vector<Option>& declared, std::string_view subject) const;
  /// Checks, before the work starts, that its results will have a place.
  void prepare_folder() const;
  /// Prints a report, and stores it where --out says.
  void deliver(const Report& report) const;
};

struct Command {
  std::string name;
  std::vector<std::string> arguments;  ///< their names; one in brackets is optional
  std::string summary;
  std::string example;
  /// The options, given as many of the arguments as are known.
  std::function<std::vector<Option>(const std::vector<std::string>& arguments)> options;
  /// Returns the exit status.
  std::function<int(const Invocation&)> execute;
};

Command run_command();
Command analyze_command();
Command study_command();
Command solve_command();
Command learn_command();
Command list_command();

/// Writes to standard output, and throws where that fails.
void print(std::string_view text);
/// Writes "kacz: KIND: text" to standard error.
void tell(std::string_view kind, std::string_view text);

/// Shows on standard error how far long work has come: a bar on a terminal, a line now and then elsewhere.
Progress progress_bar();

}  // namespace kacz::cli
