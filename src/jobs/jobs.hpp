#pragma once

#include <kacz/report/report.hpp>

#include "models/inputs.hpp"

// `solve` and `learn`, from their options to their reports, as the command and the Python package both offer them.
namespace kacz::detail {

struct Job {
  Settings given;
  /// The files, or the names of inputs: A and perhaps B, or the samples.
  std::vector<std::string> arguments;
  std::shared_ptr<Inputs> inputs{};  ///< the job takes over their matrices
  Progress progress{};
  std::function<void()> once_checked = [] {};  ///< is called between checking the options and the work
  std::optional<std::filesystem::path> out{};  ///< where the report will be written
};

std::vector<Option> solve_options();

struct SolveOutcome {
  Report report;
  std::variant<Matrix<double>, Matrix<Complex>> x;
  bool fell_short;  ///< of a tolerance or a discrepancy
};

SolveOutcome solve_job(const Job& job);

std::vector<Option> learn_options();

struct LearnOutcome {
  Report report;
  PeriodicFunction<double> function;
  std::optional<double> seconds_per_unit;  ///< of its argument, where the times were dates
};

using SampleSource = std::function<Samples(const SampleColumns&, const ReadOptions&)>;

/// Without a source, the samples come from the job's file.
LearnOutcome learn_job(const Job& job, const SampleSource& source = {});

}  // namespace kacz::detail
