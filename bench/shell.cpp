#include "shell.hpp"

#include <cstdio>
#include <memory>

#include <fmt/format.h>
#include <unistd.h>

#include "core/stopwatch.hpp"
#include "io/json.hpp"
#include "suite.hpp"

namespace kacz::bench {

std::string output_of(const std::string& line) {
  std::FILE* pipe = popen(line.c_str(), "r");
  std::string output;
  for (int c = 0; pipe != nullptr && (c = std::fgetc(pipe)) != EOF;) output += static_cast<char>(c);
  if (pipe == nullptr || pclose(pipe) != 0) throw std::runtime_error(line + " failed: " + output);
  return output;
}

const std::filesystem::path& scratch_folder() {
  static const struct Scratch {
    std::filesystem::path path = std::filesystem::temp_directory_path() / fmt::format("kacz-bench-{}", getpid());

    Scratch() { create_directories(path); }
    ~Scratch() {
      std::error_code ignored;
      remove_all(path, ignored);
    }
  } scratch;
  return scratch.path;
}

// GNU time reports the command's own peak; a child forked from here would start with this program's.
Outcome command(const std::string& arguments) {
  detail::Stopwatch stopwatch;
  const std::string output =
      output_of(fmt::format("env time -f '%M' '{}' run {} --json 2>&1", KACZ_COMMAND, arguments));
  const std::size_t start = output.find("{\"format\""), end = output.find('\n', start);
  const detail::Json json = detail::Json::parse(output.substr(start, end - start));
  return {stopwatch.lap(), json["seconds"]["solve"].get<double>(), json["seconds"]["measure"].get<double>(),
          std::stod(output.substr(end)) / 1024, json["error"].get<double>()};
}

// One run serves all the figures that are read from it.
void add_command(const std::string& name, const std::string& arguments) {
  const auto latest = std::make_shared<std::optional<Outcome>>();
  add("command/" + name, [=]() -> Work { return [=] { return latest->emplace(command(arguments)).seconds; }; });
  for (const auto& [suffix, part] :
       {std::pair{"/steps", &Outcome::solving}, {"/memory", &Outcome::mebibytes}, {"/errors", &Outcome::measuring}}) {
    add("command/" + name + suffix, [=, member = part]() -> Work {
      if (!*latest) *latest = command(arguments);
      return [=] { return (**latest).*member; };
    });
  }
}

}  // namespace kacz::bench
