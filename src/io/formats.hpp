#pragma once

#include <kacz/io/samples.hpp>

#include "io/written.hpp"

// Each format, from and to bytes. `file` is the name for messages.
namespace kacz::detail {

bool is_npy(std::string_view bytes);
/// With `allow_nan`, NaN passes as a missing value.
MatrixFile parse_npy(std::string_view bytes, const std::string& file, bool allow_nan = false);
/// An array of up to three dimensions, which may be empty, as one column in which the last index moves fastest.
struct NpyArray {
  MatrixFile numbers;
  std::vector<Index> sizes;
};
NpyArray parse_npy_array(std::string_view bytes, const std::string& file);
template <Scalar S>
std::string format_npy(const Matrix<S>& matrix);

bool is_matrix_market(std::string_view text);
/// A sink gets the entries as they are written.
MatrixFile parse_matrix_market(std::string_view text, const std::string& file, const EntrySink& sink = {},
                               int threads = 1);
template <Scalar S>
std::string format_matrix_market(const Matrix<S>& matrix);

MatrixFile parse_text_matrix(std::string_view text, const std::string& file, const ReadOptions& options,
                             const EntrySink& sink = {});
template <Scalar S>
std::string format_text_matrix(const Matrix<S>& matrix);

/// Whichever format the bytes are in. `member` picks one of several arrays.
MatrixFile parse_matrix(std::string bytes, const std::string& file, const ReadOptions& options,
                        const std::string& member = {});
Samples parse_samples(std::string bytes, const std::string& file, const SampleColumns& columns,
                      const ReadOptions& options, const std::string& member = {});

}  // namespace kacz::detail
