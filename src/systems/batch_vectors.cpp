#include <bit>

#include "spaces/batch_function.hpp"
#include "spaces/taper.hpp"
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
  std::optional<std::vector<SampledSeries>> series(Index count, bool tapered) const override {
    const double centring = tapered ? 0.5 : 1;  // a taper slows every wave down to the frequency 0
    Taper taper;
    std::vector<SampledSeries> all;
    Index grid = least_grid, kept = 0;
    for (Index n = 0; n < count; ++n) {
      const Batch<Complex> f = tapered ? taper(member_(n)) : member_(n);
      std::optional<SampledSeries> found = batch_series(f, grid, centring);
      if (!found && !ends_meet(f)) return std::nullopt;
      for (Index finer = 2 * grid; !found && finer <= most_grid; finer *= 2) found = batch_series(f, finer, centring);
      kept += found ? found->coefficients.size() : 0;
      if (!found || kept > most_coefficients) return std::nullopt;
      const bool is_witness = n == 0 || std::has_single_bit(static_cast<std::size_t>(n)) || n + 1 == count;
      if (is_witness && grid < witness_grid && !is_confirmed(f, *found, centring)) return std::nullopt;
      grid = std::max(grid, grid_for(*found));
      all.push_back(std::move(*found));
    }
    return all;
  }

 private:
  // Where they do not, no finer grid will help.
  static bool ends_meet(const Batch<Complex>& f) {
    const std::array t{-0.5, 0.5 - 0x1p-54, -0.3819660113, -0.1458980338, 0.2360679775};
    std::array<Complex, t.size()> values{};
    f(t, values);
    return std::abs(values[0] - values[1]) <=
           1e-9 * Eigen::Map<Vector<Complex>>(values.data(), t.size()).norm() + 1e-12;
  }

  static bool is_confirmed(const Batch<Complex>& f, const SampledSeries& series, double centring) {
    const std::optional<SampledSeries> finer = batch_series(f, std::max(witness_grid, grid_for(series)), centring);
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
