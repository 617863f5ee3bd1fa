#pragma once

#include <set>

#include <kacz/studies/study.hpp>

#include "core/resolve.hpp"
#include "expression/syntax.hpp"

namespace kacz::detail {

/// The options of `run` or `analyze` that a study can set. It has its own seed and threads, and compares methods by
/// varying them.
std::vector<Option> study_options(const Model& model, Study::Task task);

/// The names that the study's model declares for its task.
OwnNames own_names(const Study& study);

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
  /// The options as the study gives them, with the varied numbers written into its definitions. `sought` is the value
  /// of the option that it searches over.
  Settings given(Index index, std::optional<double> sought = {}) const;
  /// Every option that applies there, with its value. Throws for a value out of range.
  Settings resolved(Index index, std::optional<double> sought = {}) const;
  /// The declaration of an option that the study can vary.
  const Option& option(const std::string& name) const { return find_option(options_, name); }
  /// The value of a reference curve there.
  double reference(Index index, const std::string& expression) const;
  /// Those settings with the trial's seed, and with file names that hold from the working directory.
  Settings for_trial(Settings resolved, Index trial) const;

  /// Identifies the work: the model, options, seed and trials, and the contents of the files that it reads.
  std::string fingerprint() const;

 private:
  bool is_defined(const std::string& name) const;
  void check_cases(const Study::Axis& axis, std::set<std::string>& unused) const;
  void check_find(std::set<std::string>& unused) const;

  const Study& study_;
  std::vector<Option> options_;
  std::vector<Definition> definitions_;
  Index size_ = 1;
};

}  // namespace kacz::detail
