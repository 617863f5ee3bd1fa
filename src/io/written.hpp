#pragma once

#include <functional>

#include <kacz/io/matrix_file.hpp>

// The numbers of a file as they are written, before they are rounded to doubles.
namespace kacz::detail {

/// A real number: a double, or a text such as -1.5e3 or 1/3.
using Literal = std::variant<double, std::string>;

/// Receives an entry. Those at one place add up, and the rest are 0.
using EntrySink = std::function<void(Index row, Index column, const Literal& re, const Literal& im)>;

/// A text file, kept so that it can be read again.
struct MatrixText {
  std::string text;
  std::string file;
  ReadOptions options;

  void read(const EntrySink& sink) const;
};

}  // namespace kacz::detail
