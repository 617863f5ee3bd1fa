#include <algorithm>
#include <map>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/text.hpp"
#include "io/contents.hpp"
#include "io/formats.hpp"

namespace kacz::detail {
namespace {

// What scipy.sparse.save_npz writes: the arrays of one of its formats, each as a .npy.
class SparseNpzReader {
 public:
  SparseNpzReader(const std::function<std::string(const std::string&)>& array, const std::string& file)
      : array_(array), file_(file), data_(stored("data")), values_(data_.numbers.vector<Complex>()) {
    const Vector<double> shape = stored("shape").numbers.vector<double>();
    if (shape.size() != 2) refuse("it does not have two dimensions");
    require_sparse_shape(shape[0], shape[1], static_cast<double>(values_.size()), file);
    rows_ = static_cast<Index>(shape[0]);
    columns_ = static_cast<Index>(shape[1]);
  }

  MatrixFile read() {
    std::string format = array_("format");
    format.erase(0, format.rfind('\n') + 1);
    std::erase(format, '\0');
    const std::map<std::string, std::size_t> dimensions{{"csr", 1}, {"csc", 1}, {"coo", 1}, {"dia", 2}, {"bsr", 3}};
    if (!dimensions.contains(format))
      refuse(fmt::format("the format {} is not read; save its .tocsr()", quote(format)));
    if (data_.sizes.size() != dimensions.at(format))
      refuse("its array data does not have the dimensions of its format");
    if (format == "dia") read_diagonals();
    if (format == "coo") read_coordinates();
    if (format == "csr" || format == "csc") read_blocks(1, 1, format == "csr");
    if (format == "bsr") read_blocks(data_.sizes[1], data_.sizes[2], true);
    return assembled(rows_, columns_, entries_, data_.numbers.is_complex(), file_);
  }

 private:
  [[noreturn]] void refuse(std::string_view problem) const {
    throw InputError(fmt::format("{} cannot be read as SciPy's sparse matrix: {}", file_, problem));
  }

  NpyArray stored(const std::string& name) const { return parse_npy_array(array_(name), file_ + ":" + name); }

  Eigen::ArrayXi whole_numbers(const std::string& name, Index count, Index least, Index most) const {
    const Eigen::ArrayXd numbers = stored(name).numbers.vector<double>();
    if (numbers.size() != count ||
        !(numbers == numbers.round() && numbers >= static_cast<double>(least) && numbers <= static_cast<double>(most))
             .all())
      refuse(fmt::format("its array {} does not hold {} whole numbers from {} to {}", name, count, least, most));
    return numbers.cast<int>();
  }

  void read_diagonals() {
    const Eigen::ArrayXi offsets = whole_numbers("offsets", data_.sizes[0], -rows_ - columns_, rows_ + columns_);
    const Index length = data_.sizes[1];
    for (Index d = 0; d < offsets.size(); ++d) {
      for (Index j = std::max(0, offsets[d]); j < std::min({columns_, length, rows_ + offsets[d]}); ++j)
        entries_.emplace_back(j - offsets[d], j, values_[d * length + j]);
    }
  }

  void read_coordinates() {
    const Eigen::ArrayXi i = whole_numbers("row", values_.size(), 0, rows_ - 1),
                         j = whole_numbers("col", values_.size(), 0, columns_ - 1);
    for (Index k = 0; k < values_.size(); ++k) entries_.emplace_back(i[k], j[k], values_[k]);
  }

  // Compressed rows or columns of dense blocks, which may be single entries.
  void read_blocks(Index height, Index width, bool by_rows) {
    if (height < 1 || width < 1 || rows_ % height != 0 || columns_ % width != 0) refuse("its blocks do not tile it");
    const Index down = rows_ / height, across = columns_ / width, blocks = data_.sizes[0];
    const Eigen::ArrayXi starts = whole_numbers("indptr", (by_rows ? down : across) + 1, 0, blocks);
    const Eigen::ArrayXi inner = whole_numbers("indices", blocks, 0, (by_rows ? across : down) - 1);
    if (starts[0] != 0 || !std::ranges::is_sorted(starts)) refuse("its indptr does not ascend from 0");
    for (int outer = 0; outer + 1 < starts.size(); ++outer) {
      for (Index k = starts[outer]; k < starts[outer + 1]; ++k) {
        const Index top = height * (by_rows ? outer : inner[k]), left = width * (by_rows ? inner[k] : outer);
        for (Index e = 0; e < height * width; ++e)
          entries_.emplace_back(top + e / width, left + e % width, values_[k * height * width + e]);
      }
    }
  }

  const std::function<std::string(const std::string&)>& array_;
  const std::string& file_;
  NpyArray data_;
  Vector<Complex> values_;
  Index rows_ = 0, columns_ = 0;
  std::vector<Eigen::Triplet<Complex>> entries_;
};

}  // namespace

MatrixFile parse_sparse_npz(const std::function<std::string(const std::string&)>& array, const std::string& file) {
  return SparseNpzReader(array, file).read();
}

}  // namespace kacz::detail
