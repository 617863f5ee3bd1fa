#pragma once

#include <kacz/frames/gram_pair.hpp>

#include "frames/pair_types.hpp"

namespace kacz::detail {

/// How the Gram matrix of waves repeats. Apart from pair 0, the pairs n = r, r + period, r + 2 period, … form a class
/// whose frequencies move evenly up or down. Between two classes, an entry depends on the difference of the frequencies
/// alone, so their block is a Toeplitz or a Hankel matrix.
struct WavePattern {
  Index period;
  bool two_sided;  ///< whether the even pairs go down, as in the order 0, 1, −1, …

  bool descends(Index n) const { return two_sided && n % 2 == 0; }
};

/// A Gram pair with such a pattern.
template <Scalar S>
class WavePair final : public GramPair<S>, public LinearSteps {
 public:
  WavePair(GramPair<S> pair, const WavePattern& repeating) : GramPair<S>(std::move(pair)), pattern(repeating) {}

  const WavePattern pattern;
};

}  // namespace kacz::detail
