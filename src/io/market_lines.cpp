#include "io/market_lines.hpp"

#include <algorithm>
#include <atomic>
#include <charconv>
#include <numeric>
#include <vector>

#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace kacz::detail {
namespace {

using Entries = std::vector<Eigen::Triplet<double>>;

// Reads line after line.
class LineScanner {
 public:
  explicit LineScanner(std::string_view text) : at_(text.data()), end_(at_ + text.size()) {}

  bool is_done() const { return at_ == end_; }

  bool read(const PlainLines& lines, Eigen::Triplet<double>& entry) {
    int row = 0, column = 0;
    double value = 1;
    if (!number(row) || !number(column) || (lines.has_value && !number(value))) return false;
    skip_blanks();
    if (at_ != end_ && *at_++ != '\n') return false;
    if (row < 1 || row > lines.rows || column < 1 || column > (lines.symmetric ? row : lines.columns)) return false;
    entry = {row - 1, column - 1, value};
    return std::isfinite(value) && (!lines.is_whole || value == std::round(value));
  }

 private:
  void skip_blanks() {
    while (at_ != end_ && (*at_ == ' ' || *at_ == '\t')) ++at_;
  }

  template <class Number>
  bool number(Number& value) {
    skip_blanks();
    const auto [after, error] = std::from_chars(at_, end_, value);
    at_ = after;
    return error == std::errc() && (at_ == end_ || *at_ == ' ' || *at_ == '\t' || *at_ == '\n');
  }

  const char* at_;
  const char* end_;
};

// Puts a row in order and adds up its repeated entries. Returns its new end.
int tidy_row(SparseRows<double>& matrix, int first, int end, int to, std::vector<std::pair<int, double>>& row) {
  int* const columns = matrix.innerIndexPtr();
  double* const values = matrix.valuePtr();
  if (first == to && std::adjacent_find(columns + first, columns + end, std::greater_equal()) == columns + end)
    return end;
  row.clear();
  for (int k = first; k < end; ++k) row.emplace_back(columns[k], values[k]);
  std::ranges::sort(row);
  for (std::size_t k = 0; k < row.size(); ++k) {
    if (k > 0 && row[k].first == row[k - 1].first) {
      values[to - 1] += row[k].second;
    } else {
      std::tie(columns[to], values[to]) = row[k];
      ++to;
    }
  }
  return to;
}

// Eigen's setFromTriplets goes through the transposed matrix, which takes as long as parsing.
void assemble_rows(const std::vector<Entries>& pieces, bool mirrored, SparseRows<double>& matrix) {
  const auto for_each = [&](const auto& put) {
    for (const Entries& piece : pieces) {
      for (const auto& entry : piece) {
        put(entry.row(), entry.col(), entry.value());
        if (mirrored && entry.row() != entry.col()) put(entry.col(), entry.row(), entry.value());
      }
    }
  };
  std::vector<int> places(matrix.rows() + 1);
  for_each([&](int row, int, double) { ++places[row + 1]; });
  std::partial_sum(places.begin(), places.end(), places.begin());
  matrix.resizeNonZeros(places.back());
  prefer_huge_pages(matrix.valuePtr(), places.back() * sizeof(double));
  prefer_huge_pages(matrix.innerIndexPtr(), places.back() * sizeof(int));
  for_each([&](int row, int column, double value) {
    matrix.innerIndexPtr()[places[row]] = column;
    matrix.valuePtr()[places[row]++] = value;
  });
  int* const starts = matrix.outerIndexPtr();
  std::vector<std::pair<int, double>> row;
  for (Index i = 0; i < matrix.rows(); ++i)
    starts[i + 1] = tidy_row(matrix, i == 0 ? 0 : places[i - 1], places[i], starts[i], row);
  matrix.resizeNonZeros(starts[matrix.rows()]);
}

}  // namespace

bool read_plain_lines(std::string_view text, const PlainLines& lines, int threads, SparseRows<double>& matrix) {
  constexpr std::size_t piece_bytes = 1 << 20, shared_from = 8;
  text = text.substr(0, text.find_last_not_of(" \t\n") + 1);
  const double lines_a_byte = static_cast<double>(lines.count) / static_cast<double>(text.size() + 1);
  std::vector<std::string_view> texts;
  while (!text.empty()) {
    texts.push_back(text.substr(0, std::min(text.find('\n', piece_bytes), text.size() - 1) + 1));
    text.remove_prefix(texts.back().size());
  }
  std::vector<Entries> pieces(texts.size());
  std::atomic<bool> plain = true;
  std::atomic<Index> count = 0;
  parallel_for(std::ssize(texts), texts.size() < shared_from ? 1 : threads, [&](Index p) {
    Entries entries;
    entries.reserve(static_cast<std::size_t>(1.1 * lines_a_byte * static_cast<double>(texts[p].size())));
    for (LineScanner scanner(texts[p]); !scanner.is_done() && plain.load(std::memory_order_relaxed);) {
      if (!scanner.read(lines, entries.emplace_back())) plain = false;
    }
    count += std::ssize(entries);
    if (count > lines.count) plain = false;
    pieces[p] = std::move(entries);
  });
  if (!plain || count != lines.count) return false;
  assemble_rows(pieces, lines.symmetric, matrix);
  return true;
}

}  // namespace kacz::detail
