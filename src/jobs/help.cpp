#include "jobs/help.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <kacz/models/model.hpp>

#include "core/resolve.hpp"
#include "core/text.hpp"

namespace kacz::detail {
namespace {

constexpr std::size_t margin = 28;
constexpr std::size_t width = 100;

std::string entry(const std::string& head, std::string_view text) {
  std::string result = fmt::format("  {:<{}}", head, margin - 2);
  std::size_t column = result.size();
  for (const std::string_view word : words(text)) {
    if (column + word.size() >= width) {
      result.append(1, '\n').append(margin, ' ');
      column = margin;
    }
    result.append(" ").append(word);
    column += 1 + word.size();
  }
  return result + '\n';
}

}  // namespace

std::string options_help(const std::vector<Option>& options) {
  constexpr std::array placeholders{"", " N", " X", " NAME", " TEXT", " FILE", " X,X,..."};
  std::string help;
  for (const Option& option : options) {
    std::string text = option.help + '.';
    const bool bounded = std::isfinite(option.range.upper) && option.range.upper < 1e6;
    if (option.type == Option::Type::choice) text += fmt::format(" One of {}.", fmt::join(option.choices, ", "));
    if (bounded) text += " Takes " + expectation(option) + '.';
    if (option.preset) text += " Default: " + to_text(*option.preset) + '.';
    if (option.applies.holds) text += " Applies only " + option.applies.description + '.';
    help += entry("--" + option.name + placeholders.at(static_cast<std::size_t>(option.type)), text);
  }
  return help;
}

std::string_view type_name(Option::Type type) {
  return std::array{"flag", "integer", "real", "choice", "text", "file", "list"}.at(static_cast<std::size_t>(type));
}

Json options_json(const std::vector<Option>& options) {
  Json list = Json::array();
  for (const Option& option : options) {
    list.push_back({{"name", option.name},
                    {"type", type_name(option.type)},
                    {"help", option.help},
                    {"expects", expectation(option)},
                    {"default", to_json(option.preset)},
                    {"choices", option.choices},
                    {"applies", option.applies.holds ? Json(option.applies.description) : Json()}});
  }
  return list;
}

std::string models_help() {
  std::string help;
  for (const Model& model : built_in_models()) help += fmt::format("  {:<14}{}\n", model.name, model.summary);
  return help;
}

}  // namespace kacz::detail
