#include <algorithm>
#include <bit>
#include <cstring>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/memory.hpp"
#include "core/numbers.hpp"
#include "core/text.hpp"
#include "io/formats.hpp"

// NumPy's .npy, versions 1 to 3: a magic string, the version, the length of a header, the header as a Python
// dictionary, and the raw array.
namespace kacz::detail {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr bool little_endian = std::endian::native == std::endian::little;

using Decoder = double (*)(const char* bytes, bool swapped);

template <class T>
double decode(const char* bytes, bool swapped) {
  std::array<char, sizeof(T)> copy{};
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (swapped) std::ranges::reverse(copy);
  return static_cast<double>(std::bit_cast<T>(copy));
}

double decode_half(const char* bytes, bool swapped) {
  const auto bits = static_cast<std::uint16_t>(decode<std::uint16_t>(bytes, swapped));
  return static_cast<float>(Eigen::numext::bit_cast<Eigen::half>(bits));
}

struct Type {
  std::string_view code;
  Decoder decoder;
  Index size;  // of one real number
};

constexpr std::array<Type, 14> types{{{"f8", decode<double>, 8},
                                      {"f4", decode<float>, 4},
                                      {"f2", decode_half, 2},
                                      {"c16", decode<double>, 8},
                                      {"c8", decode<float>, 4},
                                      {"i8", decode<std::int64_t>, 8},
                                      {"i4", decode<std::int32_t>, 4},
                                      {"i2", decode<std::int16_t>, 2},
                                      {"i1", decode<std::int8_t>, 1},
                                      {"u8", decode<std::uint64_t>, 8},
                                      {"u4", decode<std::uint32_t>, 4},
                                      {"u2", decode<std::uint16_t>, 2},
                                      {"u1", decode<std::uint8_t>, 1},
                                      {"b1", decode<std::uint8_t>, 1}}};

class NpyReader {
 public:
  // A `flat` array is read as one column, in the order in which it is stored.
  NpyReader(std::string_view bytes, const std::string& file, bool flat = false) : file_(file) {
    if (bytes.size() < 12) refuse("it ends within its header");
    if (bytes[6] < 1 || bytes[6] > 3) refuse(fmt::format("version {} is unknown", static_cast<int>(bytes[6])));
    const std::size_t start = bytes[6] == 1 ? 10 : 12;
    const auto length = static_cast<std::size_t>(
        (start == 10 ? decode<std::uint16_t> : decode<std::uint32_t>)(&bytes[8], !little_endian));
    if (length > bytes.size() - start) refuse("it ends within its header");
    header_ = bytes.substr(start, length);
    data_ = bytes.substr(start + length);
    read_type();
    read_shape(flat);
  }

  const std::vector<Index>& sizes() const { return sizes_; }
  bool is_by_columns() const { return by_columns_; }

  MatrixFile read(bool allow_nan) const {
    const Index width = type_->size * (complex_ ? 2 : 1);
    if (std::ssize(data_) % width != 0 || std::ssize(data_) / width != rows_ * columns_) {
      refuse(fmt::format("its header declares {} x {} entries, but it holds {:.15g}", rows_, columns_,
                         static_cast<double>(data_.size()) / static_cast<double>(width)));
    }
    return complex_ ? MatrixFile{entries<Complex>(allow_nan), file_} : MatrixFile{entries<double>(allow_nan), file_};
  }

 private:
  [[noreturn]] void refuse(std::string_view problem) const {
    throw InputError(fmt::format("{} cannot be read as .npy: {}", file_, problem));
  }

  // What follows a key of the dictionary.
  std::string_view after(std::string_view key) const {
    const std::size_t at = header_.find(key), colon = header_.find(':', at);
    if (colon == std::string_view::npos) refuse(fmt::format("its header lacks '{}'", key));
    return trim(header_.substr(colon + 1));
  }

  void read_type() {
    std::string_view descr = after("descr");
    if (!descr.starts_with('\'') && !descr.starts_with('"')) refuse("it holds records, not plain numbers");
    descr = descr.substr(1, descr.find(descr[0], 1) - 1);
    swapped_ = descr.starts_with(little_endian ? '>' : '<');
    const std::string_view code = descr.substr(std::min(descr.find_first_not_of("<>|="), descr.size()));
    type_ = std::ranges::find(types, code, &Type::code);
    if (type_ == types.end()) {
      refuse(fmt::format("the dtype {} is not read; save it as float64 or complex128", quote(descr)));
    }
    complex_ = code[0] == 'c';
    const std::string_view order = after("fortran_order");
    by_columns_ = order.starts_with("True");
    if (!by_columns_ && !order.starts_with("False")) refuse("its fortran_order is neither True nor False");
  }

