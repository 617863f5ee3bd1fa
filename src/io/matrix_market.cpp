#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "io/cells.hpp"
#include "io/contents.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"
#include "io/market_lines.hpp"
#include "io/records.hpp"

// The Matrix Market exchange format (Boisvert, Pozo and Remington). Arrays are listed column by column, and a
// symmetry stores the lower triangle: without the diagonal, if it is skew.
namespace kacz::detail {
namespace {

class MarketReader {
 public:
  MarketReader(std::string_view text, const std::string& file, const EntrySink& sink, int threads)
      : file_(file), sink_(sink), threads_(threads), records_(text, ' '), bytes_(std::ssize(text)) {
    const std::size_t start = text.find('%');
    read_banner(lower_case(text.substr(start, text.find('\n', start) - start)),
                1 + std::ranges::count(text.substr(0, start), '\n'));
    read_sizes();
  }

  MatrixFile read() {
    MatrixFile result{{}, file_};
    if (field_ == "complex") {
      read_entries<Complex>(result);
    } else {
      read_entries<double>(result);
    }
    if (!is_plain_ && records_.next()) refuse(fmt::format("more entries than the {} declared", count_));
    return result;
  }

 private:
  [[noreturn]] void refuse(std::string_view problem) const { refuse_line(file_, records_.line(), problem); }

  void read_banner(const std::string& banner, Index line) {
    const std::vector<std::string_view> parts = words(banner);
    if (parts.size() != 5) refuse_line(file_, line, "expected %%MatrixMarket matrix FORMAT FIELD SYMMETRY");
    const auto choice = [&](std::size_t i, std::string_view kind, const std::vector<std::string>& allowed) {
      if (std::ranges::count(allowed, parts[i]) == 0) refuse_line(file_, line, unknown(kind, parts[i], allowed));
      return std::string(parts[i]);
    };
    vector_ = choice(1, "object", {"matrix", "vector"}) == "vector";
    coordinate_ = choice(2, "format", {"array", "coordinate"}) == "coordinate";
    field_ = choice(3, "field", {"real", "double", "integer", "unsigned-integer", "complex", "pattern"});
    symmetry_ = choice(4, "symmetry", {"general", "symmetric", "skew-symmetric", "hermitian"});
    general_ = symmetry_ == "general";
    skew_ = symmetry_ == "skew-symmetric";
    hermitian_ = symmetry_ == "hermitian";
    if (field_ == "pattern" && (!coordinate_ || skew_)) {
      refuse_line(file_, line, "a pattern has coordinates, and no signs");
    }
    if (vector_ && !general_) refuse_line(file_, line, "a vector has no symmetry");
    indices_ = !coordinate_ ? 0 : (vector_ ? 1 : 2);
    numbers_ = field_ == "pattern" ? 0 : (field_ == "complex" ? 2 : 1);
  }

  Index whole(std::size_t cell, std::string_view what, Index least, Index most) const {
    const std::optional<double> value = parse_real(records_.cells()[cell]);
    if (!value || *value != std::round(*value) || *value < static_cast<double>(least) ||
        *value > static_cast<double>(most)) {
      refuse(fmt::format("expected {} from {} to {}, found {}", what, least, most, quote(records_.cells()[cell])));
    }
    return static_cast<Index>(*value);
  }

  void read_sizes() {
    const std::size_t sizes = vector_ ? 1 : 2;
    if (!records_.next() || records_.cells().size() != sizes + (coordinate_ ? 1 : 0)) {
      refuse(fmt::format("expected {}{}", vector_ ? "the length" : "the numbers of rows and columns",
                         coordinate_ ? ", and the number of entries" : ""));
    }
    rows_ = whole(0, "a number of rows", 1, limits::dimension);
    columns_ = vector_ ? 1 : whole(1, "a number of columns", 1, limits::dimension);
    if (!general_ && rows_ != columns_) refuse(fmt::format("a {} matrix must be square", symmetry_));
    if (skew_ && !coordinate_) {  // some writers store its zeros too
      Index stored = 0;
      for (Records ahead = records_; ahead.next();) ++stored;
      has_diagonal_ = stored == rows_ * (rows_ + 1) / 2;
    }
    count_ = coordinate_ ? whole(sizes, "a number of entries", 0, limits::entries / (general_ ? 1 : 2))
                         : (general_ ? rows_ * columns_ : rows_ * (rows_ + (has_diagonal_ ? 1 : -1)) / 2);
    if (count_ > bytes_ / 2) refuse(fmt::format("{} entries are declared, but the file is too short for them", count_));
    if (coordinate_)
      require_sparse_shape(static_cast<double>(rows_), static_cast<double>(columns_), static_cast<double>(count_),
                           fmt::format("{}, line {}", file_, records_.line()));
  }

  // Moves to entry `index` and returns its value.
  template <Scalar S>
  S next_value(Index index) {
    if (!records_.next()) refuse(fmt::format("the file ends after {} of its {} entries", index, count_));
    const std::size_t first = indices_;
    const auto& cells = records_.cells();
    if (cells.size() != first + numbers_) {
      refuse(fmt::format("expected {} numbers, found {}", first + numbers_, cells.size()));
    }
    std::array<double, 2> parts{1, 0};
    for (std::size_t i = 0; i < numbers_; ++i) {
      const std::optional<Complex> number = parse_number(cells[first + i], {.fractions = true});
      const bool fits = number && number->imag() == 0 && is_finite(*number) &&
                        (!field_.ends_with("integer") || *number == std::round(number->real()));
      if (!fits) refuse(fmt::format("expected a finite {} entry, found {}", field_, quote(cells[first + i])));
      parts[i] = number->real();
    }
    return narrow<S>({parts[0], parts[1]});
  }

