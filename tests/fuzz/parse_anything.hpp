#pragma once

#include <kacz/core/error.hpp>

#include "core/resolve.hpp"
#include "io/formats.hpp"
#include "spaces/expression.hpp"
#include "studies/study_file.hpp"

namespace kacz::test {

/// Hands the bytes to every parser. Each may refuse them with an InputError; anything else that happens is a fault.
/// Returns how many accepted them.
inline int parse_anything(const std::string& bytes) {
  const auto matrix = [&](const ReadOptions& options) {
    const MatrixFile file = detail::parse_matrix(bytes, "file", options);
    if (file.rows() < 1 || file.columns() < 1) throw std::logic_error("an empty matrix was accepted");
    if (file.rows() * file.columns() > 1000) return;
    const Matrix<Complex> entries = file.dense<Complex>();
    const bool reads_back =
        detail::parse_matrix(detail::format_text_matrix(entries), "copy", {}).dense<Complex>() == entries;
    if (!entries.allFinite() || !reads_back) throw std::logic_error("the matrix does not read back");
  };
  const std::vector<std::function<void()>> parsers{
      [&] { matrix({}); },
      [&] { matrix({.decimal = ',', .header = true, .skip_lines = 1}); },
      [&] { detail::parse_samples(bytes, "file", {}, {}); },
      [&] { detail::parse_samples(bytes, "file", {.time = "t", .value = "3", .where = "2=1"}, {}); },
      [&] { detail::parse_study(bytes, "file", built_in_models()); },
      [&] { detail::compile_expression(bytes)(0.25); },
      [&] { detail::parse_value({.name = "list", .type = Option::Type::list}, bytes); }};
  int accepted = 0;
  for (const auto& parse : parsers) {
    try {
      parse();
      ++accepted;
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a refusal is a right answer
    }
  }
  return accepted;
}

}  // namespace kacz::test
