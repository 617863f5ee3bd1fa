#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include <kacz/frames/matrix_pair.hpp>

#include "kernels/blas.hpp"

namespace kacz::detail {

/// Consecutive rows as the columns of a matrix, which is how BLAS sees them.
template <Scalar S>
auto as_columns(const Rows<S>& rows, Index first, Index count) {
  return Eigen::Map<const Matrix<S>>(rows.data() + first * rows.cols(), rows.cols(), count);
}

/// The diagonal blocks of a dense pair's Gram matrix, each computed when it is first needed. Within one block, steps
/// in any order need nothing else to see each other.
template <Scalar S>
class BlockGrams {
 public:
  BlockGrams(const DensePair<S>& pair, Index width)
      : pair_(pair), width_(width), blocks_((pair.size() + width - 1) / width) {}

  Index first(Index n) const { return n / width_ * width_; }
  Index count(Index n) const { return std::min(width_, pair_.size() - first(n)); }

  /// How many of the leading steps stay in one block.
  Index run(std::span<const Index> n) const {
    const auto leaves = [&](Index other) { return first(other) != first(n[0]); };
    return std::ranges::find_if(n, leaves) - n.begin();
  }

  /// f_i(ψ_j) on the block that holds n. Different blocks may be asked for at once.
  const Matrix<S>& around(Index n) {
    Matrix<S>& block = blocks_[n / width_];
    if (block.size() == 0) {
      block.resize(count(n), count(n));
      multiply_add<S>(1, as_columns(pair_.phi(), first(n), count(n)), Form::adjoint,
                      as_columns(pair_.directions(), first(n), count(n)), Form::plain, 0, block);
      block *= pair_.scales().segment(first(n), count(n)).asDiagonal();
    }
    return block;
  }

 private:
  const DensePair<S>& pair_;
  Index width_;
  std::vector<Matrix<S>> blocks_;
};

}  // namespace kacz::detail
