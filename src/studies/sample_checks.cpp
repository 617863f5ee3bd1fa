#include "studies/sample_checks.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "core/numbers.hpp"
#include "kernels/blas.hpp"
#include "solvers/ordering.hpp"

namespace kacz::detail {
namespace {

double quantile_of(Vector<double> values, double share) {
  const auto place = values.begin() + static_cast<Index>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

Index bin_of(double t, Index bins) {
  return std::min(static_cast<Index>((t + 0.5) * static_cast<double>(bins)), bins - 1);
}

// By phase, to a quarter of the mean spacing or 1/65536 of the period. Samples of one phase come in a scrambled order,
// so that a run of bad days does not stay together.
std::vector<Index> by_phase(const FoldedSamples& samples) {
  const Index count = samples.size(), bins = std::clamp<Index>(4 * count, 4096, 65536);
  std::vector<Index> starts(bins + 1), order(count);
  for (const double t : samples.t) ++starts[bin_of(t, bins) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  constexpr Index strands = 61;
  for (Index strand = 0; strand < strands; ++strand) {
    for (Index n = strand * 38 % strands; n < count; n += strands) order[starts[bin_of(samples.t[n], bins)]++] = n;
  }
  return order;
}

// The least size of a wild deviation: one that is far beyond the usual ones, and either set off from the next smaller
// one by a gap or extreme. A long tail, such as rainfall has, shows no gap.
double wild_level(const Vector<double>& sizes, double swing) {
  const double level = std::max(8 * quantile_of(sizes, 0.75), swing);
  std::vector<double> large;
  double below = 0;
  for (const double size : sizes) {
    if (size > level) large.push_back(size);
    if (size <= level) below = std::max(below, size);
  }
  std::ranges::sort(large);
  if (large.empty()) return infinity;
  // Where most values are equal, as on dry days, the others set no scale, and it takes a far wider gap.
  const bool has_scale = quantile_of(sizes, 0.6) > 0;
  const double usual = quantile_of(sizes, 0.95);
  for (const double size : large) {
    if (below > 0 && (has_scale ? size > 2 * below || size > 10 * usual : size > 20 * below)) return size;
    below = size;
  }
  return infinity;
}

std::vector<Index> locally_wild(const FoldedSamples& samples) {
  const Index count = samples.size(), blocks = count / std::clamp<Index>(count / 30, 7, 101);
  if (blocks == 0) return {};
  const std::vector<Index> order = by_phase(samples);
  const Vector<double> values = samples.measured(order);
  Vector<double> medians(blocks), deviations(count);
  const auto start = [&](Index block) { return block * count / blocks; };
  for (Index block = 0; block < blocks; ++block)
    medians[block] = quantile_of(values.segment(start(block), start(block + 1) - start(block)), 0.5);
  for (Index block = 0; block < blocks; ++block) {
    // Beside a jump of the curve, a sample belongs with the next block.
    const std::array levels{medians[(block + blocks - 1) % blocks], medians[block], medians[(block + 1) % blocks]};
    for (Index i = start(block); i < start(block + 1); ++i)
      deviations[i] =
          values[i] - std::ranges::min(levels, {}, [&](double level) { return std::abs(values[i] - level); });
  }
  const double level = wild_level(deviations.cwiseAbs(), quantile_of(medians, 0.9) - quantile_of(medians, 0.1));

  // A narrow peak of the curve itself lifts several neighbours, each to a value of its own.
  std::vector<Index> all, alone;
  for (Index i = 0; i < count; ++i) {
    if (std::abs(deviations[i]) < level) continue;
    const bool supported = std::ranges::any_of(std::array{(i + count - 1) % count, (i + 1) % count}, [&](Index k) {
      return deviations[k] / deviations[i] > std::min(0.1, 0.99 * level / std::abs(deviations[i])) &&
             values[k] != values[i];
    });
    all.push_back(order[i]);
    if (!supported) alone.push_back(order[i]);
  }
  return 2 * alone.size() > all.size() ? all : alone;
}

// The least or the largest value, where it repeats and lies twice the spread of the others away from them.
std::vector<Index> placeholders(const Vector<double>& values) {
  const double low = values.minCoeff(), high = values.maxCoeff();
  std::vector<double> inner;
  std::ranges::copy_if(values, std::back_inserter(inner), [&](double value) { return low < value && value < high; });
  if (inner.size() < 8 || 3 * std::ssize(inner) < values.size()) return {};
  const Eigen::Map<const Vector<double>> others(inner.data(), std::ssize(inner));
  const bool low_repeats = (values.array() == low).count() > 1, high_repeats = (values.array() == high).count() > 1;
  const double spread = low_repeats || high_repeats ? quantile_of(others, 0.99) - quantile_of(others, 0.01) : 0;
  const bool below = low_repeats && others.minCoeff() - low > 2 * spread,
             above = high_repeats && high - others.maxCoeff() > 2 * spread;
  std::vector<Index> found;
  for (Index n = 0; n < values.size() && spread > 0; ++n) {
    if ((below && values[n] == low) || (above && values[n] == high)) found.push_back(n);
  }
  return found;
}

}  // namespace

std::vector<Index> wild_values(const FoldedSamples& samples) {
  if (!samples.weights.empty()) return {};
  std::vector<Index> wild = placeholders(samples.measured), rest;
  for (Index n = 0; n < samples.size() && !wild.empty(); ++n) {
    if (!std::ranges::binary_search(wild, n)) rest.push_back(n);
  }
  for (const Index n : wild.empty() ? locally_wild(samples) : locally_wild({samples, rest}))
    wild.push_back(rest.empty() ? n : rest[n]);
  std::ranges::sort(wild);
  return wild;
}

std::vector<double> gaps_of(const FoldedSamples& samples) {
  constexpr Index bins = 1024;
  std::vector<Bounds> filled(bins, {infinity, -infinity});
  for (const double t : samples.t) {
    Bounds& bin = filled[bin_of(t, bins)];
    bin = {std::min(bin.lower, t), std::max(bin.upper, t)};
  }
  std::erase_if(filled, [](const Bounds& bin) { return bin.lower > bin.upper; });
  std::vector<double> gaps{filled.front().lower + 1 - filled.back().upper};
  for (std::size_t i = 1; i < filled.size(); ++i) gaps.push_back(filled[i].lower - filled[i - 1].upper);
  std::ranges::sort(gaps, std::greater());
  return gaps;
}

double least_squares_rms(const FoldedSamples& samples) {
  constexpr Index most_samples = 4000, highest_degree = 24;
  if (samples.size() > most_samples) {
    std::vector<Index> chosen(most_samples);
    Ordering(samples.size(), {.order = Order::random}).fill(chosen);
    return least_squares_rms({samples, chosen});
  }
  const Index count = samples.size(), terms = 2 * std::min(highest_degree, count / 6) + 1;
  const double size = samples.rms(samples.values), weight = samples.weight();
  if (size == 0) return 0;
  Matrix<double> waves(count, terms + 1);
  for (Index n = 0; n < count; ++n) {
    const Complex turn = std::polar(1.0, 2 * std::numbers::pi * samples.t[n]);
    Complex wave = waves(n, 0) = std::sqrt((samples.weights.empty() ? 1 : samples.weights[n]) / weight);
    for (Index k = 1; k < terms; k += 2) {
      wave *= turn;
      waves(n, k) = wave.real();
      waves(n, k + 1) = wave.imag();
    }
    waves(n, terms) = waves(n, 0) * samples.values[n] / size;
  }
  // Elimination takes out one wave after another, and leaves the mean square of the residual in the corner.
  Matrix<double> gram = product(waves, waves, Form::adjoint);
  double best = infinity, used = 0;
  for (Index k = 0; k < terms; ++k) {
    if (gram(k, k) > 1e-8) {
      const Vector<double> column = gram.col(k) / std::sqrt(gram(k, k));
      gram -= column * column.transpose();
      ++used;
    }
    if (k % 2 == 0)
      best = std::min(best, std::sqrt(std::max(gram(terms, terms), 0.0)) / (1 - used / static_cast<double>(count)));
  }
  return size * best;
}

}  // namespace kacz::detail
