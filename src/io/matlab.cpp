#include <algorithm>
#include <mutex>

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <matio.h>
#include <unistd.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "io/contents.hpp"
#include "io/files.hpp"

// MATLAB's files of the versions 4, 5 to 7, and 7.3, through matio.
namespace kacz::detail {
namespace {

// matio brings HDF5 and some thirty more libraries, which would add half to the start of every command. So it is loaded
// on first use.
struct Matio {
  void* library = dlopen(KACZ_MATIO, RTLD_NOW);

  template <class Function>
  Function* symbol(const char* name) const {
    void* const address = library != nullptr ? dlsym(library, name) : nullptr;
    if (address == nullptr)
      throw InputError("reading MATLAB's .mat needs the library " KACZ_MATIO ", which is not installed");
    return reinterpret_cast<Function*>(address);
  }

  decltype(&Mat_Close) close = symbol<decltype(Mat_Close)>("Mat_Close");
  decltype(&Mat_LogInitFunc) log_init_func = symbol<decltype(Mat_LogInitFunc)>("Mat_LogInitFunc");
  decltype(&Mat_Open) open = symbol<decltype(Mat_Open)>("Mat_Open");
  decltype(&Mat_SizeOf) size_of = symbol<decltype(Mat_SizeOf)>("Mat_SizeOf");
  decltype(&Mat_VarFree) var_free = symbol<decltype(Mat_VarFree)>("Mat_VarFree");
  decltype(&Mat_VarGetNumberOfFields) var_get_number_of_fields =
      symbol<decltype(Mat_VarGetNumberOfFields)>("Mat_VarGetNumberOfFields");
  decltype(&Mat_VarGetStructFieldByIndex) var_get_struct_field_by_index =
      symbol<decltype(Mat_VarGetStructFieldByIndex)>("Mat_VarGetStructFieldByIndex");
  decltype(&Mat_VarGetStructFieldByName) var_get_struct_field_by_name =
      symbol<decltype(Mat_VarGetStructFieldByName)>("Mat_VarGetStructFieldByName");
  decltype(&Mat_VarGetStructFieldnames) var_get_struct_fieldnames =
      symbol<decltype(Mat_VarGetStructFieldnames)>("Mat_VarGetStructFieldnames");
  decltype(&Mat_VarRead) var_read = symbol<decltype(Mat_VarRead)>("Mat_VarRead");
  decltype(&Mat_VarReadNextInfo) var_read_next_info = symbol<decltype(Mat_VarReadNextInfo)>("Mat_VarReadNextInfo");
};

const Matio& matio() {
  static const Matio loaded;
  return loaded;
}

// matio and HDF5 keep global state, and matio reports damage only to its log.
struct MatioLog {
  std::mutex mutex;
  std::string complaint;

  static MatioLog& shared() {
    static MatioLog log;
    return log;
  }
  static void note(int level, char* message) {  // NOLINT(readability-non-const-parameter): matio's signature
    if (level <= (MATIO_LOG_LEVEL_WARNING) && shared().complaint.empty()) shared().complaint = message;
  }
};

using MatVariable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

// matio reads only from a named file, and the bytes may have come from a pipe or an archive.
class MatFile {
 public:
  MatFile(std::string_view bytes, std::string file) : file_(std::move(file)) {
    const int descriptor = mkostemp(path_.data(), O_CLOEXEC);
    if (descriptor < 0) throw std::system_error(errno, std::generic_category(), "cannot write " + path_);
    close(descriptor);
    removal_.reset(path_.data());
    Descriptor(path_, O_WRONLY).write(bytes);
  }

  void with_open(const std::function<void(mat_t*)>& work) const {
    MatioLog& log = MatioLog::shared();
    const std::scoped_lock lock(log.mutex);
    log.complaint.clear();
    matio().log_init_func("kacz", MatioLog::note);
    const std::unique_ptr<mat_t, int (*)(mat_t*)> open(matio().open(path_.c_str(), MAT_ACC_RDONLY), matio().close);
    if (!open) refuse("it is cut short or damaged");
    work(open.get());
  }

  // Within `with_open`.
  void require_sound() const {
    if (const std::string& complaint = MatioLog::shared().complaint; !complaint.empty())
      refuse("it is cut short or damaged (" + printable(trim(complaint).substr(0, 100)) + ")");
  }

