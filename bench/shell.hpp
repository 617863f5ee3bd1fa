#pragma once

#include <string>

namespace kacz::bench {

/// The output of a shell command that must succeed.
std::string output_of(const std::string& line);

struct Outcome {
  double seconds;
  double solving;
  double mebibytes;
  double error;
  double measuring;
};

/// Runs `kacz run ARGUMENTS`.
Outcome command(const std::string& arguments);

/// Registers command/NAME, command/NAME/steps and command/NAME/memory.
void add_command(const std::string& name, const std::string& arguments);

}  // namespace kacz::bench
