#pragma once

#include <functional>

#include <kacz/io/matrix_file.hpp>

// From a file's bytes to the one table or matrix that is wanted of it, through whatever packs it.
namespace kacz::detail {

/// A text table or Matrix Market text, in UTF-8; or an array that was stored in binary.
using Contents = std::variant<std::string, MatrixFile>;

/// A file, or a part of one.
struct Stored {
  std::string bytes;
  std::string file;        ///< its name in messages
  bool allow_nan = false;  ///< whether NaN passes, as a missing value
  int depth = 0;           ///< the layers of packing around it
};

/// One of the arrays or files that a file holds. `read` is called at most once.
struct Member {
  std::string name;
  std::function<Contents()> read;
  bool minor = false;  ///< such as a single number: never chosen unless it is named, or is all there is
};

/// The members of a file. That of a plain table has no name.
std::vector<Member> members_of(Stored stored);

/// The member of that name, or the only one for an empty name. Throws with the names that there are.
Contents chosen_member(std::vector<Member>& members, const std::string& name, const std::string& file);

/// The file and the name in FILE:NAME. A path that exists has no name.
std::pair<std::filesystem::path, std::string> file_and_member(const std::filesystem::path& path);

/// The unpacked bytes of gzip, bzip2 or xz; nothing for others.
std::optional<std::string> decompressed(const Stored& stored);

/// Each returns nothing for a file of another format.
std::optional<std::vector<Member>> archive_members(Stored& stored);
std::optional<std::vector<Member>> matlab_members(const Stored& stored);
std::optional<std::vector<Member>> octave_members(std::string_view text, const std::string& file);
std::optional<std::vector<Member>> harwell_boeing_members(std::string_view text, const std::string& file);

/// SciPy's sparse matrix, from the bytes of its arrays by name.
MatrixFile parse_sparse_npz(const std::function<std::string(const std::string&)>& array, const std::string& file);

/// Throws unless a sparse matrix of that shape and so many entries is within the limits, and fits in memory.
void require_sparse_shape(double rows, double columns, double entries, const std::string& file);

/// The matrix of those entries, with duplicates summed. It is real unless `complex`.
MatrixFile assembled(Index rows, Index columns, const std::vector<Eigen::Triplet<Complex>>& entries, bool complex,
                     const std::string& file);

}  // namespace kacz::detail
