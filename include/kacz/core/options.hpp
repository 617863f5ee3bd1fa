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
  Settings(std::initializer_list<std::pair<const std::string, Value>> values) : values_(values) {}

  /// Whether the option is present.
  bool has(const std::string& name) const { return values_.contains(name); }
  void set(const std::string& name, Value value) { values_.insert_or_assign(name, std::move(value)); }
  void erase(const std::string& name) { values_.erase(name); }
  /// Whether the option is present and holds this text.
  bool is(const std::string& name, const std::string& text) const;

  /// False where the flag is absent.
  bool flag(const std::string& name) const;
  std::int64_t integer(const std::string& name) const;
  double real(const std::string& name) const;
  const std::string& text(const std::string& name) const;
  const std::vector<double>& list(const std::string& name) const;

  /// All options, sorted by name.
  const std::map<std::string, Value>& values() const { return values_; }

 private:
  std::map<std::string, Value> values_;
};

/// The numbers that an option admits.
struct Range {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  bool open_lower = false;
  bool open_upper = false;
};

/// When an option applies, judged from the options declared before it.
struct Condition {
  std::string description{};  ///< completes "applies only …", as in "with --points rotation"
  std::function<bool(const Settings&)> holds{};
};

/// The condition that `option` has one of `choices`.
Condition when(const std::string& option, const std::vector<std::string>& choices);
/// The condition that `option` is absent.
Condition unless(const std::string& option);

/// One declaration, from which the command line, study files, `kacz list` and validation all follow.
struct Option {
  enum class Type { flag, integer, real, choice, text, file, list };

  std::string name;
  Type type = Type::real;
  std::string help{};
  std::optional<Value> preset{};                     ///< the default; without one the option stays absent
  Range range{};                                     ///< for numbers, and for each number of a list
  std::vector<std::string> choices{};                ///< for Type::choice
  Condition applies{};                               ///< always, where empty
  std::function<Value(const Settings&)> computed{};  ///< a default that follows from earlier options
  bool repeatable = false;  ///< for text: the command line may give it several times, and joins those with "; "
};

}  // namespace kacz
