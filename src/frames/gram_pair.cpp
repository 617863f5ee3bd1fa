#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/frames/gram_pair.hpp>

#include "core/numbers.hpp"

namespace kacz {

template <Scalar S>
GramPair<S>::GramPair(Index size, Entry entry) : entry_(std::move(entry)) {
  if (size < 1 || !entry_) throw InputError("a Gram pair needs at least one vector, and its entries");
  require_memory(static_cast<double>(size) * (8 + sizeof(S)), fmt::format("a list of {} coefficients", size));
  scales_.setOnes(size);
}

template <Scalar S>
GramPair<S> GramPair<S>::classical(Index size, Entry entry) {
  GramPair pair(size, std::move(entry));
  for (Index n = 0; n < size; ++n) {
    const double squared = std::real(pair.entry(n, n));
    if (!(squared > 0)) throw InputError(fmt::format("vector {} has the squared norm {}", n, squared));
    pair.scales_[n] = 1 / squared;
  }
  return pair;
}

template <Scalar S>
GramPair<S> GramPair<S>::biorthogonal(Index size) {
  GramPair pair(size, [](Index n, Index k) { return S(n == k ? 1 : 0); });
  pair.biorthogonal_ = true;
  return pair;
}

template <Scalar S>
S GramPair<S>::measure(Index n, const Vector<S>& x) const {
  S total = 0;
  for (Index k = 0; k < size(); ++k) {
    if (x[k] != S(0)) total += entry_(n, k) * x[k];
  }
  return total;
}

template <Scalar S>
ToeplitzPair<S>::ToeplitzPair(Vector<S> column) : column_(std::move(column)) {
  if (column_.size() == 0 || !column_.allFinite()) throw InputError("a Toeplitz pair needs a finite first column");
}

template <Scalar S>
S ToeplitzPair<S>::measure(Index n, const Vector<S>& x) const {
  return column_.segment(1, n).reverse().cwiseProduct(x.head(n)).sum() +
         column_.head(size() - n).dot(x.tail(size() - n));
}

#define KACZ_INSTANTIATE(S)   \
  template class GramPair<S>; \
  template class ToeplitzPair<S>;
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
