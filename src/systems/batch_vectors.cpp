#include <bit>

#include "spaces/batch_function.hpp"
#include "systems/vectors.hpp"

// A sequence that is known by its values alone.
namespace kacz::detail {
namespace {

constexpr Index least_grid = 512, witness_grid = 4096, most_grid = 1 << 17;
constexpr Index most_coefficients = 1 << 25;  // beyond them, the members are sampled again when they are needed

// The least 2^j, 5 · 2^j or 3 · 2^j that leaves the spare modes room, and the next member a little more.
Index grid_for(const SampledSeries& series) {
  const Index needed = std::max(least_grid, series.coefficients.size() * 13 / 12 + 16);
  const auto eighth = static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(needed)) / 8);
  return needed <= 5 * eighth ? 5 * eighth : (needed <= 6 * eighth ? 6 * eighth : 8 * eighth);
}

class BatchVectors final : public Vectors {
 public:
  BatchVectors(std::function<Batch<Complex>(Index)> member, bool is_real, double period)
      : Vectors({}, is_real), member_(std::move(member)), period_(period) {}

  ComplexFunction at(Index n) const override { return batch_function(member_(n), real, period_); }
  Probe probe(Index n) const override { return batch_probe(member_(n), period_); }

  // Each member starts from the grid that those before it needed. A few also get a finer one, on which a narrow
  // feature would show.
  std::optional<std::vector<SampledSeries>> series(Index count) const override {
    std::vector<SampledSeries> all;
    Index grid = least_grid, kept = 0;
    for (Index n = 0; n < count; ++n) {
      const Batch<Complex> f = member_(n);
      std::optional<SampledSeries> found = batch_series(f, grid);
      for (Index finer = 2 * grid; !found && finer <= most_grid; finer *= 2) found = batch_series(f, finer);
      kept += found ? found->coefficients.size() : 0;
      if (!found || kept > most_coefficients) return std::nullopt;
      const bool is_witness = n == 0 || std::has_single_bit(static_cast<std::size_t>(n)) || n + 1 == count;
      if (is_witness && grid < witness_grid && !is_confirmed(f, *found)) return std::nullopt;
      grid = std::max(grid, grid_for(*found));
      all.push_back(std::move(*found));
    }
    return all;
  }

 private:
  static bool is_confirmed(const Batch<Complex>& f, const SampledSeries& series) {
    const std::optional<SampledSeries> finer = batch_series(f, std::max(witness_grid, grid_for(series)));
    if (!finer) return false;
    const Index both = std::max(series.degree(), finer->degree());
    Vector<Complex> miss = Vector<Complex>::Zero(2 * both + 1);
    miss.segment(both + series.lowest(), series.coefficients.size()) = series.coefficients;
    miss.segment(both + finer->lowest(), finer->coefficients.size()) -= finer->coefficients;
    return miss.norm() <= 200 * series.noise;
  }

  std::function<Batch<Complex>(Index)> member_;
  double period_;
};

}  // namespace

VectorsPointer batch_vectors(std::function<Batch<Complex>(Index)> member, bool real, double period) {
  return std::make_shared<BatchVectors>(std::move(member), real, period);
}

}  // namespace kacz::detail
