#pragma once

#include <kacz/studies/study.hpp>

#include "expression/syntax.hpp"

namespace kacz::detail {

/// The options of `run` that a study can set. It has its own seed and threads, and compares methods by varying them.
std::vector<Option> study_options(const Model& model);

/// What `vary` may name: those options, and the numbers of the study's definitions. Throws where it names something
/// that is both.
std::vector<Option> variable_options(const Study& study);

/// The combinations of a study's axes.
class Grid {
 public:
  /// Throws an OptionError for an unknown option, a wrong type, or an option that applies at no grid point. A varied
  /// number that is out of range is left to fail at its own grid points.
  explicit Grid(const Study& study);

  Index size() const { return size_; }
  /// The value of each axis.
  std::vector<Value> point(Index index) const;
  /// The options as the study gives them, with the varied numbers written into its definitions.
  Settings given(Index index) const;
  /// Every option that applies there, with its value. Throws for a value out of range.
  Settings resolved(Index index) const;
  /// Those settings with the trial's seed, and with file names that hold from the working directory.
  Settings for_trial(Settings resolved, Index trial) const;

  /// Identifies the work: the model, options, seed and trials, and the contents of the files that it reads.
  std::string fingerprint() const;

 private:
  bool is_defined(const std::string& name) const;

  const Study& study_;
  std::vector<Option> options_;
  std::vector<Definition> definitions_;
  Index size_ = 1;
};

}  // namespace kacz::detail
