#include <fmt/format.h>

#include <kacz/core/limits.hpp>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "core/text.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"
#include "io/table.hpp"

namespace kacz::detail {
namespace {

// The shortest digits that read back, always with a point, so that no reader can take the commas for decimal marks.
void append_real(std::string& text, double value) {
  const std::size_t start = text.size();
  fmt::format_to(std::back_inserter(text), "{}", value);
  if (std::isfinite(value) && text.find('.', start) == std::string::npos) {
    text.insert(std::min(text.find('e', start), text.size()), ".0");
  }
}

}  // namespace

MatrixFile parse_text_matrix(std::string_view text, const std::string& file, const ReadOptions& options,
                             const EntrySink& sink) {
  const Table table(text, file, options);
  MatrixFile result{{}, file, table.warnings(), table.could_be_one_column()};
  NumberStyle style = table.number_style({}, result.warnings);
  style.fractions = true;
  const Index width = table.width();

  // A cell takes a byte at least, so a long first row above many short ones reserves little.
  const Index most_rows =
      std::min<Index>(std::ranges::count(text, '\n') + (text.ends_with('\n') ? 0 : 1), std::ssize(text) / width + 1);
  require_memory(sizeof(double) * static_cast<double>(most_rows * width), "the matrix in " + file);
  Rows<double> real(most_rows, width), imaginary;
  prefer_huge_pages(real.data(), real.size() * sizeof(double));
  Index rows = 0;
  table.for_each_row([&](Index line, std::span<const std::string_view> cells) {
    if (std::ssize(cells) != width) table.refuse_width(line, std::ssize(cells));
    for (Index j = 0; j < width; ++j) {
      const std::optional<Complex> value = parse_number(cells[j], style);
      if (!value || !is_finite(*value)) {
        refuse_line(file, line,
                    fmt::format("expected a finite number in column {}, found {}", j + 1,
                                cells[j].empty() ? "nothing" : quote(cells[j])));
      }
      if (const auto written = sink ? written_number(cells[j], style) : std::nullopt)
        sink(rows, j, written->re, written->im);
      real(rows, j) = value->real();
      if (imaginary.size() == 0 &&
          (value->imag() != 0 || cells[j].ends_with('j') || cells[j].ends_with('i') || cells[j].ends_with(')'))) {
        require_memory((sizeof(double) + sizeof(Complex)) * static_cast<double>(real.size()),
                       "the complex matrix in " + file);
        imaginary.setZero(most_rows, width);
      }
      if (imaginary.size() > 0) imaginary(rows, j) = value->imag();
    }
    ++rows;
  });
  if (imaginary.size() == 0) {
    real.conservativeResize(rows, width);
    result.entries = std::move(real);
  } else {
    result.entries = Rows<Complex>(
        real.topRows(rows).binaryExpr(imaginary.topRows(rows), [](double re, double im) { return Complex(re, im); }));
  }
  return result;
}

template <Scalar S>
std::string format_text_matrix(const Matrix<S>& matrix) {
  std::string text;
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j) {
      append_real(text, std::real(matrix(i, j)));
      if constexpr (is_complex<S>) {
        if (!std::signbit(matrix(i, j).imag())) text += '+';
        append_real(text, matrix(i, j).imag());
        text += 'j';
      }
      text += j + 1 < matrix.cols() ? ',' : '\n';
    }
  }
  return text;
}

template std::string format_text_matrix(const Matrix<double>&);
template std::string format_text_matrix(const Matrix<Complex>&);

}  // namespace kacz::detail
