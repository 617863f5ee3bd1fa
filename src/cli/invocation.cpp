#include <algorithm>
#include <chrono>
#include <cstdio>
#include <system_error>
#include <utility>

#include <fmt/format.h>
#include <unistd.h>

#include <kacz/core/error.hpp>

#include "cli/command.hpp"
#include "core/resolve.hpp"
#include "core/text.hpp"
#include "io/files.hpp"
#include "studies/journal.hpp"

namespace kacz::cli {
namespace {

bool bar_is_showing = false;

void clear_bar() {
  if (std::exchange(bar_is_showing, false)) std::fputs("\r\033[K", stderr);
}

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
  using Clock = std::chrono::steady_clock;
  const bool terminal = isatty(STDERR_FILENO) != 0;
  return [terminal, start = Clock::now(), next = std::make_shared<double>(terminal ? 0.5 : 5)](double fraction) {
    const double elapsed = std::chrono::duration<double>(Clock::now() - start).count();
    if (elapsed < *next) return;
    *next = elapsed + (terminal ? 0.1 : 10);
    const auto filled = static_cast<std::size_t>(30 * std::clamp(fraction, 0.0, 1.0));
    const std::string line =
        fmt::format("[{:<30}] {:3.0f}%  {:.0f} s", std::string(filled, '#'), 100 * fraction, elapsed);
    std::fputs((terminal ? "\r" + line : line + "\n").c_str(), stderr);
    bar_is_showing = terminal;
  };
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
  for (const std::string& problem : report.write(*out, overwrite)) tell("warning", problem);
  if (!json) print(fmt::format("Report: {}\n", detail::printable((*out / "report.html").string())));
}

}  // namespace kacz::cli
