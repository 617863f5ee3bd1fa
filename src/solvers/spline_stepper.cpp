#include "solvers/fast_paths.hpp"
#include "spaces/kernel_data.hpp"

namespace kacz::detail {
namespace {

// The steps of a batch are halved recursively. With both halves in order of position, one pass of running sums gives
// the effect of the earlier on the later, so n steps cost n log n as long as the batches grow with n.
class SplineStepper final : public Stepper<double> {
 public:
  explicit SplineStepper(const KernelPair& pair)
      : Stepper(pair), shifts_(pair), kernel_(KernelData::of(pair.kernel())) {}

  std::string_view name() const override { return "running-sums"; }
  Index batch() const override { return std::max<Index>(4096, std::ssize(past_)); }

  void advance(const StepList<double>& list) override {
    const auto& [n, b, c, rule] = list;
    // Until a step is solved, c holds its residual, and its entry here holds its number in the batch.
    std::ranges::copy(b, c.begin());
    t_.resize(n.size());
    std::vector<Shift> steps(n.size());
    for (std::size_t i = 0; i < n.size(); ++i) {
      t_[i] = shifts_.points()[n[i]];
      steps[i] = {to_phase(t_[i]), static_cast<double>(i)};
    }
    sort_shifts(steps);
    subtract(past_, steps, c);
    solve(0, steps, c, rule);

    for (std::size_t i = 0; i < n.size(); ++i) x_[n[i]] += c[i];
    if (std::ssize(past_) + std::ssize(n) > 2 * x_.size()) return restart(x_);  // merges repeated points
    const auto middle = past_.insert(past_.end(), steps.begin(), steps.end());
    std::ranges::inplace_merge(past_, middle, {}, &Shift::position);
  }

  void restart(const Vector<double>& x) override {
    x_ = x;
    past_.clear();
    for (Index k = 0; k < x_.size(); ++k) {
      if (x_[k] != 0) past_.push_back({to_phase(shifts_.points()[k]), x_[k]});
    }
    sort_shifts(past_);
  }

 private:
  static std::size_t number(const Shift& step) { return static_cast<std::size_t>(step.c); }

  void subtract(std::span<const Shift> solved, std::span<const Shift> open, std::span<double> c) const {
    std::vector<Phase> targets(open.size());
    std::ranges::transform(open, targets.begin(), &Shift::position);
    std::vector<double> values(open.size());
    kernel_.spline->sum_at(solved, targets, values);
    for (std::size_t i = 0; i < open.size(); ++i) c[number(open[i])] -= values[i];
  }

  // Solves the steps first, first + 1, …, given in order of position, and leaves their coefficients in them.
  void solve(std::size_t first, std::span<Shift> steps, std::span<double> c, const Rule& rule) const {
    if (steps.size() <= 48) {
      for (std::size_t i = first; i < first + steps.size(); ++i) {
        c[i] = coefficient(
            c[i] - kernel_.spline->direct_sum(t_[i], std::span(t_).subspan(first, i - first), c.subspan(first)), rule,
            static_cast<Index>(i));
      }
      for (Shift& step : steps) step.c = c[number(step)];
      return;
    }
    const std::size_t half = steps.size() / 2;
    std::vector<Shift> halves(steps.size());
    std::array<std::size_t, 2> ends{0, half};
    for (const Shift& step : steps) halves[ends[number(step) >= first + half ? 1 : 0]++] = step;
    const std::span early = std::span(halves).first(half), late = std::span(halves).subspan(half);
    solve(first, early, c, rule);
    subtract(early, late, c);
    solve(first + half, late, c, rule);
    for (Shift& step : steps) step.c = c[number(step)];
  }

  const KernelPair& shifts_;
  const KernelData& kernel_;
  std::vector<Shift> past_;  // in order of position
  std::vector<double> t_;    // the points of the batch
};

}  // namespace

std::unique_ptr<Stepper<double>> spline_stepper(const KernelPair& pair) {
  return std::make_unique<SplineStepper>(pair);
}

}  // namespace kacz::detail
