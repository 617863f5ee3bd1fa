#include "studies/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "io/json.hpp"

namespace kacz::detail {
namespace {

// The value of a key in a JSON object, or null.
Json field(std::string_view text, const char* key) {
  const Json json = Json::parse(text, nullptr, false);
  return json.is_object() ? json.value(key, Json()) : Json();
}

}  // namespace

Journal::Journal(const std::filesystem::path& folder, const std::string& fingerprint, bool overwrite)
    : started_by_(version()) {
  const auto refuse = [&](std::string_view what) {
    throw OptionError("out",
                      fmt::format("{} holds {}; choose another folder, or pass --overwrite", folder.string(), what));
  };
  make_folder(folder);
  const auto path = folder / journal_name, result = folder / "result.json";
  if (!overwrite && !exists(path) && exists(result) && field(read_file(result), "fingerprint") != fingerprint) {
    refuse("other results");
  }

  file_.emplace(path, O_WRONLY | O_CREAT | O_APPEND);
  if (!file_->try_lock()) throw OptionError("out", fmt::format("another study is running in {}", folder.string()));
  const std::string text = overwrite ? "" : read_file(path);
  const std::size_t header_end = text.find('\n');
  if (header_end == std::string::npos) {
    file_->truncate(0);
    file_->write(dump({{"format", file_format}, {"version", version()}, {"fingerprint", fingerprint}}) + '\n');
    return;
  }
  const std::string_view header(text.data(), header_end);
  if (field(header, "format") != file_format) refuse("a journal in a format that this release does not read");
  if (field(header, "fingerprint") != fingerprint) {
    refuse("the results of another study, or of this one with other options or input files");
  }
  if (const Json release = field(header, "version"); release.is_string()) started_by_ = release.get<std::string>();
  file_->truncate(header_end + 1 + load(std::string_view(text).substr(header_end + 1)));
}

// Returns the length of the whole lines.
std::size_t Journal::load(std::string_view text) {
  std::size_t start = 0;
  for (std::size_t end = text.find('\n'); end != std::string_view::npos;
       start = end + 1, end = text.find('\n', start)) {
    if (std::optional<Trial> trial = decode(text.substr(start, end - start))) trials_.push_back(std::move(*trial));
  }
  return start;
}

void Journal::append(std::string_view line) {
  file_->write(line);
  if (const auto now = std::chrono::steady_clock::now(); now - synced_ > std::chrono::seconds(5)) {
    sync();
    synced_ = now;
  }
}

}  // namespace kacz::detail
