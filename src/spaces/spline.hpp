#pragma once

#include <array>
#include <cstdint>

#include "spaces/piecewise.hpp"

namespace kacz::detail {

/// A point of the circle in 64-bit fixed point, counted from t = −1/2. Sums wrap exactly.
using Phase = std::uint64_t;

inline Phase to_phase(double u) { return static_cast<Phase>(static_cast<std::int64_t>(u * 0x1p64)) ^ (Phase{1} << 63); }
inline double to_point(Phase phase) {
  return std::min(static_cast<double>(static_cast<std::int64_t>(phase ^ (Phase{1} << 63))) * 0x1p-64, 0.5 - 0x1p-54);
}

/// c · h(· − position).
struct Shift {
  Phase position;
  double c;
};

/// A continuous kernel made of a few polynomial pieces. A sum of its shifts is again piecewise polynomial, and one
/// pass over them in order of position gives all its pieces: carry the Taylor coefficients from knot to knot, and
/// add each knot's jump in the highest derivatives. The coefficients are running sums of c_k (t − t_k)^j.
class Spline {
 public:
  static Spline hat(double width);
  /// An even kernel that is one polynomial of degree 2 or 4 on [0, 1].
  static Spline polynomial(const std::vector<double>& coefficients);

  /// Σ c_k h(· − position_k), for shifts in order of position.
  std::shared_ptr<const Piecewise<double>> sum(std::span<const Shift> shifts) const;

  /// That sum at ascending targets.
  void sum_at(std::span<const Shift> shifts, std::span<const Phase> targets, std::span<double> values) const;

  /// Σ_j c[j] h(t − points[j]), term by term: for a few shifts in any order.
  double direct_sum(double t, std::span<const double> points, std::span<const double> c) const;

 private:
  static constexpr int most_terms = 5;

  struct Piece {
    Phase start;  // as an offset from the kernel's centre
    std::array<double, most_terms> taylor;
    long double jump;  // at `start`, in the one coefficient that jumps
  };

  template <int Terms>
  class Sweep;

  Spline(std::vector<Piece> pieces, int terms) : pieces_(std::move(pieces)), terms_(terms) {}

  template <class Visit>
  void with_sweep(std::span<const Shift> shifts, const Visit& visit) const;

  std::vector<Piece> pieces_;
  int terms_;
};

/// Sorts by position.
void sort_shifts(std::vector<Shift>& shifts);

}  // namespace kacz::detail
