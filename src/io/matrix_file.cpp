#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"

namespace kacz {
namespace {

// The entries with the scalar S, handed to `make` as an Eigen expression.
template <Scalar S, class Result, class Make>
Result converted(const MatrixFile& file, const Make& make) {
  return std::visit(
      [&]<class Stored>(const Stored& stored) -> Result {
        if constexpr (detail::is_complex<typename Stored::Scalar> && !detail::is_complex<S>) {
          throw InputError(file.name + " holds complex numbers where real ones are expected");
        } else {
          return make(stored.template cast<S>());
        }
      },
      file.entries);
}

}  // namespace

Index MatrixFile::rows() const {
  return std::visit([](const auto& stored) { return stored.rows(); }, entries);
}
Index MatrixFile::columns() const {
  return std::visit([](const auto& stored) { return stored.cols(); }, entries);
}

template <Scalar S>
Rows<S> MatrixFile::dense() const {
  require_memory(static_cast<double>(rows() * columns()) * sizeof(S),
                 fmt::format("{} as a dense {} x {} matrix", name, rows(), columns()));
  return converted<S, Rows<S>>(*this, [](const auto& stored) { return Rows<S>(stored); });
}

template <Scalar S>
SparseRows<S> MatrixFile::sparse() const {
  return converted<S, SparseRows<S>>(*this, [](const auto& stored) {
    if constexpr (requires { stored.sparseView(); }) {
      return SparseRows<S>(stored.sparseView());
    } else {
      return SparseRows<S>(stored);
    }
  });
}

template <Scalar S>
Vector<S> MatrixFile::vector() const {
  if (rows() > 1 && columns() > 1) {
    throw InputError(fmt::format("{} holds {} x {} numbers where one row or one column is expected{}", name, rows(),
                                 columns(),
                                 could_be_one_column ? ". If its commas are decimal marks, say --decimal comma" : ""));
  }
  return dense<S>().reshaped();
}

MatrixFile detail::parse_matrix(std::string bytes, const std::string& file, const ReadOptions& options) {
  if (is_npy(bytes)) return parse_npy(bytes, file);
  std::string text = decode_text(std::move(bytes), file);
  const bool market = is_matrix_market(text);

  // Without its banner, a list of coordinates would pass for a table of three columns.
  if (!market && (lower_case(file).ends_with(".mtx") ||
                  lower_case(text.substr(0, 4096)).find("%matrixmarket") != std::string::npos)) {
    refuse_line(file, 1, "a Matrix Market file starts with %%MatrixMarket matrix FORMAT FIELD SYMMETRY");
  }
  MatrixFile result = market ? parse_matrix_market(text, file) : parse_text_matrix(text, file, options);
  if (options.keep_text) result.text = std::make_shared<MatrixText>(MatrixText{std::move(text), file, options});
  return result;
}

void detail::MatrixText::read(const EntrySink& sink) const {
  is_matrix_market(text) ? parse_matrix_market(text, file, sink) : parse_text_matrix(text, file, options, sink);
}

MatrixFile read_matrix(const std::filesystem::path& file, const ReadOptions& options) {
  return detail::parse_matrix(detail::read_file(file), file.string(), options);
}

template <Scalar S>
void write_matrix(const std::filesystem::path& file, const Matrix<S>& matrix) {
  const std::string extension = detail::lower_case(file.extension().string());
  if (extension == ".npy") return detail::write_file(file, detail::format_npy(matrix));
  detail::write_file(file,
                     extension == ".mtx" ? detail::format_matrix_market(matrix) : detail::format_text_matrix(matrix));
}

#define KACZ_INSTANTIATE(S)                             \
  template Rows<S> MatrixFile::dense<S>() const;        \
  template SparseRows<S> MatrixFile::sparse<S>() const; \
  template Vector<S> MatrixFile::vector<S>() const;     \
  template void write_matrix(const std::filesystem::path&, const Matrix<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
