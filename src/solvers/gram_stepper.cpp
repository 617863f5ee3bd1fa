#include "core/numbers.hpp"
#include "solvers/fast_paths.hpp"

namespace kacz::detail {
namespace {

// The first sweep needs only the entries left of the diagonal. A row that is needed again is kept, where they fit.
template <Scalar S>
class GramStepper final : public Stepper<S> {
 public:
  explicit GramStepper(const GramPair<S>& pair)
      : Stepper<S>(pair), gram_(pair), rows_(pair.size() <= most_kept && !pair.is_biorthogonal() ? pair.size() : 0) {}

  std::string_view name() const override { return gram_.is_biorthogonal() ? "biorthogonal" : "gram"; }

  void advance(const StepList<S>& steps) override {
    for (Index i = 0; i < steps.size(); ++i) {
      const Index n = steps.n[i];
      gram_.GramPair<S>::add(n, steps.solve(i, measure(n)), this->x_);
      used_ = std::max(used_, n + 1);
    }
  }

  void synthesize(std::span<const Index> n, std::span<const S> c, Vector<S>& sum) override {
    if (!gram_.is_biorthogonal()) return Stepper<S>::synthesize(n, c, sum);
    S* const entries = sum.data();
    const std::size_t count = n.size();
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i) entries[n[i]] += c[i];
  }

  void restart(const Vector<S>& x) override {
    this->x_ = x;
    used_ = x.size();
  }

 private:
  static constexpr Index most_kept = 4096;

  S measure(Index n) {
    const Vector<S>& x = this->x_;
    if (gram_.is_biorthogonal()) return x[n];
    if (n < used_ && !rows_.empty()) {
      if (rows_[n].size() == 0) rows_[n] = Vector<S>::NullaryExpr(x.size(), [&](Index k) { return gram_.entry(n, k); });
      return rows_[n].cwiseProduct(x).sum();
    }
    S total = 0;
    for (Index k = 0; k < used_; ++k) total += times(gram_.entry(n, k), x[k]);
    return total;
  }

  const GramPair<S>& gram_;
  std::vector<Vector<S>> rows_;
  Index used_ = 0;  // x is zero from here on
};

}  // namespace

template <Scalar S>
std::unique_ptr<Stepper<S>> gram_stepper(const GramPair<S>& pair) {
  return std::make_unique<GramStepper<S>>(pair);
}

template std::unique_ptr<Stepper<double>> gram_stepper(const GramPair<double>&);
template std::unique_ptr<Stepper<Complex>> gram_stepper(const GramPair<Complex>&);

}  // namespace kacz::detail
