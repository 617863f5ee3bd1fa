#include "solvers/quantile.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "frames/row_view.hpp"

namespace kacz::detail {

template <Scalar S>
Vector<double> functional_norms(const Pair<S>& pair) {
  if (const auto* declared = dynamic_cast<const LinearSteps*>(&pair)) return declared->row_norms();
  Vector<double> norms;
  visit_matrices(pair, [&](const auto& stored) {
    norms = Vector<double>::NullaryExpr(stored.size(),
                                        [&](Index n) { return row_view(stored.phi(), n).entries().stableNorm(); });
  });
  return norms;
}

template <Scalar S>
double distance_quantile(const Vector<S>& residuals, const Vector<double>& norms, double q) {
  std::vector<double> distances;
  for (Index n = 0; n < residuals.size(); ++n) {
    const double norm = norms.size() > 0 ? norms[n] : 1;
    if (norm > 0) distances.push_back(is_finite(residuals[n]) ? std::abs(residuals[n]) / norm : infinity);
  }
  if (distances.empty()) return infinity;
  const auto place = distances.begin() +
                     std::max<Index>(std::llround(std::ceil(q * static_cast<double>(distances.size()) - 1e-9)), 1) - 1;
  std::ranges::nth_element(distances, place);
  return *place * (1 + 1e-9);  // so that the row at the quantile is within it, however its residual is rounded
}

template <Scalar S>
Vector<double> nearest_rows(const Vector<S>& residuals, const Vector<double>& norms, double q) {
  const double distance = distance_quantile(residuals, norms, q);
  return Vector<double>::NullaryExpr(residuals.size(), [&](Index n) {
    return std::abs(residuals[n]) > distance * (norms.size() > 0 ? norms[n] : 1) ? 0.0 : 1.0;
  });
}

template <Scalar S>
QuantileGate<S>::QuantileGate(const Pair<S>& pair, const SolverOptions& options)
    : pair_(pair), share_(*options.quantile), random_(options.seed, "quantile"), norms_(functional_norms(pair)) {
  if (!(share_ > 0 && share_ <= 1))
    throw OptionError("quantile", fmt::format("expected a number in (0, 1], got {}", share_));
  if (options.order == Order::greedy)
    throw OptionError("quantile", "the greedy order takes the furthest hyperplane, which is the one that it skips");
}

// A sum of shifted kernels is far quicker to evaluate at many points together.
template <Scalar S>
Vector<S> QuantileGate<S>::measured(std::span<const Index> n, const Vector<S>& x) const {
  if constexpr (!is_complex<S>) {
    if (const auto* shifts = exactly<KernelPair>(pair_)) {
      std::vector<double> t(n.size());
      std::ranges::transform(n, t.begin(), [&](Index index) { return shifts->points()[index]; });
      return shifts->function(x)(t);
    }
  }
  return Vector<S>::NullaryExpr(std::ssize(n), [&](Index i) { return pair_.measure(n[i], x); });
}

template <Scalar S>
void QuantileGate<S>::refresh(Index steps, const Vector<S>& x, const Feed<S>& feed) {
  constexpr Index most_rows = 2048;  // a sample of so many misses the share by about 0.01
  constexpr Index least_gap = 8;
  const Index size = pair_.size();
  std::vector<Index> n(std::min(size, most_rows));
  for (Index i = 0; i < std::ssize(n); ++i)
    n[i] = size <= most_rows ? i : static_cast<Index>(random_.uniform(draws_++) * static_cast<double>(size));
  Vector<S> b(std::ssize(n));
  feed(n, {b.data(), n.size()});
  distance_ = distance_quantile<S>(b - measured(n, x), norms_.size() > 0 ? Vector<double>(norms_(n)) : norms_, share_);
  due_ = steps + std::max(least_gap, std::min(steps / 16, size));
}

template <Scalar S>
void QuantileGate<S>::fill(std::span<const Index> n, std::span<double> gates) const {
  std::ranges::transform(n, gates.begin(), [this](Index i) { return distance_ * (norms_.size() > 0 ? norms_[i] : 1); });
}

#define KACZ_INSTANTIATE(S)                                                           \
  template class QuantileGate<S>;                                                     \
  template Vector<double> functional_norms(const Pair<S>&);                           \
  template double distance_quantile(const Vector<S>&, const Vector<double>&, double); \
  template Vector<double> nearest_rows(const Vector<S>&, const Vector<double>&, double);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz::detail
