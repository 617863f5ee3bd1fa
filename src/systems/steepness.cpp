#include "systems/steepness.hpp"

#include <algorithm>

#include "core/numbers.hpp"

namespace kacz::detail {

Steepness steepness_of(std::span<const Bounds> spans, const Vector<Complex>& values, double scale) {
  constexpr double narrow = 0x1p-16;
  constexpr double tails_a_miss = 48;  // rounding spreads over all the coefficients, and a tail is two of them
  Steepness found;
  for (Index p = 0; p < std::ssize(spans); ++p) {
    const Bounds& span = spans[p];
    const double tail = chebyshev_tail(&values[p * panel_nodes]);
    if (span.upper - span.lower > narrow || tail <= 64 * epsilon * scale) {
      found.error = std::max(found.error, tails_a_miss * tail);
    } else if (!found.stretches.empty() && span.lower - found.stretches.back().upper <= narrow) {
      found.stretches.back().upper = span.upper;
    } else {
      found.stretches.push_back(span);
    }
  }
  return found;
}

void add_terms(std::span<const SteepTerm> terms, std::span<const double> u, std::span<Complex> values) {
  for (const SteepTerm& term : terms) {
    if (term.stretch.upper <= u.front() || term.stretch.lower > u.back()) continue;
    const std::span<const double> points(std::ranges::lower_bound(u, term.stretch.lower),
                                         std::ranges::lower_bound(u, term.stretch.upper));
    Eigen::Map<Vector<Complex>>(values.data() + (points.data() - u.data()), std::ssize(points)) +=
        term.factor * values_at(*term.f, points);
  }
}

ComplexFunction with_terms(const ComplexFunction& rest, std::vector<SteepTerm> terms) {
  Smoothness smoothness = probe_of(rest)->smoothness;
  for (const SteepTerm& term : terms) {
    std::ranges::copy_if(term.f->smoothness.cusps, std::back_inserter(smoothness.cusps),
                         [&](double u) { return term.stretch.lower <= u && u <= term.stretch.upper; });
  }
  std::ranges::sort(smoothness.cusps);
  smoothness.cusps = merged(smoothness.cusps, {});
  const auto sum = batched(
      [f = probe_of(rest), terms = std::move(terms)](std::span<const double> u, std::span<Complex> values) {
        f->sample(u, values);
        for (auto first = u.begin(); first != u.end();) {
          const auto last = std::is_sorted_until(first, u.end());
          add_terms(terms, {first, last}, values.subspan(first - u.begin()));
          first = last;
        }
      },
      std::move(smoothness));
  // The ends of a stretch are no jumps of the sum.
  const std::function<Complex(double)> value = [&](double u) { return sum->at(u); };
  sum->smoothness.jumps.clear();
  std::ranges::copy_if(sum->smoothness.singularities, std::back_inserter(sum->smoothness.jumps),
                       [&](double u) { return jumps_at(value, u, 0); });
  return Representation<Complex>::wrap(sum);
}

}  // namespace kacz::detail
