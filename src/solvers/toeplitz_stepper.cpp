#include <fmt/format.h>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "fft/fft.hpp"
#include "solvers/fast_paths.hpp"

namespace kacz::detail {
namespace {

// The steps are split into `radix` blocks, each of those again, down to leaves that are solved directly. When a block
// is finished, its effect on the next one of the same parent is added to `known_`, together with that of its older
// siblings, by one FFT each way. Nothing depends on how the steps are batched.
template <Scalar S>
class ToeplitzStepper final : public Stepper<S> {
 public:
  ToeplitzStepper(const Pair<S>& pair, std::function<S(Index)> entry)
      : Stepper<S>(pair),
        entry_(std::move(entry)),
        leaf_(leaf_for(pair.size())),
        known_(long_copy(Vector<S>::Zero(pair.size() + leaf_))),
        nearest_(lags(1, leaf_)) {
    for (Index block = leaf_; block < pair.size(); block *= radix) levels_.push_back({block});
  }

  std::string_view name() const override { return in_order_ ? "toeplitz" : "reference"; }

  void advance(const StepList<S>& steps) override {
    Index i = 0;
    for (; i < steps.size() && (in_order_ = in_order_ && steps.n[i] == next_); ++i, ++next_) {
      const Index place = next_ & (leaf_ - 1);
      if (place == 0 && next_ > 0) carry();
      const S c = this->x_[next_] = steps.solve(i, known_[next_]);
      S* const later = known_.data() + next_ + 1;
      for (Index j = 0; j < leaf_ - place - 1; ++j) later[j] += times(c, nearest_[j]);
    }
    if (next_ == this->x_.size()) levels_ = {};  // room for whoever copies the result
    Stepper<S>::advance(steps.part(i, steps.size() - i));
  }

  void restart(const Vector<S>& x) override {
    this->x_ = x;
    in_order_ = false;
  }

 private:
  static constexpr Index radix = 8;

  struct Level {
    Index block;
    std::vector<Vector<Complex>> sources{};  // the spectra of the finished blocks under the present parent
    std::vector<Vector<Complex>> filters{};  // filters[q] carries a block q + 1 places on
  };

  // 16, 32 or 64, so that the top level has more than four blocks. Larger ones would mostly transform zeros.
  static Index leaf_for(Index size) {
    Index leaf = std::max<Index>(fft_size(size), 16);
    while (leaf > 64) leaf /= radix;
    return leaf;
  }

  Vector<S> lags(Index first, Index count) const {
    return long_copy(
        Vector<S>::NullaryExpr(count, [&](Index j) { return first + j < this->x_.size() ? entry_(first + j) : S(0); }));
  }

  // Exactly one level has a block that ends here without its parent ending too.
  void carry() {
    Level& level =
        *std::find_if(levels_.rbegin(), levels_.rend(), [&](const Level& l) { return next_ % l.block == 0; });
    const Index block = level.block, finished = next_ / block % radix;
    if (std::ssize(level.filters) < finished) {
      level.filters.emplace_back(fft(lags((finished - 1) * block, 2 * block))) *= 0.5 / static_cast<double>(block);
      level.sources.emplace_back();
    }
    {
      Vector<S> padded = long_vector<S>(2 * block);
      padded << this->x_.segment(next_ - block, block), Vector<S>::Zero(block);
      level.sources[finished - 1] = fft(padded);
    }
    Vector<Complex> sum = long_copy(level.sources[0].cwiseProduct(level.filters[finished - 1]));
    for (Index i = 1; i < finished; ++i) sum += level.sources[i].cwiseProduct(level.filters[finished - 1 - i]);
    const Index length = std::min(block, this->x_.size() - next_);
    known_.segment(next_, length) += inverse_fft<S>(std::move(sum), 2 * block).segment(block, length);
  }

  std::function<S(Index)> entry_;
  Index leaf_;
  Vector<S> known_;  // (L c)_n so far
  Vector<S> nearest_;
  std::vector<Level> levels_;
  Index next_ = 0;
  bool in_order_ = true;  // any other order takes the plain recurrence from then on
};

}  // namespace

template <Scalar S>
std::unique_ptr<Stepper<S>> toeplitz_stepper(const Pair<S>& pair, std::function<S(Index)> entry) {
  constexpr double scalars_a_step = 6.5;  // coefficients, sums, and the transforms of the blocks
  require_memory(scalars_a_step * sizeof(S) * static_cast<double>(pair.size()),
                 fmt::format("a run of {} steps", pair.size()));
  return std::make_unique<ToeplitzStepper<S>>(pair, std::move(entry));
}

#define KACZ_INSTANTIATE(S) \
  template std::unique_ptr<Stepper<S>> toeplitz_stepper(const Pair<S>&, std::function<S(Index)>);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
