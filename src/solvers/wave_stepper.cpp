#include <bit>

#include <fmt/format.h>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "solvers/fast_paths.hpp"

namespace kacz::detail {
namespace {

// In a sweep from pair 0, step n needs f_n of the iterate at its start, and the moves of the steps before it. Whenever
// a block of 2^j steps ends, its moves are added for the next 2^j, by FFT. Steps in any other order are the Gram
// pair's.
template <Scalar S>
class WaveStepper final : public Stepper<S> {
 public:
  explicit WaveStepper(const WavePair<S>& pair)
      : Stepper<S>(pair), waves_(pair), known_(pair.size()), moves_(pair.size()) {}

  std::string_view name() const override { return plain_ ? "gram" : "wave-blocks"; }

  void advance(const StepList<S>& steps) override {
    Index i = 0;
    for (; !plain_ && i < steps.size() && steps.n[i] == next_; ++i) {
      const Index n = next_;
      if (n == 0) start_sweep();
      if (n > 0 && n % leaf == 0) carry(n);
      S measured = known_[n];
      for (Index k = std::max<Index>(n / leaf * leaf, 1); k < n; ++k) measured += times(waves_.entry(n, k), moves_[k]);
      moves_[n] = 0;
      waves_.add(n, steps.solve(i, measured), moves_);
      this->x_[n] += moves_[n];
      if (n == 0) add_first_column(moves_[0]);
      next_ = (n + 1) % size();
    }
    if (i == steps.size()) return;
    if (!plain_) restart(this->x_);
    plain_->advance(steps.part(i, steps.size() - i));
  }

  const Vector<S>& x() override { return plain_ ? plain_->x() : this->x_; }

  void restart(const Vector<S>& x) override {
    if (!plain_) plain_ = gram_stepper<S>(waves_);
    plain_->restart(x);
  }

 private:
  static constexpr Index leaf = 32;

  // The pairs of one class within a range.
  struct Run {
    Index first;
    Index count;
  };

  Index size() const { return known_.size(); }

  Run run_of(Index first, Index end, Index place) const {
    const Index period = waves_.pattern.period;
    return {first + place, (end - first - place + period - 1) / period};
  }

  void add_first_column(S c) {
    for (Index n = 1; n < size(); ++n) known_[n] += times(waves_.entry(n, 0), c);
  }

  void start_sweep() {
    known_.setZero();
    if (this->x_.isZero(0)) return;
    known_[0] = waves_.measure(0, this->x_);
    add_first_column(this->x_[0]);
    add_block(1, size(), 1, size(), this->x_);
  }

  void carry(Index n) {
    const Index block = Index{1} << std::countr_zero(static_cast<std::size_t>(n));
    add_block(n, std::min(n + block, size()), std::max<Index>(n - block, 1), n, moves_);
  }

  // Adds the product of those rows and columns with c. A Hankel block is a Toeplitz one with its columns reversed.
  void add_block(Index first_row, Index end_row, Index first_column, Index end_column, const Vector<S>& c) {
    const WavePattern& pattern = waves_.pattern;
    const Index period = pattern.period;
    const Index length = fft_size(run_of(first_row, end_row, 0).count + run_of(first_column, end_column, 0).count - 1);
    const auto column_at = [&](const Run& run, bool reversed, Index j) {
      return run.first + period * (reversed ? run.count - 1 - j : j);
    };
    std::vector<std::array<Vector<Complex>, 2>> sources(period);
    Vector<S> line(length);
    for (Index r = 0; r < std::min(period, end_row - first_row); ++r) {
      const Run rows = run_of(first_row, end_row, r);
      Vector<Complex> sum = Vector<Complex>::Zero(is_complex<S> ? length : length / 2 + 1);
      for (Index s = 0; s < std::min(period, end_column - first_column); ++s) {
        const Run columns = run_of(first_column, end_column, s);
        const bool reversed = pattern.descends(rows.first) != pattern.descends(columns.first);
        Vector<Complex>& source = sources[s][reversed ? 1 : 0];
        if (source.size() == 0) {
          for (Index j = 0; j < length; ++j) line[j] = j < columns.count ? c[column_at(columns, reversed, j)] : 0;
          source = fft(line);
        }
        line.setZero();
        for (Index i = 0; i < rows.count; ++i)
          line[i] = waves_.entry(rows.first + period * i, column_at(columns, reversed, 0));
        for (Index j = 1; j < columns.count; ++j)
          line[length - j] = waves_.entry(rows.first, column_at(columns, reversed, j));
        sum += fft(line).cwiseProduct(source);
      }
      known_(Eigen::seqN(rows.first, rows.count, period)) +=
          inverse_fft<S>(std::move(sum), length).head(rows.count) / static_cast<double>(length);
    }
  }

  const WavePair<S>& waves_;
  Vector<S> known_;  // f_n of what has been added so far
  Vector<S> moves_;  // of the coefficients, in this sweep
  Index next_ = 0;
  std::unique_ptr<Stepper<S>> plain_;
};

}  // namespace

template <Scalar S>
std::unique_ptr<Stepper<S>> wave_stepper(const WavePair<S>& pair) {
  constexpr double scalars_a_pair = 14;  // coefficients, sums, and the grids of the transforms
  require_memory(scalars_a_pair * sizeof(S) * static_cast<double>(pair.size()),
                 fmt::format("a run on {} pairs", pair.size()));
  return std::make_unique<WaveStepper<S>>(pair);
}

template std::unique_ptr<Stepper<double>> wave_stepper(const WavePair<double>&);
template std::unique_ptr<Stepper<Complex>> wave_stepper(const WavePair<Complex>&);

}  // namespace kacz::detail
