#include "core/resolve.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <omp.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/text.hpp"

namespace kacz::detail {
namespace {

using Type = Option::Type;

constexpr double largest_whole = 0x1p53 - 1;  // beyond it, other programs' JSON readers round

bool admits(const Range& range, double x) {
  return std::isfinite(x) && (range.open_lower ? x > range.lower : x >= range.lower) &&
         (range.open_upper ? x < range.upper : x <= range.upper);
}

std::string describe(const Range& range) {
  if (std::isfinite(range.upper)) {
    return fmt::format(" in {}{}, {}{}", range.open_lower ? '(' : '[', range.lower, range.upper,
                       range.open_upper ? ')' : ']');
  }
  if (!std::isfinite(range.lower)) return "";
  return fmt::format(" {} {}", range.open_lower ? "above" : "of at least", range.lower);
}

std::optional<Value> conform(const Option& option, const Value& value) {
  const auto admitted = [&](double x) { return admits(option.range, x); };
  const std::optional<double> number = number_in(value);
  switch (option.type) {
    case Type::flag:
      if (std::holds_alternative<bool>(value)) return value;
      break;
    case Type::integer:
      if (number && admitted(*number) && *number == std::round(*number) && std::abs(*number) <= largest_whole) {
        return static_cast<std::int64_t>(*number);
      }
      break;
    case Type::real:
      if (number && admitted(*number)) return *number;
      break;
    case Type::list:
      if (number && admitted(*number)) return std::vector{*number};
      if (const auto* list = std::get_if<std::vector<double>>(&value)) {
        if (!list->empty() && std::ranges::all_of(*list, admitted)) return value;
      }
      break;
    case Type::choice:
    case Type::text:
    case Type::file:
      if (std::holds_alternative<std::string>(value)) return value;
  }
  return std::nullopt;
}

[[noreturn]] void refuse(const Option& option, const std::string& got) {
  throw OptionError(option.name, fmt::format("expected {}, got {}", expectation(option), got));
}

// A decimal, or a fraction such as 1/3.
std::optional<double> parse_quotient(std::string_view text) {
  const std::size_t bar = text.find('/');
  const std::optional<double> above = parse_real(text.substr(0, bar));
  if (bar == std::string_view::npos || !above) return above;
  const std::optional<double> below = parse_real(text.substr(bar + 1));
  return below && std::isfinite(*below) ? std::optional(*above / *below) : std::nullopt;
}

}  // namespace

std::optional<double> number_in(const Value& value) {
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return static_cast<double>(*whole);
  if (const auto* real = std::get_if<double>(&value)) return *real;
  return std::nullopt;
}

std::string expectation(const Option& option) {
  switch (option.type) {
    case Type::flag: return "true or false";
    case Type::integer: return "a whole number" + describe(option.range);
    case Type::real: return "a number" + describe(option.range);
    case Type::list: return "a list of numbers" + describe(option.range);
    case Type::choice: return fmt::format("one of {}", fmt::join(option.choices, ", "));
    case Type::file: return "a file name";
    case Type::text: break;
  }
  return "text";
}

std::string to_text(const Value& value) {
  if (const auto* list = std::get_if<std::vector<double>>(&value)) return fmt::format("{}", fmt::join(*list, ","));
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "true" : "false";
  return fmt::format("{}", *number_in(value));
}

const Option& find_option(const std::vector<Option>& options, const std::string& name) {
  const auto found = std::ranges::find(options, name, &Option::name);
  if (found != options.end()) return *found;
  throw OptionError(name, unknown("option", name, names_in(options)));
}

Value checked_value(const Option& option, const Value& value) {
  const auto* text = std::get_if<std::string>(&value);
  const std::optional<Value> result = conform(option, value);
  if (!result) refuse(option, text != nullptr ? "the text " + quote(*text) : to_text(value));
  if (option.type == Type::choice && std::ranges::count(option.choices, *text) == 0) {
    throw OptionError(option.name, unknown("value", *text, option.choices));
  }
  return *result;
}

Value parse_value(const Option& option, std::string_view text) {
  if (option.type != Type::integer && option.type != Type::real && option.type != Type::list) return std::string(text);
  std::vector<double> numbers;
  for (const std::string_view part : split(text, ',')) {
    const std::optional<double> number = parse_quotient(part);
    if (!number) refuse(option, quote(text));
    numbers.push_back(*number);
  }
  return numbers.size() == 1 ? Value(numbers.front()) : Value(numbers);
}

Settings resolve(const std::vector<Option>& options, const Settings& given, Inapplicable inapplicable) {
  Settings checked;
  for (const auto& [name, value] : given.values()) checked.set(name, checked_value(find_option(options, name), value));

  Settings result;
  for (const Option& option : options) {
    if (option.applies.holds && !option.applies.holds(result)) {
      if (checked.has(option.name) && inapplicable == Inapplicable::refuse) {
        throw OptionError(option.name, "applies only " + option.applies.description);
      }
    } else if (checked.has(option.name)) {
      result.set(option.name, checked.values().at(option.name));
    } else if (option.computed || option.preset) {
      result.set(option.name, checked_value(option, option.computed ? option.computed(result) : *option.preset));
    } else if (option.type == Type::flag) {
      result.set(option.name, false);
    }
  }
  return result;
}

std::string OwnNames::outside(const std::string& name) const {
  return std::ranges::count(names, name) > 0 ? "run-" + name : name;
}

Settings OwnNames::job_settings(const Settings& all) const {
  Settings job = all;
  for (const std::string& name : names) {
    job.erase(name);
    if (all.has(outside(name))) job.set(name, all.values().at(outside(name)));
  }
  return job;
}

std::vector<Option> OwnNames::renamed(std::vector<Option> options) const {
  const auto narrow = [this](auto& function) {
    if (function) function = [own = *this, function](const Settings& all) { return function(own.job_settings(all)); };
  };
  for (Option& option : options) {
    option.name = outside(option.name);
    narrow(option.applies.holds);
    narrow(option.computed);
  }
  return options;
}

std::vector<Option> common_options() {
  return {{.name = "seed",
           .type = Type::integer,
           .help = "Seed of every random draw",
           .preset = 1,
           .range = {0, largest_whole}},
          {.name = "threads",
           .type = Type::integer,
           .help = "Most threads to use (default: all cores)",
           .range = {1, limits::threads},
           .computed = [](const Settings&) { return std::min<std::int64_t>(omp_get_max_threads(), limits::threads); }}};
}

void append(std::vector<Option>& options, const std::vector<Option>& more) {
  options.insert(options.end(), more.begin(), more.end());
}

}  // namespace kacz::detail