  // Calls put(i, j, value) for the entry, and for its mirror image.
  template <Scalar S, class Put>
  void place(Index i, Index j, S value, const Put& put) const {
    if (i == j && ((skew_ && value != S(0)) || (hermitian_ && std::imag(value) != 0))) {
      refuse(fmt::format("the diagonal of a {} matrix is {}", symmetry_, skew_ ? "zero" : "real"));
    }
    put(i, j, value);
    if (i != j && !general_) put(j, i, skew_ ? -value : (hermitian_ ? conjugate(value) : value));
    if (sink_) pass_on(i, j);
  }

  void pass_on(Index i, Index j) const {
    std::array<std::string, 2> parts{"1", "0"};
    for (std::size_t part = 0; part < numbers_; ++part)
      parts[part] = written_number(records_.cells()[indices_ + part], {.fractions = true}).value_or(WrittenNumber()).re;
    const auto negated = [](const std::string& text, bool wanted) {
      return !wanted ? text : (text.starts_with('-') ? text.substr(1) : "-" + text);
    };
    sink_(i, j, parts[0], parts[1]);
    if (i != j && !general_) sink_(j, i, negated(parts[0], skew_), negated(parts[1], skew_ || hermitian_));
  }

  template <Scalar S>
  void read_entries(MatrixFile& result) {
    require_memory(static_cast<double>(count_) * (general_ ? 1 : 2) * (coordinate_ ? 3 * sizeof(S) + 16 : sizeof(S)),
                   "the matrix in " + file_);
    if (!coordinate_) {
      Rows<S>& dense = result.entries.emplace<Rows<S>>(Rows<S>::Zero(rows_, columns_));
      for (Index j = 0, index = 0; j < columns_; ++j) {
        for (Index i = general_ ? 0 : j + (has_diagonal_ ? 0 : 1); i < rows_; ++i) {
          place(i, j, next_value<S>(index++), [&](Index row, Index column, S value) { dense(row, column) = value; });
        }
      }
      return;
    }
    SparseRows<S>& sparse = result.entries.emplace<SparseRows<S>>(rows_, columns_);
    if constexpr (!is_complex<S>) {
      is_plain_ = !sink_ && !vector_ && !skew_ &&
                  read_plain_lines(records_.rest(),
                                   {rows_, columns_, count_, numbers_ == 1, field_.ends_with("integer"), !general_},
                                   threads_, sparse);
    }
    if (!is_plain_) read_coordinates(sparse);
    if (!sparse.coeffs().allFinite()) refuse("duplicate entries sum to infinity");
  }

  template <Scalar S>
  void read_coordinates(SparseRows<S>& sparse) {
    std::vector<Eigen::Triplet<S>> triplets;
    triplets.reserve(count_ * (general_ ? 1 : 2));
    bool above = false, below = false;
    for (Index index = 0; index < count_; ++index) {
      const S entry = next_value<S>(index);
      const Index i = whole(0, "a row", 1, rows_) - 1, j = vector_ ? 0 : whole(1, "a column", 1, columns_) - 1;
      above = above || i < j;
      below = below || i > j;
      if (!general_ && above && below) {
        refuse(fmt::format("a {} matrix lists one triangle only, and this one has entries in both", symmetry_));
      }
      place(i, j, entry, [&](Index row, Index column, S value) { triplets.emplace_back(row, column, value); });
    }
    sparse.setFromTriplets(triplets.begin(), triplets.end());  // sums duplicates
  }

  const std::string& file_;
  const EntrySink& sink_;
  int threads_;
  Records records_;
  Index bytes_;
  std::string field_;
  std::string symmetry_;
  std::size_t indices_ = 0;  // in front of each entry
  bool has_diagonal_ = true;
  bool is_plain_ = false;  // whether the quick reader took all the entries
  bool vector_ = false, coordinate_ = false, general_ = true, skew_ = false, hermitian_ = false;
  std::size_t numbers_ = 1;
  Index rows_ = 0, columns_ = 0, count_ = 0;
};

}  // namespace

bool is_matrix_market(std::string_view text) {
  const std::string start = lower_case(trim(text).substr(0, 16));
  return start.starts_with("%%matrixmarket") || start.starts_with("%matrixmarket");
}

MatrixFile parse_matrix_market(std::string_view text, const std::string& file, const EntrySink& sink, int threads) {
  return MarketReader(text, file, sink, threads).read();
}

template <Scalar S>
std::string format_matrix_market(const Matrix<S>& matrix) {
  std::string text = fmt::format("%%MatrixMarket matrix array {} general\n{} {}\n", is_complex<S> ? "complex" : "real",
                                 matrix.rows(), matrix.cols());
  for (const S& value : matrix.reshaped()) {
    text += is_complex<S> ? fmt::format("{} {}\n", std::real(value), std::imag(value))
                          : fmt::format("{}\n", std::real(value));
  }
  return text;
}

template std::string format_matrix_market(const Matrix<double>&);
template std::string format_matrix_market(const Matrix<Complex>&);

}  // namespace kacz::detail
