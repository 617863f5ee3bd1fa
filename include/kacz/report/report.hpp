#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <kacz/solvers/system.hpp>
#include <kacz/studies/analyze.hpp>
#include <kacz/studies/learn.hpp>
#include <kacz/studies/study.hpp>

namespace kacz {

namespace detail {
struct Document;
}

/// A result, ready to print or store.
class Report {
 public:
  /// For the overloads of `report` below.
  explicit Report(detail::Document document);
  /// For the Python package.
  const detail::Document& document() const { return *document_; }

  /// The same report, whose page names this command or call as the one that repeats it.
  Report repeated_by(std::string command) const;

  /// A few lines for a person.
  std::string summary() const;
  /// One JSON object.
  std::string json() const;
  /// The report with its figures, as HTML to put into another page.
  std::string html() const;
  /// What the user should be told beside the result.
  const std::vector<std::string>& warnings() const;

  /// Writes result.json, CSV tables, figures with their gnuplot scripts, and a self-contained report.html. Each file
  /// is replaced atomically. Returns what could not be drawn and why, such as that gnuplot is missing.
  ///
  /// An earlier report in the folder is replaced. Another study's results, and files that no report wrote, are
  /// replaced only with `overwrite`.
  std::vector<std::string> write(const std::filesystem::path& folder, bool overwrite = false) const;

 private:
  std::shared_ptr<const detail::Document> document_;
  std::string command_;
};

/// The report of `kacz run`.
Report report(const RunResult& result);
/// The report of `kacz analyze`.
Report report(const Analysis& analysis);
/// The report of `kacz study`.
Report report(const StudyResult& result);
/// The report of `kacz solve`. `options` are recorded as the values used. The solution is written as x.csv, or as x.mtx
/// or x.npy where the option "x-format" says so.
template <Scalar S>
Report report(const SystemSolution<S>& solution, const Settings& options = {});
/// The report of `kacz learn`. `at` are times at which to give the learned function's values.
Report report(const Learned& learned, const Samples& samples, const std::vector<double>& at = {},
              const Settings& options = {}, const std::optional<Tuning>& tuning = {});

}  // namespace kacz
