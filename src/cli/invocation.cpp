#include <algorithm>
#include <cstdio>
#include <system_error>

#include <fmt/format.h>
#include <unistd.h>

#include <kacz/core/error.hpp>

#include "cli/command.hpp"
#include "core/resolve.hpp"
#include "core/text.hpp"
#include "io/files.hpp"
#include "jobs/progress_bar.hpp"
#include "studies/journal.hpp"

namespace kacz::cli {
namespace {

using detail::ProgressBar;

ProgressBar& bar() {
  static ProgressBar one(isatty(STDERR_FILENO) != 0);
  return one;
}

void clear_bar() { std::fputs(bar().clear().c_str(), stderr); }

}  // namespace

void print(std::string_view text) {
  clear_bar();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void tell(std::string_view kind, std::string_view text) {
  clear_bar();
  std::fputs(fmt::format("kacz: {}: {}\n", kind, detail::printable(text)).c_str(), stderr);
}

Progress progress_bar() {
  return [&shown = bar()](double fraction) { std::fputs(shown.update(fraction).c_str(), stderr); };
}

Settings Invocation::settings(const std::vector<Option>& declared, std::string_view subject) const {
  Settings result;
  for (const auto& [name, text] : options) {
    const auto option = std::ranges::find(declared, name, &Option::name);
    if (option == declared.end()) throw OptionError(name, fmt::format("does not apply to {}", subject));
    result.set(name, option->type == Option::Type::flag ? Value(true) : detail::parse_value(*option, text));
  }
  return result;
}

void Invocation::prepare_folder() const {
  if (overwrite && !out) throw OptionError("overwrite", "applies only with --out");
  if (!out) return;
  if (!overwrite && exists(*out / detail::journal_name)) {
    throw OptionError(
        "out", fmt::format("{} holds a study's results; choose another folder, or pass --overwrite", out->string()));
  }
  detail::make_folder(*out);
}

void Invocation::deliver(const Report& report) const {
  for (const std::string& warning : report.warnings()) tell("warning", warning);
  print(json ? report.json() + '\n' : report.summary());
  if (!out) return;
  for (const std::string& problem : report.repeated_by(line).write(*out, overwrite)) tell("warning", problem);
  if (!json) print(fmt::format("Report: {}\n", detail::printable((*out / "report.html").string())));
}

}  // namespace kacz::cli
