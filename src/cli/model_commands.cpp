#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "core/resolve.hpp"
#include "io/json.hpp"
#include "jobs/help.hpp"

// The commands that take a model: run, analyze and list.
namespace kacz::cli {
namespace {

using detail::Json;
using OptionsOf = std::vector<Option> (*)(const Model&);

// The options of all the models, without their defaults. Where they differ, the first model that has one speaks for it.
std::vector<Option> merged_options(OptionsOf options_of) {
  std::vector<Option> all;
  std::map<std::string, std::string> first_help;
  for (const Model& model : built_in_models()) {
    for (const Option& option : options_of(model)) {
      const auto known = std::ranges::find(all, option.name, &Option::name);
      if (known == all.end()) {
        all.push_back({.name = option.name,
                       .type = option.type,
                       .help = option.help,
                       .choices = option.choices,
                       .repeatable = option.repeatable});
        first_help[option.name] = fmt::format("Differs by model. For {}: {}", model.name, option.help);
        continue;
      }
      if (known->help != option.help) known->help = first_help[option.name];
      if (known->type != option.type || known->choices != option.choices) {
        known->type = Option::Type::text;
        known->choices.clear();
      }
    }
  }
  return all;
}

// Those of the named model; before it is known, those of all.
auto options_by_model(OptionsOf options_of) {
  return [options_of](const std::vector<std::string>& arguments) {
    return arguments.empty() ? merged_options(options_of) : options_of(find_model(arguments.front()));
  };
}

Settings checked_settings(const Invocation& invocation, const Model& model, OptionsOf options_of) {
  const std::vector<Option> options = options_of(model);
  Settings settings = invocation.settings(
      options, fmt::format("the model {}{}", model.name, options_of == analyze_options ? " in an analysis" : ""));
  detail::resolve(options, settings);
  invocation.prepare_folder();
  return settings;
}

std::vector<Option> own_options(const Model& model) {
  std::vector<Option> options = model.options;
  detail::append(options, model.run_options);
  return options;
}

int list_models(const Invocation& invocation) {
  const Settings settings =
      detail::resolve(detail::common_options(), invocation.settings(detail::common_options(), "list"));
  const std::vector<Model> models =
      invocation.arguments.empty() ? built_in_models() : std::vector{find_model(invocation.arguments.front())};
  Json json{{"format", detail::file_format},
            {"version", version()},
            {"command", "list"},
            {"options", detail::to_json(settings)},
            {"models", Json::array()}};
  std::string text = invocation.arguments.empty() ? detail::models_help() + '\n' : "";
  for (const Model& model : models) {
    std::vector<std::string_view> methods;
    for (const Method method : model.methods) methods.push_back(name(method));
    const char* space = std::array{"vectors", "L2", "C"}.at(static_cast<std::size_t>(model.space));
    json["models"].push_back({{"name", model.name},
                              {"summary", model.summary},
                              {"space", space},
                              {"methods", methods},
                              {"options", detail::options_json(run_options(model))}});
    text += fmt::format("{}: {}. Methods: {}.\n{}\n", model.name, model.summary, fmt::join(methods, ", "),
                        detail::options_help(own_options(model)));
  }
  for (const auto& [key, model, option] : {std::tuple{"kernels", "learning", "kernel"},
                                           {"points", "learning", "points"},
                                           {"measures", "stationary", "measure"}}) {
    json[key] = detail::find_option(find_model(model).options, option).choices;
  }
  json["warnings"] = Json::array();
  json["seconds"] = {{"setup", 0}, {"solve", 0}, {"measure", 0}};
  print(invocation.json ? detail::dump(json) + '\n' : text + "'kacz run MODEL --help' lists every option of a run.\n");
  return 0;
}

}  // namespace

Command run_command() {
  return {"run",
          {"MODEL"},
          "How does the error fall, and what is the reconstruction?",
          "kacz run paley-wiener --compare --out results/first",
          options_by_model(run_options),
          [](const Invocation& invocation) {
            const Model& model = find_model(invocation.arguments[0]);
            const Settings settings = checked_settings(invocation, model, run_options);
            invocation.deliver(report(run(model, settings, {progress_bar(), invocation.out.has_value()})));
            return 0;
          }};
}

Command analyze_command() {
  return {"analyze",
          {"MODEL"},
          "Is this pair effective, and why?",
          "kacz analyze matrix --phi phi.csv --psi psi.csv",
          options_by_model(analyze_options),
          [](const Invocation& invocation) {
            const Model& model = find_model(invocation.arguments[0]);
            invocation.deliver(report(analyze(model, checked_settings(invocation, model, analyze_options))));
            return 0;
          }};
}

Command list_command() {
  return {"list",
          {"[MODEL]"},
          "Which models, kernels, points and measures exist, with what options?",
          "kacz list learning",
          [](const std::vector<std::string>&) { return detail::common_options(); },
          list_models};
}

}  // namespace kacz::cli
