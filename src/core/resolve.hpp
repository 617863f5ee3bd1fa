#pragma once

#include <string_view>

#include <kacz/core/options.hpp>

namespace kacz::detail {

/// What to do with a given option whose condition does not hold.
enum class Inapplicable { refuse, drop };

/// The declaration with this name. Throws an OptionError that suggests the nearest one.
const Option& find_option(const std::vector<Option>& options, const std::string& name);

/// The value in the option's own type, after checking its type and range.
Value checked_value(const Option& option, const Value& value);

/// The value that command-line text stands for.
Value parse_value(const Option& option, std::string_view text);

/// Every value that a job uses: those given, checked, and the defaults of the other options that apply.
Settings resolve(const std::vector<Option>& options, const Settings& given,
                 Inapplicable inapplicable = Inapplicable::refuse);

/// The value as a number, if it is one.
std::optional<double> number_in(const Value& value);

/// The value as one would type it.
std::string to_text(const Value& value);

/// What an option takes, such as "a number in [0, 1)".
std::string expectation(const Option& option);

/// The options that a model declares. Those names are the model's: where a job has an option of the same name, the
/// job's is called "run-NAME".
struct OwnNames {
  std::vector<std::string> names;

  /// What the job's option is called beside them.
  std::string outside(const std::string& name) const;
  /// The job's options under their usual names, without the model's.
  Settings job_settings(const Settings& all) const;
  /// The job's declarations under their outside names, with conditions that see the job's settings alone.
  std::vector<Option> renamed(std::vector<Option> options) const;
};

/// --seed and --threads, which every job takes.
std::vector<Option> common_options();

/// Adds `more` at the end of `options`.
void append(std::vector<Option>& options, const std::vector<Option>& more);

}  // namespace kacz::detail
