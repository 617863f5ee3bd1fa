#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// Splits text into rows of trimmed cells, passing over comments and empty rows. Cells may be quoted as in RFC 4180.
class Records {
 public:
  /// The delimiter ' ' stands for any run of blanks. The text starts after `lines_before` lines of its file.
  Records(std::string_view text, char delimiter, Index lines_before = 0)
      : rest_(text), delimiter_(delimiter), next_line_(lines_before + 1) {}

  /// Moves to the next row; false at the end.
  bool next();

  /// They hold until the next row.
  const std::vector<std::string_view>& cells() const { return cells_; }
  Index line() const { return line_; }
  /// The text after the present record.
  std::string_view rest() const { return rest_; }
  /// Whether the row has a quote that never closes.
  bool has_open_quote() const { return open_quote_; }
  /// The last comment line passed over, without its mark.
  std::string_view last_comment() const { return comment_; }

 private:
  bool skip_comment();
  void read_row();
  std::string_view quoted_cell();
  std::string_view plain_cell();
  void skip_blanks();

  std::string_view rest_;
  char delimiter_;
  Index next_line_;
  Index line_ = 0;
  bool open_quote_ = false;
  std::string_view comment_;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unescaped_;
};

}  // namespace kacz::detail