  void read_shape(bool flat) {
    std::string_view shape = after("shape");
    if (!shape.starts_with('(') || shape.find(')') == std::string_view::npos) refuse("its shape is no tuple");
    std::string list(shape.substr(1, shape.find(')') - 1));
    std::ranges::replace_if(list, [](char c) { return c == ',' || c == 'L'; }, ' ');
    const std::vector<std::string_view> sizes = words(list);
    if (sizes.size() > (flat ? 3 : 2)) refuse(fmt::format("it has {} dimensions, and a matrix has two", sizes.size()));
    double count = 1;
    for (const std::string_view text : sizes) {
      const double size = parse_real(text).value_or(-1), least = flat ? 0 : 1;
      if (!(size >= least && size <= limits::dimension) || size != std::round(size)) {
        refuse(fmt::format("expected sizes from {} to {}, found {}", least, limits::dimension, quote(text)));
      }
      sizes_.push_back(static_cast<Index>(size));
      count *= size;
    }
    if (flat && count > static_cast<double>(data_.size())) refuse("it holds fewer entries than its header declares");
    rows_ = flat || sizes_.empty() ? static_cast<Index>(count) : sizes_[0];
    if (!flat && sizes_.size() == 2) columns_ = sizes_[1];
  }

  template <Scalar S>
  Rows<S> entries(bool allow_nan) const {
    require_memory(static_cast<double>(rows_ * columns_) * sizeof(S), "the matrix in " + file_);
    Rows<S> matrix(rows_, columns_);
    prefer_huge_pages(matrix.data(), matrix.size() * sizeof(S));
    const char* next = data_.data();
    const auto number = [&] { return type_->decoder(std::exchange(next, next + type_->size), swapped_); };
    for (Index outer = 0; outer < (by_columns_ ? columns_ : rows_); ++outer) {
      for (Index inner = 0; inner < (by_columns_ ? rows_ : columns_); ++inner) {
        const Index i = by_columns_ ? inner : outer, j = by_columns_ ? outer : inner;
        const double real = number();
        matrix(i, j) = narrow<S>({real, is_complex<S> ? number() : 0});
        if (!is_finite(matrix(i, j)) && !(allow_nan && std::isnan(real))) {
          refuse(fmt::format("row {}, column {} is not finite", i + 1, j + 1));
        }
      }
    }
    return matrix;
  }

  const std::string& file_;
  std::string_view header_;
  std::string_view data_;
  const Type* type_ = nullptr;
  bool complex_ = false, swapped_ = false, by_columns_ = false;
  std::vector<Index> sizes_;
  Index rows_ = 1, columns_ = 1;
};

}  // namespace

bool is_npy(std::string_view bytes) { return bytes.starts_with(magic); }

MatrixFile parse_npy(std::string_view bytes, const std::string& file, bool allow_nan) {
  return NpyReader(bytes, file).read(allow_nan);
}

NpyArray parse_npy_array(std::string_view bytes, const std::string& file) {
  const NpyReader reader(bytes, file, true);
  NpyArray array{reader.read(false), reader.sizes()};
  if (!reader.is_by_columns()) return array;
  std::array<Index, 3> n{1, 1, 1};
  std::ranges::copy(array.sizes, n.begin());
  const auto reordered = [&]<Scalar S>(const Rows<S>& stored) -> Rows<S> {
    return Rows<S>::NullaryExpr(stored.rows(), 1, [&](Index k, Index) {
      return stored(k / (n[1] * n[2]) + n[0] * (k / n[2] % n[1] + n[1] * (k % n[2])), 0);
    });
  };
  if (auto* real = std::get_if<Rows<double>>(&array.numbers.entries)) *real = reordered(*real);
  if (auto* complex = std::get_if<Rows<Complex>>(&array.numbers.entries)) *complex = reordered(*complex);
  return array;
}

template <Scalar S>
std::string format_npy(const Matrix<S>& matrix) {
  std::string header =
      fmt::format("{{'descr': '{}{}', 'fortran_order': True, 'shape': ({}, {}), }}", little_endian ? '<' : '>',
                  is_complex<S> ? "c16" : "f8", matrix.rows(), matrix.cols());
  header.append(63 - (10 + header.size()) % 64, ' ') += '\n';  // the data start at a multiple of 64
  std::string bytes(magic);
  bytes += {1, 0, static_cast<char>(header.size() % 256), static_cast<char>(header.size() / 256)};
  return bytes.append(header).append(reinterpret_cast<const char*>(matrix.data()), matrix.size() * sizeof(S));
}

template std::string format_npy(const Matrix<double>&);
template std::string format_npy(const Matrix<Complex>&);

}  // namespace kacz::detail
