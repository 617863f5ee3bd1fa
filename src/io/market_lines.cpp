#include "io/market_lines.hpp"

#include <algorithm>
#include <atomic>
#include <charconv>
#include <numeric>

#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace kacz::detail {
namespace {

// Reads line after line.
class LineScanner {
 public:
  explicit LineScanner(std::string_view text) : at_(text.data()), end_(at_ + text.size()) {}

  bool read(const PlainLines& lines, Eigen::Triplet<double>& entry) {
    int row = 0, column = 0;
    double value = 1;
    if (!number(row) || !number(column) || (lines.has_value && !number(value))) return false;
    skip_blanks();
    if (at_ != end_ && *at_++ != '\n') return false;
    if (row < 1 || row > lines.rows || column < 1 || column > lines.columns) return false;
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

}  // namespace

std::optional<std::vector<Eigen::Triplet<double>>> plain_entries(std::string_view text, const PlainLines& lines,
                                                                 int threads) {
  constexpr std::size_t piece_bytes = 1 << 20, shared_from = 8;
  text = text.substr(0, text.find_last_not_of(" \t\n") + 1);
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    pieces.push_back(text.substr(0, std::min(text.find('\n', piece_bytes), text.size() - 1) + 1));
    text.remove_prefix(pieces.back().size());
  }
  if (pieces.size() < shared_from) threads = 1;
  std::vector<Index> starts(pieces.size() + 1);
  parallel_for(std::ssize(pieces), threads, [&](Index p) {
    starts[p + 1] = std::ranges::count(pieces[p], '\n') + (pieces[p].ends_with('\n') ? 0 : 1);
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  if (starts.back() != lines.count) return std::nullopt;

  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(lines.count);
  prefer_huge_pages(entries.data(), lines.count * sizeof(entries[0]));
  entries.resize(lines.count);
  std::atomic<bool> plain = true;
  parallel_for(std::ssize(pieces), threads, [&](Index p) {
    LineScanner scanner(pieces[p]);
    for (Index i = starts[p]; i < starts[p + 1] && plain.load(std::memory_order_relaxed); ++i) {
      if (!scanner.read(lines, entries[i])) plain = false;
    }
  });
  return plain ? std::optional(std::move(entries)) : std::nullopt;
}

}  // namespace kacz::detail
