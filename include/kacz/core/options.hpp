#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace kacz {

/// The value of an option.
using Value = std::variant<bool, std::int64_t, double, std::string, std::vector<double>>;

/// Options by name, as on the command line but without dashes: {{"epsilon", 0.3}, {"method", "classical"}}.
/// The typed getters throw an OptionError for a name that is missing or holds another type.
class Settings {
 public:
  Settings() = default;
  /// From pairs of a name and a value.
  Settings(std::initializer_list<std::pair<const std::string, Value>> values) : values_(values) {}

  /// Whether the option is present.
  bool has(const std::string& name) const { return values_.contains(name); }
  /// Adds the option, or replaces its value.
  void set(const std::string& name, Value value) { values_.insert_or_assign(name, std::move(value)); }
  /// Removes the option, if it is present.
  void erase(const std::string& name) { values_.erase(name); }
  /// Whether the option is present and holds this text.
  bool is(const std::string& name, const std::string& text) const;

  /// False where the flag is absent.
  bool flag(const std::string& name) const;
  /// The value of an option that holds a whole number.
  std::int64_t integer(const std::string& name) const;
  /// The value of an option that holds a number.
  double real(const std::string& name) const;
  /// The value of an option that holds a text, a choice or a file name.
  const std::string& text(const std::string& name) const;
  /// The value of an option that holds a list of numbers.
  const std::vector<double>& list(const std::string& name) const;

  /// All options, sorted by name.
  const std::map<std::string, Value>& values() const { return values_; }

 private:
  std::map<std::string, Value> values_;
};

/// The numbers that an option admits.
struct Range {
  double lower = -std::numeric_limits<double>::infinity();  ///< the left end
  double upper = std::numeric_limits<double>::infinity();   ///< the right end
  bool open_lower = false;                                  ///< whether the left end itself is left out
  bool open_upper = false;                                  ///< whether the right end is
};

/// When an option applies, judged from the options declared before it.
struct Condition {
  std::string description{};                     ///< completes "applies only …", as in "with --points rotation"
  std::function<bool(const Settings&)> holds{};  ///< the test; an empty one always holds
};

/// The condition that `option` has one of `choices`.
Condition when(const std::string& option, const std::vector<std::string>& choices);
/// The condition that `option` is absent.
Condition unless(const std::string& option);

/// One declaration, from which the command line, study files, `kacz list` and validation all follow.
struct Option {
  /// What an option holds. A flag is only present or absent, and a list holds numbers.
  enum class Type { flag, integer, real, choice, text, file, list };

  std::string name;                                  ///< without dashes
  Type type = Type::real;                            ///< what it holds
  std::string help{};                                ///< one sentence, without the full stop
  std::optional<Value> preset{};                     ///< the default; without one the option stays absent
  Range range{};                                     ///< for numbers, and for each number of a list
  std::vector<std::string> choices{};                ///< for Type::choice
  Condition applies{};                               ///< always, where empty
  std::function<Value(const Settings&)> computed{};  ///< a default that follows from earlier options
  bool repeatable = false;  ///< for text: the command line may give it several times, and joins those with "; "
};

}  // namespace kacz