  [[noreturn]] void refuse(std::string_view problem) const {
    throw InputError(fmt::format("{} cannot be read as MATLAB's .mat: {}", file_, problem));
  }

 private:
  std::string file_;
  std::string path_ = (std::filesystem::temp_directory_path() / "kacz-XXXXXX").string();
  std::unique_ptr<const char, int (*)(const char*)> removal_{nullptr, unlink};
};

double number_at(const void* data, matio_types type, std::size_t i) {
  const auto as = [&]<class T>(T) { return static_cast<double>(static_cast<const T*>(data)[i]); };
  switch (type) {
    case MAT_T_DOUBLE: return as(double{});
    case MAT_T_SINGLE: return as(float{});
    case MAT_T_INT8: return as(std::int8_t{});
    case MAT_T_UINT8: return as(std::uint8_t{});
    case MAT_T_INT16: return as(std::int16_t{});
    case MAT_T_UINT16: return as(std::uint16_t{});
    case MAT_T_INT32: return as(std::int32_t{});
    case MAT_T_UINT32: return as(std::uint32_t{});
    case MAT_T_INT64: return as(std::int64_t{});
    case MAT_T_UINT64: return as(std::uint64_t{});
    default: return infinity;
  }
}

Complex entry_at(const matvar_t& array, const void* data, std::size_t i) {
  if (array.isComplex == 0) return number_at(data, array.data_type, i);
  const auto* parts = static_cast<const mat_complex_split_t*>(data);
  return {number_at(parts->Re, array.data_type, i), number_at(parts->Im, array.data_type, i)};
}

MatrixFile sparse_array(const MatFile& mat, const matvar_t& array, const std::string& file) {
  const auto& stored = *static_cast<const mat_sparse_t*>(array.data);
  const std::size_t rows = array.dims[0], columns = array.dims[1];
  require_sparse_shape(static_cast<double>(rows), static_cast<double>(columns), stored.ndata, file);
  if (stored.njc != columns + 1 || stored.jc == nullptr) mat.refuse("a sparse array's columns are damaged");
  std::vector<Eigen::Triplet<Complex>> entries;
  for (std::size_t j = 0; j < columns; ++j) {
    if (stored.jc[j] > stored.jc[j + 1] || stored.jc[j + 1] > std::min(stored.nir, stored.ndata))
      mat.refuse("a sparse array's columns are damaged");
    for (std::size_t k = stored.jc[j]; k < stored.jc[j + 1]; ++k) {
      if (stored.ir[k] >= rows) mat.refuse("a sparse array has an entry outside its rows");
      entries.emplace_back(stored.ir[k], j, entry_at(array, stored.data, k));
    }
  }
  return assembled(static_cast<Index>(rows), static_cast<Index>(columns), entries, array.isComplex != 0, file);
}

template <Scalar S>
MatrixFile dense_array(const matvar_t& array, const std::string& file, bool allow_nan) {
  Rows<S> matrix(array.dims[0], array.dims[1]);
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      const S value = matrix(i, j) = narrow<S>(entry_at(array, array.data, j * matrix.rows() + i));
      if (!is_finite(value) && !(allow_nan && std::isnan(std::real(value))))
        throw InputError(fmt::format("{}: row {}, column {} is not finite", file, i + 1, j + 1));
    }
  }
  return {std::move(matrix), file};
}

// A variable, and the fields that lead from it to an array.
struct MatPlace {
  std::vector<std::string> names;
  std::vector<double> sizes;
  bool sparse;
};

void list_arrays(matvar_t& variable, const std::vector<std::string>& names, std::vector<MatPlace>& places) {
  constexpr std::size_t deepest = 8;
  if (variable.rank < 2 || variable.dims == nullptr) return;
  const std::vector<double> sizes(variable.dims, variable.dims + variable.rank);
  if (std::ranges::count(sizes, 0) > 0) return;
  if (variable.class_type >= MAT_C_SPARSE && variable.class_type <= MAT_C_UINT64)
    places.push_back({names, sizes, variable.class_type == MAT_C_SPARSE});
  if (variable.class_type != MAT_C_STRUCT || std::ranges::max(sizes) != 1 || names.size() > deepest ||
      variable.data == nullptr)
    return;
  char* const* fields = matio().var_get_struct_fieldnames(&variable);
  for (unsigned i = 0; fields != nullptr && i < matio().var_get_number_of_fields(&variable); ++i) {
    matvar_t* const field = matio().var_get_struct_field_by_index(&variable, i, 0);
    if (field == nullptr || fields[i] == nullptr) continue;
    std::vector<std::string> longer = names;
    longer.emplace_back(fields[i]);
    list_arrays(*field, longer, places);
  }
}

