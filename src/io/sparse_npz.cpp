#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/text.hpp"
#include "io/contents.hpp"
#include "io/formats.hpp"

// What scipy.sparse.save_npz writes: the arrays of one of its formats, each as a .npy.
namespace kacz::detail {

MatrixFile parse_sparse_npz(const std::function<std::string(const std::string&)>& array, const std::string& file) {
  const auto refuse = [&](std::string_view problem) {
    throw InputError(fmt::format("{} cannot be read as SciPy's sparse matrix: {}", file, problem));
  };
  const auto stored = [&](const std::string& name) { return parse_npy(array(name), file + ":" + name); };
  std::string format = array("format");
  format.erase(0, format.rfind('\n') + 1);
  std::erase(format, '\0');
  if (format != "csr" && format != "csc" && format != "coo" && format != "dia")
    refuse(fmt::format("the format {} is not read; save its .tocsr()", quote(format)));

  const Vector<double> shape = stored("shape").vector<double>();
  if (shape.size() != 2) refuse("it does not have two dimensions");
  const MatrixFile data = stored("data");
  const Rows<Complex> values = data.dense<Complex>();
  require_sparse_shape(shape[0], shape[1], static_cast<double>(values.size()), file);
  const auto rows = static_cast<Index>(shape[0]), columns = static_cast<Index>(shape[1]);

  const auto whole_numbers = [&](const std::string& name, Index count, Index least, Index most) {
    const Eigen::ArrayXd numbers = stored(name).vector<double>();
    if (numbers.size() != count ||
        !(numbers == numbers.round() && numbers >= static_cast<double>(least) && numbers <= static_cast<double>(most))
             .all())
      refuse(fmt::format("its array {} does not hold {} whole numbers from {} to {}", name, count, least, most));
    return numbers.cast<int>().eval();
  };
  std::vector<Eigen::Triplet<Complex>> entries;
  if (format == "dia") {
    const Eigen::ArrayXi offsets = whole_numbers("offsets", values.rows(), -rows - columns, rows + columns);
    for (Index d = 0; d < values.rows(); ++d) {
      for (Index j = std::max(0, offsets[d]); j < std::min({columns, values.cols(), rows + offsets[d]}); ++j)
        entries.emplace_back(j - offsets[d], j, values(d, j));
    }
  } else if (format == "coo") {
    const Eigen::ArrayXi i = whole_numbers("row", values.size(), 0, rows - 1),
                         j = whole_numbers("col", values.size(), 0, columns - 1);
    for (Index k = 0; k < values.size(); ++k) entries.emplace_back(i[k], j[k], values(k));
  } else {
    const bool by_rows = format == "csr";
    const Eigen::ArrayXi starts = whole_numbers("indptr", (by_rows ? rows : columns) + 1, 0, values.size());
    const Eigen::ArrayXi inner = whole_numbers("indices", values.size(), 0, (by_rows ? columns : rows) - 1);
    if (starts[0] != 0 || !std::ranges::is_sorted(starts)) refuse("its indptr does not ascend from 0");
    for (int outer = 0; outer + 1 < starts.size(); ++outer) {
      for (int k = starts[outer]; k < starts[outer + 1]; ++k)
        entries.emplace_back(by_rows ? outer : inner[k], by_rows ? inner[k] : outer, values(k));
    }
  }
  return assembled(rows, columns, entries, data.is_complex(), file);
}

}  // namespace kacz::detail
