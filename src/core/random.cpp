#include <limits>
#include <numbers>

#include <boost/random/normal_distribution.hpp>

#include <kacz/core/random.hpp>

#include "core/numbers.hpp"

namespace kacz {
namespace {

// SplitMix64 (Steele, Lea and Flood): output n is a hash of key + n · increment, so any draw is one step away.
constexpr std::uint64_t increment = 0x9e3779b97f4a7c15;

std::uint64_t mix(std::uint64_t z) {
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

// The bits for one draw from a distribution, which may ask for any number of them.
struct BitSource {
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }
  result_type operator()() { return mix(state += increment); }

  std::uint64_t state;
};

}  // namespace

Random::Random(std::uint64_t seed, std::string_view stream) : key_(mix(seed + increment)) {
  for (const char letter : stream) key_ = mix(key_ + increment + static_cast<unsigned char>(letter));
}

std::uint64_t Random::bits(Index n) const { return mix(key_ + increment * static_cast<std::uint64_t>(n)); }

template <Scalar S>
S Random::normal(Index n) const {
  BitSource source{bits(n)};
  boost::random::normal_distribution<double> gaussian;
  const double first = gaussian(source);
  if constexpr (detail::is_complex<S>) {
    return Complex(first, gaussian(source)) / std::numbers::sqrt2;
  } else {
    return first;
  }
}

template <Scalar S>
Matrix<S> Random::matrix(Index rows, Index columns) const {
  return Matrix<S>::NullaryExpr(rows, columns, [&](Index i, Index j) { return normal<S>(i * columns + j); });
}

template double Random::normal<double>(Index) const;
template Complex Random::normal<Complex>(Index) const;
template Matrix<double> Random::matrix<double>(Index, Index) const;
template Matrix<Complex> Random::matrix<Complex>(Index, Index) const;

}  // namespace kacz
