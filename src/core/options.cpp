#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/core/error.hpp>
#include <kacz/core/options.hpp>

namespace kacz {
namespace {

template <class T>
const T& typed(const std::map<std::string, Value>& values, const std::string& name) {
  const auto found = values.find(name);
  if (found == values.end()) throw OptionError(name, "is required");
  if (const T* value = std::get_if<T>(&found->second)) return *value;
  throw OptionError(name, "holds a value of another type");
}

}  // namespace

bool Settings::is(const std::string& name, const std::string& text) const {
  const auto found = values_.find(name);
  return found != values_.end() && found->second == Value(text);
}

bool Settings::flag(const std::string& name) const { return has(name) && typed<bool>(values_, name); }
std::int64_t Settings::integer(const std::string& name) const { return typed<std::int64_t>(values_, name); }
const std::string& Settings::text(const std::string& name) const { return typed<std::string>(values_, name); }

double Settings::real(const std::string& name) const {
  const bool whole = has(name) && std::holds_alternative<std::int64_t>(values_.at(name));
  return whole ? static_cast<double>(integer(name)) : typed<double>(values_, name);
}

const std::vector<double>& Settings::list(const std::string& name) const {
  return typed<std::vector<double>>(values_, name);
}

Condition when(const std::string& option, const std::vector<std::string>& choices) {
  return {fmt::format("with --{} {}", option, fmt::join(choices, " or ")), [=](const Settings& settings) {
            return std::ranges::any_of(choices, [&](const std::string& choice) { return settings.is(option, choice); });
          }};
}

Condition unless(const std::string& option) {
  return {"without --" + option, [=](const Settings& settings) { return !settings.has(option); }};
}

}  // namespace kacz