MatrixFile read_array(const MatFile& mat, const MatPlace& place, const std::string& file, bool allow_nan) {
  if (place.sizes.size() > 2)
    throw InputError(fmt::format("{} has {} dimensions, and a matrix has two", file, place.sizes.size()));
  if (!place.sparse) require_memory(2 * sizeof(Complex) * place.sizes[0] * place.sizes[1], "the matrix in " + file);
  MatrixFile result;
  mat.with_open([&](mat_t* open) {
    const MatVariable variable(matio().var_read(open, place.names[0].c_str()), matio().var_free);
    mat.require_sound();
    matvar_t* array = variable.get();
    for (std::size_t i = 1; array != nullptr && i < place.names.size(); ++i)
      array = matio().var_get_struct_field_by_name(array, place.names[i].c_str(), 0);
    if (array == nullptr || array->data == nullptr || array->rank != 2 ||
        (array->class_type == MAT_C_SPARSE) != place.sparse)
      mat.refuse("it is cut short or damaged");
    if (!place.sparse && array->nbytes < array->dims[0] * array->dims[1] * matio().size_of(array->data_type))
      mat.refuse("it is cut short or damaged");
    result = place.sparse
                 ? sparse_array(mat, *array, file)
                 : (array->isComplex != 0 ? dense_array<Complex> : dense_array<double>)(*array, file, allow_nan);
  });
  return result;
}

// Each element of version 5 declares its length. matio would fill up what a short file lacks.
bool has_whole_elements(std::string_view bytes) {
  constexpr std::size_t header = 128, tag = 8;
  const bool little = bytes.substr(header - 2, 2) == "IM";
  if (bytes[little ? header - 3 : header - 4] != 1) return true;  // HDF5 checks its own length
  std::size_t at = header;
  while (at + tag <= bytes.size()) {
    std::size_t length = 0;
    for (std::size_t i = 0; i < 4; ++i)
      length = length << 8 | static_cast<unsigned char>(bytes[at + (little ? 7 - i : 4 + i)]);
    at += tag + length;
  }
  return at == bytes.size();
}

}  // namespace

std::optional<std::vector<Member>> matlab_members(const Stored& stored) {
  const std::string_view bytes = stored.bytes;
  const bool marked = bytes.size() >= 128 && bytes.starts_with("MATLAB ") &&
                      (bytes.substr(126, 2) == "IM" || bytes.substr(126, 2) == "MI");
  // Version 4 has no mark. It starts with a small whole number.
  const bool old = lower_case(stored.file).ends_with(".mat") && bytes.size() > 20 &&
                   (bytes.substr(0, 2) == std::string(2, 0) || bytes.substr(2, 2) == std::string(2, 0));
  if (!marked && !old) return std::nullopt;
  const auto mat = std::make_shared<const MatFile>(bytes, stored.file);
  if (marked && !has_whole_elements(bytes)) mat->refuse("it is cut short");
  std::vector<MatPlace> places;
  mat->with_open([&](mat_t* open) {
    while (const MatVariable variable{matio().var_read_next_info(open), matio().var_free}) {
      if (variable->name != nullptr && *variable->name != 0) list_arrays(*variable, {variable->name}, places);
    }
    if (places.empty()) mat->require_sound();
  });
  std::vector<Member> members;
  for (const MatPlace& place : places) {
    const std::string name = fmt::format("{}", fmt::join(place.names, "."));
    members.push_back(
        {name,
         [=, file = stored.file + ":" + name, nan = stored.allow_nan] { return read_array(*mat, place, file, nan); },
         std::ranges::max(place.sizes) == 1});
  }
  return members;
}

}  // namespace kacz::detail
