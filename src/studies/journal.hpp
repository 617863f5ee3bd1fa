#pragma once

#include <chrono>

#include "io/files.hpp"
#include "studies/trial.hpp"

namespace kacz::detail {

inline constexpr std::string_view journal_name = "journal.jsonl";

/// The finished trials of a study, one a line after a line that identifies it. Lines are only ever appended, so a
/// killed process leaves at most one broken line, which is dropped.
class Journal {
 public:
  /// Opens or starts the journal, and holds it against other processes. Throws where the folder holds the results of
  /// anything else, unless told to overwrite them.
  Journal(const std::filesystem::path& folder, const std::string& fingerprint, bool overwrite);

  /// The trials that were there when it was opened.
  std::vector<Trial> take_trials() { return std::move(trials_); }
  /// The release that started it.
  const std::string& started_by() const { return started_by_; }

  /// Survives the process at once, and the machine within seconds.
  void append(std::string_view line);
  void sync() { file_->sync(); }

 private:
  std::size_t load(std::string_view text);

  std::optional<Descriptor> file_;
  std::vector<Trial> trials_;
  std::string started_by_;
  std::chrono::steady_clock::time_point synced_ = std::chrono::steady_clock::now();
};

}  // namespace kacz::detail
