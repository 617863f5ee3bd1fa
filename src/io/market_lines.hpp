#pragma once

#include <string_view>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// What the lines of a Matrix Market file of real coordinates must hold.
struct PlainLines {
  Index rows;
  Index columns;
  Index count;
  bool has_value;
  bool is_whole;   ///< the value
  bool symmetric;  ///< of which the lower triangle is listed
};

/// Reads the entries, if every line is just that: two indices in range, and perhaps a finite number. Otherwise it
/// returns false, and the careful reader takes over.
bool read_plain_lines(std::string_view text, const PlainLines& lines, int threads, SparseRows<double>& matrix);

}  // namespace kacz::detail
