#pragma once

#include <kacz/core/error.hpp>

#include "core/resolve.hpp"
#include "expression/enclosure.hpp"
#include "expression/indexed.hpp"
#include "io/formats.hpp"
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
  const auto expression = [](const detail::Expression& f) {
    const Complex single = f(0.25);
    Complex batched;
    f.sample(std::array{0.25}, {&batched, 1});
    if (single != batched && !std::isnan(std::abs(single.real()) + std::abs(single.imag())))
      throw std::logic_error("one value and a batch differ");
    detail::enclose(f, 0.2, 0.3);
    detail::derivative(f);
  };
  const std::vector<std::function<void()>> parsers{
      [&] { matrix({}); },
      [&] { matrix({.decimal = ',', .header = true, .skip_lines = 1}); },
      [&] { detail::parse_samples(bytes, "file", {}, {}); },
      [&] { detail::parse_samples(bytes, "file", {.time = "t", .value = "3", .where = "2=1"}, {}); },
      [&] { detail::parse_study(bytes, "file", built_in_models()); },
      [&] { expression(detail::compile_expression(bytes)); },
      [&] { expression(detail::compile_expression("a", {.let = bytes})); },
      [&] { expression(detail::IndexedFunctions(detail::Source(bytes))[3]); },
      [&] { detail::IndexedFunctions(detail::Source(bytes)).shifts(); },
      [&] { detail::IndexedNumbers(detail::Source(bytes)).first(3); },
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
