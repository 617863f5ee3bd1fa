#pragma once

#include <cstdint>
#include <string_view>

#include <kacz/core/types.hpp>

namespace kacz {

/// A stream of random draws, addressed by position. Draw n depends on the seed, the stream's name and n alone: not
/// on the platform, the thread or what was drawn before.
class Random {
 public:
  /// Streams of different names are independent.
  Random(std::uint64_t seed, std::string_view stream);

  /// 64 uniform bits.
  std::uint64_t bits(Index n) const;
  /// Uniform on [0, 1).
  double uniform(Index n) const { return static_cast<double>(bits(n) >> 11) * 0x1p-53; }
  /// Gaussian with mean 0 and E|z|² = 1.
  template <Scalar S = double>
  S normal(Index n) const;
  /// The first rows · columns Gaussian draws, row by row.
  template <Scalar S = double>
  Matrix<S> matrix(Index rows, Index columns) const;

 private:
  std::uint64_t key_;
};

}  // namespace kacz
