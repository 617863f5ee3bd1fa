#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <kacz/core/types.hpp>

namespace kacz {
namespace detail {
struct MatrixText;
}

/// What settles a text table that could be read in more than one way. By default, all is detected.
struct ReadOptions {
  std::optional<char> delimiter{};  ///< ' ' stands for any run of blanks
  std::optional<char> decimal{};    ///< '.' or ',', for files that leave it open
  std::optional<bool> header{};     ///< whether the first row, after skipped lines and comments, holds names
  Index skip_lines = 0;             ///< lines to pass over at the top
  bool keep_text = false;           ///< so that verdicts can be proved for the numbers as they are written
  int threads = 1;                  ///< the most that reading a large file may use
};

/// The contents of a matrix file, kept real and sparse where the file is.
struct MatrixFile {  // NOLINT(bugprone-exception-escape): Eigen's sparse matrices copy when moved

  /// The numbers.
  std::variant<Rows<double>, Rows<Complex>, SparseRows<double>, SparseRows<Complex>> entries;
  std::string name{};                   ///< what messages call the file
  std::vector<std::string> warnings{};  ///< what the user should be told about how it was read
  /// Two columns of whole numbers around a comma, which could also be one column with decimal commas.
  bool could_be_one_column = false;
  std::shared_ptr<const detail::MatrixText> text{};  ///< see ReadOptions::keep_text

  /// The number of rows.
  Index rows() const;
  /// The number of columns.
  Index columns() const;
  /// Whether the entries are kept as complex numbers.
  bool is_complex() const { return entries.index() % 2 == 1; }
  /// Whether they are kept without the zeros.
  bool is_sparse() const { return entries.index() >= 2; }

  /// The entries in another form. Asking for real numbers from a complex file throws.
  template <Scalar S>
  Rows<S> dense() const;
  /// Likewise, without the zeros.
  template <Scalar S>
  SparseRows<S> sparse() const;
  /// The one row or one column; throws for any other shape.
  template <Scalar S>
  Vector<S> vector() const;
};

/// Reads a text table, Matrix Market, Harwell–Boeing, Octave's text, .npy, .npz or .mat, whichever the contents are,
/// also from gzip, bzip2, xz, zip or tar. FILE:NAME picks one of several arrays. Anything truncated, ragged, ambiguous
/// or not finite throws an InputError with the file and line.
MatrixFile read_matrix(const std::filesystem::path& file, const ReadOptions& options = {});

/// A and b, from a file that holds both: Harwell–Boeing with a right-hand side, or arrays of those names.
std::pair<MatrixFile, MatrixFile> read_system(const std::filesystem::path& file, const ReadOptions& options = {});

/// Writes Matrix Market for a name ending in .mtx, NumPy for .npy, and else comma-separated text. Every format reads
/// back exactly. The file is replaced atomically.
template <Scalar S>
void write_matrix(const std::filesystem::path& file, const Matrix<S>& matrix);

}  // namespace kacz
