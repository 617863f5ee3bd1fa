#include <csignal>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <cctype>

#include <fmt/ranges.h>

#include <kacz/core/error.hpp>

#include "cli/command.hpp"
#include "core/text.hpp"
#include "jobs/help.hpp"

namespace kacz::cli {
namespace {

std::vector<Option> output_options(const Command& command) {
  using enum Option::Type;
  std::vector<Option> options{{.name = "json", .type = flag, .help = "Print one JSON object instead of the summary"}};
  if (command.name == "list") return options;
  options.push_back({.name = "out",
                     .type = text,
                     .help = std::string("The folder for result.json, CSV tables, figures and report.html") +
                             (command.name == "study" ? " (default: results/STEM)" : "")});
  options.push_back(
      {.name = "overwrite", .type = flag, .help = "Replace a study's results or other files in that folder"});
  return options;
}

std::string overview(const std::vector<Command>& commands) {
  std::string text = fmt::format(
      "kacz {}: the dual Kaczmarz algorithm in function spaces\n\nUsage: kacz COMMAND ARGUMENTS [OPTIONS]\n\n",
      version());
  for (const Command& command : commands) {
    text += fmt::format("  {:<16} {}\n", fmt::format("{} {}", command.name, fmt::join(command.arguments, " ")),
                        command.summary);
  }
  return text + fmt::format(
                    "\nStart with:  {}\nMore:        kacz COMMAND --help\n\n"
                    "Exit status: 0 done, 2 bad input, 3 solve ended short of its tolerance, 1 anything else.\n",
                    commands.front().example);
}

std::string help(const Command& command, const std::vector<std::string>& arguments) {
  const bool needs_model = command.arguments.front() == "MODEL" && arguments.empty();
  std::string text = fmt::format("Usage: kacz {} {} [OPTIONS]\n{}\n\nExample: {}\n\n", command.name,
                                 fmt::join(command.arguments, " "), command.summary, command.example);
  if (needs_model) {
    text += fmt::format("Models (see kacz {} MODEL --help for the options and defaults of one):\n{}\n", command.name,
                        detail::models_help());
  }
  return text + "Options:\n" + detail::options_help(command.options(arguments)) +
         detail::options_help(output_options(command));
}

// A word as a shell must be given it.
std::string shell_word(std::string_view word) {
  const auto plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("+,-./:=_").find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, plain)) return std::string(word);
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? R"('\'')" : std::string(1, c);
  return quoted + "'";
}

std::string shell_line(const Command& command, const Invocation& invocation, const std::vector<Option>& declared) {
  std::string line = "kacz " + command.name;
  for (const std::string& word : invocation.arguments)
    line += ' ' + shell_word(word.starts_with('-') ? "./" + word : word);
  for (const Option& option : declared) {
    const auto given = invocation.options.find(option.name);
    if (given == invocation.options.end()) continue;
    line += " --" + option.name;
    if (option.type != Option::Type::flag)
      line += (given->second.starts_with("--") ? '=' : ' ') + shell_word(given->second);
  }
  // Its format is an error without a folder.
  return invocation.options.contains("x-format") ? line + " --out results/again" : line;
}

