#include <fmt/format.h>

#include "binding/work.hpp"
#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "io/formats.hpp"
#include "kernels/simd.hpp"
#include "models/inputs.hpp"

// Arrays as the contents of matrix files.
namespace kacz::python {
namespace {

using FilePointer = std::shared_ptr<MatrixFile>;

[[noreturn]] void refuse_entry(const std::string& name, Index row, Index column) {
  throw InputError(fmt::format("{} is not finite at [{}, {}]", name, row, column));
}

template <Scalar S>
FilePointer dense_file(const std::string& name, const Numbers<S>& array) {
  const Eigen::Map<const Rows<S>> given(array.data(), array.shape(0), array.shape(1));
  const auto file = std::make_shared<MatrixFile>(MatrixFile{.entries = {}, .name = name});
  work_here([&] {
    require_memory(static_cast<double>(given.size()) * sizeof(S), "a copy of " + name);
    Rows<S>& rows = file->entries.emplace<Rows<S>>(given.rows(), given.cols());
    detail::prefer_huge_pages(rows.data(), rows.size() * sizeof(S));
    const Index doubles = given.size() * (detail::is_complex<S> ? 2 : 1);
    if (detail::simd::copy_finite(reinterpret_cast<const double*>(given.data()), doubles,
                                  reinterpret_cast<double*>(rows.data())))
      return;
    for (Index i = 0; i < rows.rows(); ++i) {
      for (Index j = 0; j < rows.cols(); ++j) {
        if (!detail::is_finite(rows(i, j))) refuse_entry(name, i, j);
      }
    }
  });
  return file;
}

// Entries at one place add up.
template <Scalar S>
FilePointer sparse_file(const std::string& name, std::pair<Index, Index> shape, const Numbers<Index>& rows,
                        const Numbers<Index>& columns, const Numbers<S>& values) {
  const Index count = values.size();
  if (std::max(shape.first, shape.second) > limits::dimension || count > limits::entries)
    throw InputError(
        fmt::format("{} has over {} rows or columns, or over {} entries", name, limits::dimension, limits::entries));
  if (rows.size() != count || columns.size() != count)
    throw InputError(name + " has more indices than entries, or fewer");
  const auto file = std::make_shared<MatrixFile>(MatrixFile{.entries = {}, .name = name});
  work_here([&, i = rows.data(), j = columns.data(), value = values.data()] {
    require_memory(
        static_cast<double>(count) * (3 * sizeof(S) + 16) + 8.0 * static_cast<double>(shape.first + shape.second),
        "a copy of " + name);
    std::vector<Eigen::Triplet<S>> entries;
    entries.reserve(count);
    for (Index k = 0; k < count; ++k) {
      if (i[k] < 0 || i[k] >= shape.first || j[k] < 0 || j[k] >= shape.second)
        throw InputError(name + " has an entry outside its shape");
      if (!detail::is_finite(value[k])) refuse_entry(name, i[k], j[k]);
      entries.emplace_back(static_cast<int>(i[k]), static_cast<int>(j[k]), value[k]);
    }
    file->entries.emplace<SparseRows<S>>(shape.first, shape.second).setFromTriplets(entries.begin(), entries.end());
  });
  return file;
}

FilePointer written_file(const std::string& name, const std::string& text) {
  return patiently([=] {
    return std::make_shared<MatrixFile>(
        detail::parse_matrix(text, name, {.delimiter = ',', .decimal = '.', .header = false, .keep_text = true}));
  });
}

}  // namespace

void bind_arrays(py::module_& module) {
  py::class_<MatrixFile, FilePointer>(module, "Array")
      .def_static("real", dense_file<double>)
      .def_static("complex", dense_file<Complex>)
      .def_static("real_sparse", sparse_file<double>)
      .def_static("complex_sparse", sparse_file<Complex>)
      .def_static("written", written_file);

  py::class_<detail::Inputs, std::shared_ptr<detail::Inputs>>(module, "Inputs")
      .def(py::init())
      .def_readwrite("stamp", &detail::Inputs::stamp)
      .def("take_array", [](detail::Inputs& inputs, const std::string& name,
                            MatrixFile& file) { inputs.named[name] = std::move(file); })
      .def("add_function",
           [](detail::Inputs& inputs, const std::string& name, const Function& f) { inputs.named[name] = f; })
      .def("add_schedule", [](detail::Inputs& inputs, const std::string& name, const py::object& factor) {
        inputs.named[name] = Schedule([f = Callback(factor)](Index n) { return f.call<double>(n); });
      });
}

}  // namespace kacz::python
