#include <fmt/format.h>

#include <kacz/core/limits.hpp>
#include <kacz/core/random.hpp>
#include <kacz/operators/matrices.hpp>

#include "frames/pair_types.hpp"
#include "models/realization.hpp"

namespace kacz::detail {
namespace {

// Steps along Σ_j mixing(j, n) ψ_j.
template <Scalar S>
class MixedPair final : public Pair<S>, public LinearSteps {
 public:
  MixedPair(std::shared_ptr<const Pair<S>> pair, Matrix<double> mixing)
      : pair_(std::move(pair)), mixing_(std::move(mixing)) {}

  Index size() const override { return pair_->size(); }
  Index dimension() const override { return pair_->dimension(); }
  S measure(Index n, const Vector<S>& x) const override { return pair_->measure(n, x); }
  void add(Index n, S c, Vector<S>& x) const override {
    for (Index j = 0; j < size(); ++j) pair_->add(j, c * mixing_(j, n), x);
  }

 private:
  std::shared_ptr<const Pair<S>> pair_;
  Matrix<double> mixing_;
};

}  // namespace

template <Scalar S>
std::shared_ptr<const Pair<S>> mismatched(const Task& task, std::shared_ptr<const Pair<S>> pair) {
  const Index m = task.count;
  if (task.mismatch == 0 || m == 1) return pair ? pair : std::make_shared<GramPair<S>>(GramPair<S>::biorthogonal(m));
  require_memory((sizeof(double) + 3 * sizeof(Complex)) * std::pow(m, 2), fmt::format("a mismatch of {} vectors", m));
  Matrix<double> e = Random(task.request.seed(), "mismatch").matrix(m, m);
  e.diagonal().setZero();
  e *= task.mismatch / dense_operator(e).norm().lower;
  e.diagonal().setOnes();
  if (pair) return std::make_shared<MixedPair<S>>(std::move(pair), std::move(e));
  return std::make_shared<DensePair<S>>(Rows<S>::Identity(m, m), e.transpose().cast<S>());
}

template std::shared_ptr<const Pair<double>> mismatched(const Task&, std::shared_ptr<const Pair<double>>);
template std::shared_ptr<const Pair<Complex>> mismatched(const Task&, std::shared_ptr<const Pair<Complex>>);

}  // namespace kacz::detail
