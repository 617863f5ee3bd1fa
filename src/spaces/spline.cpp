#include "spaces/spline.hpp"

#include <boost/sort/spreadsort/integer_sort.hpp>

namespace kacz::detail {
namespace {

// Rewrites a polynomial about a point `by` further on.
template <class Real, std::size_t Terms>
void recentre(std::array<Real, Terms>& taylor, Real by) {
  for (std::size_t i = 0; i + 1 < Terms; ++i) {
    for (std::size_t j = Terms - 1; j > i; --j) taylor[j - 1] += by * taylor[j];
  }
}

double length(Phase offset) { return static_cast<double>(static_cast<std::int64_t>(offset >> 1)) * 0x1p-63; }

}  // namespace

// Walks the circle once from phase 0. Slopes of size 1 / width cancel along the way, hence the long doubles.
template <int Terms>
class Spline::Sweep {
 public:
  static constexpr int terms = Terms;

  Sweep(const std::vector<Piece>& pieces, std::span<const Shift> shifts) {
    for (const Shift& shift : shifts) {  // the sum just before phase 0
      const Phase offset = 0 - shift.position;
      const Piece* piece = &pieces.back();
      while (offset != 0 && piece->start >= offset) --piece;
      std::array<double, Terms> local;
      std::copy_n(piece->taylor.begin(), Terms, local.begin());
      recentre(local, offset == 0 && piece->start == 0 ? 1 : length(offset - piece->start));
      for (int j = 0; j < Terms; ++j) taylor_[j] += static_cast<long double>(shift.c) * local[j];
    }
    knots_.reserve(pieces.size() * shifts.size());
    std::vector<Knot> more, all;
    for (const Piece& piece : pieces) {
      // Moving every position by the piece's start rotates their order.
      const auto wraps =
          std::ranges::partition_point(shifts, [&](const Shift& s) { return s.position + piece.start >= s.position; });
      std::vector<Knot>& into = knots_.empty() ? knots_ : more;
      const auto add = [&](const Shift& s) { into.push_back({s.position + piece.start, s.c, &piece}); };
      std::for_each(wraps, shifts.end(), add);
      std::for_each(shifts.begin(), wraps, add);
      if (more.empty()) continue;
      all.resize(knots_.size() + more.size());
      std::ranges::merge(knots_, more, all.begin(), {}, &Knot::position, &Knot::position);
      knots_.swap(all);
      more.clear();
    }
  }

  std::size_t knots() const { return knots_.size(); }
  bool has_knot_up_to(Phase phase) const { return next_ < knots_.size() && knots_[next_].position <= phase; }
  Phase position() const { return position_; }
  double coefficient(int power) const { return static_cast<double>(taylor_[power]); }

  void pass_knot() {
    const Knot& knot = knots_[next_++];
    recentre(taylor_, static_cast<long double>(knot.position - position_) * 0x1p-64L);
    taylor_[jumping] += knot.c * knot.piece->jump;
    position_ = knot.position;
  }

  double value(Phase phase) const {
    const double offset = length(phase - position_);
    double total = 0;
    for (int j = Terms - 1; j >= 0; --j) total = total * offset + coefficient(j);
    return total;
  }

 private:
  static constexpr int jumping = Terms == 2 ? 1 : Terms - 2;

  struct Knot {
    Phase position;
    double c;
    const Piece* piece;
  };

  std::vector<Knot> knots_;
  std::size_t next_ = 0;
  Phase position_ = 0;
  std::array<long double, Terms> taylor_{};
};

Spline Spline::hat(double width) {
  const auto reach = static_cast<Phase>(width * 0x1p64);
  const double slope = 1 / width;
  if (width == 0.5) return {{{0, {1, -slope}, -2 * slope}, {reach, {0, slope}, 2 * slope}}, 2};
  return {{{0, {1, -slope}, -2 * slope}, {reach, {0, 0}, slope}, {0 - reach, {0, slope}, slope}}, 2};
}

Spline Spline::polynomial(const std::vector<double>& coefficients) {
  // By evenness, the one odd coefficient changes sign across 0.
  Piece piece{0, {}, 2 * coefficients[coefficients.size() - 2]};
  std::ranges::copy(coefficients, piece.taylor.begin());
  return {{piece}, static_cast<int>(coefficients.size())};
}

template <class Visit>
void Spline::with_sweep(std::span<const Shift> shifts, const Visit& visit) const {
  if (terms_ == 2) return visit(Sweep<2>(pieces_, shifts));
  if (terms_ == 3) return visit(Sweep<3>(pieces_, shifts));
  return visit(Sweep<most_terms>(pieces_, shifts));
}

std::shared_ptr<const Piecewise<double>> Spline::sum(std::span<const Shift> shifts) const {
  std::vector<double> edges;
  Rows<double> taylor;
  with_sweep(shifts, [&](auto sweep) {
    taylor.resize(static_cast<Index>(sweep.knots()) + 1, sweep.terms);
    edges.reserve(sweep.knots() + 2);
    for (Index row = 0; row < taylor.rows(); ++row) {
      if (row > 0) sweep.pass_knot();
      edges.push_back(to_point(sweep.position()));
      for (int j = 0; j < sweep.terms; ++j) taylor(row, j) = sweep.coefficient(j);
    }
  });
  edges.push_back(0.5);
  return std::make_shared<Piecewise<double>>(std::move(edges), std::move(taylor));
}

void Spline::sum_at(std::span<const Shift> shifts, std::span<const Phase> targets, std::span<double> values) const {
  with_sweep(shifts, [&](auto sweep) {
    for (std::size_t i = 0; i < targets.size(); ++i) {
      while (sweep.has_knot_up_to(targets[i])) sweep.pass_knot();
      values[i] = sweep.value(targets[i]);
    }
  });
}

double Spline::direct_sum(double t, std::span<const double> points, std::span<const double> c) const {
  const std::array<double, most_terms>& taylor = pieces_.front().taylor;
  const double least = terms_ == 2 ? 0 : -1;  // a hat ends where its first piece reaches 0
  double total = 0;

  for (std::size_t j = 0; j < points.size(); ++j) {
    const double apart = std::abs(t - points[j]);
    const double u = std::min(apart, 1 - apart);
    total += c[j] * std::max(least, taylor[0] + u * (taylor[1] + u * (taylor[2] + u * (taylor[3] + u * taylor[4]))));
  }
  return total;
}

void sort_shifts(std::vector<Shift>& shifts) {
  boost::sort::spreadsort::integer_sort(
      shifts.begin(), shifts.end(), [](const Shift& shift, unsigned bits) { return shift.position >> bits; },
      [](const Shift& a, const Shift& b) { return a.position < b.position; });
}

}  // namespace kacz::detail
