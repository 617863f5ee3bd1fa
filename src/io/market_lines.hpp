#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include <kacz/core/types.hpp>

namespace kacz::detail {

/// What the lines of a Matrix Market file of real coordinates must hold.
struct PlainLines {
  Index rows;
  Index columns;
  Index count;
  bool has_value;
  bool is_whole;  ///< the value
};

/// The entries, if every line is just that: two indices in range and perhaps a finite number. Otherwise nothing, and
/// the careful reader takes over.
std::optional<std::vector<Eigen::Triplet<double>>> plain_entries(std::string_view text, const PlainLines& lines,
                                                                 int threads);

}  // namespace kacz::detail