// CLI11 only splits the line. Values stay text, since its conversions read 010 as octal and let nan pass.
std::optional<Invocation> parse(const Command& command, std::vector<std::string> words) {
  std::vector<Option> options = command.options({});
  std::ranges::copy(output_options(command), std::back_inserter(options));
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  const CLI::Option* wants_help = app.add_flag("-h,--help");
  std::vector<std::string> names;
  for (const Option& option : options) {
    names.push_back("--" + option.name);
    option.type == Option::Type::flag ? app.add_flag(names.back())->disable_flag_override()
                                      : app.add_option(names.back())->take_all();
  }
  for (std::size_t i = 1; i < words.size(); ++i) {
    const auto place = std::ranges::find(names, words[i - 1]) - names.begin();
    if (place == std::ssize(names) || options[place].type == Option::Type::flag) continue;
    const std::string typed = words[i].substr(0, words[i].find('='));
    if (typed == "--help" || std::ranges::count(names, typed) > 0 ||
        (words[i - 1] == "--out" && typed.starts_with("--")))
      throw OptionError(options[place].name,
                        fmt::format("it needs a value, and {} is an option", detail::quote(typed)));
  }
  std::ranges::reverse(words);
  app.parse(words);

  Invocation invocation;
  bool literal = false;
  for (const std::string& word : app.remaining()) {
    literal = literal || word == "--";
    if (!literal && word.size() > 1 && word.starts_with('-')) {
      const std::string typed = word.substr(0, word.find('='));
      throw InputError(fmt::format("unknown option {}; did you mean {}? See kacz {} --help", detail::quote(typed),
                                   detail::nearest(typed, names), command.name));
    }
    if (word != "--") invocation.arguments.push_back(word);
  }
  if (wants_help->count() > 0) {
    print(help(command, invocation.arguments));
    return std::nullopt;
  }
  const auto needed = static_cast<std::size_t>(
      std::ranges::count_if(command.arguments, [](const std::string& name) { return !name.starts_with('['); }));
  if (invocation.arguments.size() < needed || invocation.arguments.size() > command.arguments.size()) {
    const std::string problem = invocation.arguments.size() < needed
                                    ? command.arguments[invocation.arguments.size()] + " is missing"
                                    : detail::quote(invocation.arguments.back()) + " is one argument too many";
    throw InputError(fmt::format("{}. Usage: kacz {} {} [OPTIONS], such as: {}", problem, command.name,
                                 fmt::join(command.arguments, " "), command.example));
  }

  for (const Option& option : options) {
    const CLI::Option* parsed = app.get_option("--" + option.name);
    if (parsed->count() > 1 && option.type != Option::Type::flag && !option.repeatable) {
      throw OptionError(option.name, "it is given more than once");
    }
    if (parsed->count() > 0) invocation.options[option.name] = fmt::to_string(fmt::join(parsed->results(), "; "));
  }
  invocation.json = invocation.options.erase("json") > 0;
  invocation.overwrite = invocation.options.erase("overwrite") > 0;
  if (const auto out = invocation.options.extract("out")) invocation.out = out.mapped();
  invocation.line = shell_line(command, invocation, options);
  return invocation;
}

int dispatch(std::vector<std::string> words) {
  const std::vector<Command> commands{run_command(),   analyze_command(), study_command(),
                                      solve_command(), learn_command(),   list_command()};
  if (words.size() > 1 && (words[0] == "help" || words[0] == "--json")) {
    words.emplace_back(words[0] == "help" ? "--help" : "--json");
    words.erase(words.begin());
  }
  const std::string first = words.empty() ? "--help" : words.front();
  if (first == "--help" || first == "-h" || first == "help" || first == "--version") {
    print(first == "--version" ? fmt::format("kacz {}\n", version()) : overview(commands));
    return words.empty() ? 2 : 0;
  }
  const auto command = std::ranges::find(commands, first, &Command::name);
  if (command == commands.end()) {
    throw InputError(detail::unknown("command", first, detail::names_in(commands)));
  }
  const std::optional<Invocation> invocation = parse(*command, {words.begin() + 1, words.end()});
  return invocation ? command->execute(*invocation) : 0;
}

}  // namespace
}  // namespace kacz::cli

int main(int argc, char** argv) {
  using kacz::cli::tell;
  std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit becomes an error that names the file
#ifdef __GLIBC__
  // Keep freed memory for the next measurement: having the system map it again costs as much as the arithmetic.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
  try {
    return kacz::cli::dispatch({argv + 1, argv + argc});
  } catch (const kacz::InputError& error) {
    tell("error", error.what());
    return 2;
  } catch (const CLI::ParseError& error) {
    tell("error", error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    tell("error", "the job ran out of memory");
    return 1;
  } catch (const std::exception& error) {
    tell("error", error.what());
    return 1;
  }
}
