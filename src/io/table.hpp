#pragma once

#include <span>

#include <kacz/io/matrix_file.hpp>

#include "io/cells.hpp"
#include "io/records.hpp"

namespace kacz::detail {

/// The layout of a text table: its delimiter, its names, where its data begin, and which columns hold any.
class Table {
 public:
  /// The text outlives the table.
  Table(std::string_view text, std::string file, const ReadOptions& options);

  const std::string& file() const { return file_; }
  char delimiter() const { return delimiter_; }
  /// The number of columns, without empty ones at either edge and without a data frame's unnamed index.
  Index width() const { return width_; }
  /// The rows of names above the data, such as names and then units. Each has `width` entries.
  const std::vector<std::vector<std::string>>& headers() const { return headers_; }
  /// The first few hundred whole rows of data.
  const std::vector<std::vector<std::string>>& head() const { return head_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  bool could_be_one_column() const { return could_be_one_column_; }

  /// Calls visit(line, cells) for each data row. A row has at most `width` cells.
  void for_each_row(const std::function<void(Index, std::span<const std::string_view>)>& visit) const;

  /// How these columns write their numbers; all of them, if none are listed.
  NumberStyle number_style(const std::vector<Index>& columns, std::vector<std::string>& warnings) const;

  /// Refuses a row for its number of cells.
  [[noreturn]] void refuse_width(Index line, Index cells) const;

 private:
  struct Sampled {
    Index line;
    std::vector<std::string> cells;
  };

  std::vector<Sampled> sample(char delimiter) const;
  void choose_delimiter();
  void settle_two_columns(const std::vector<Sampled>& rows);
  std::size_t find_first_data(const std::vector<Sampled>& rows) const;
  void find_columns(std::span<const Sampled> preamble, std::span<const Sampled> data);

  std::string_view text_;
  std::string file_;
  ReadOptions options_;
  char delimiter_ = ',';
  Index first_line_ = 0;
  Index first_column_ = 0;
  Index width_ = 0;
  bool indexed_ = false;
  bool could_be_one_column_ = false;
  std::vector<std::vector<std::string>> headers_;
  std::vector<std::vector<std::string>> head_;
  std::vector<std::string> warnings_;
};

}  // namespace kacz::detail
