#pragma once

#include <filesystem>
#include <string>

namespace kacz::bench {

/// The output of a shell command that must succeed.
std::string output_of(const std::string& line);

/// A folder for input files, which is removed when the program ends.
const std::filesystem::path& scratch_folder();

struct Outcome {
  double seconds;    ///< of the whole command
  double solving;    ///< those of its steps
  double measuring;  ///< and those of its error curve
  double mebibytes;  ///< at the peak
  double error;
};

/// Runs `kacz run ARGUMENTS`.
Outcome command(const std::string& arguments);

/// Registers command/NAME, and under it /steps, /errors and /memory.
void add_command(const std::string& name, const std::string& arguments);

}  // namespace kacz::bench
