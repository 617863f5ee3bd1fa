#include "io/read_options.hpp"

#include <algorithm>

namespace kacz::detail {

std::vector<Option> table_options(const std::vector<std::string>& files) {
  using enum Option::Type;
  const Condition reads{
      "where a file is read", [files](const Settings& settings) {
        return files.empty() || std::ranges::any_of(files, [&](const std::string& name) { return settings.has(name); });
      }};
  return {{.name = "delimiter",
           .type = choice,
           .help = "What separates the cells of text files",
           .preset = "auto",
           .choices = {"auto", "comma", "semicolon", "tab", "space", "bar"},
           .applies = reads},
          {.name = "decimal",
           .type = choice,
           .help = "The decimal mark, where a file leaves it open",
           .preset = "auto",
           .choices = {"auto", "point", "comma"},
           .applies = reads},
          {.name = "header",
           .type = choice,
           .help = "Whether text files start with a row of names",
           .preset = "auto",
           .choices = {"auto", "yes", "no"},
           .applies = reads},
          {.name = "skip-lines",
           .type = integer,
           .help = "Lines to pass over at the top of text files",
           .preset = 0,
           .range = {0},
           .applies = reads}};
}

ReadOptions read_options(const Settings& settings) {
  ReadOptions options;
  for (const auto& [word, mark] :
       {std::pair{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"space", ' '}, {"bar", '|'}, {"point", '.'}}) {
    if (settings.is("delimiter", word)) options.delimiter = mark;
    if (settings.is("decimal", word)) options.decimal = mark;
  }
  if (settings.has("header") && !settings.is("header", "auto")) options.header = settings.is("header", "yes");
  if (settings.has("threads")) options.threads = static_cast<int>(settings.integer("threads"));
  if (settings.has("skip-lines")) options.skip_lines = settings.integer("skip-lines");
  return options;
}

}  // namespace kacz::detail
