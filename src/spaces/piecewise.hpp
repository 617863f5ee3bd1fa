#pragma once

#include <algorithm>

#include "spaces/representation.hpp"

namespace kacz::detail {

/// A continuous piecewise polynomial. Row j of `taylor` holds its coefficients about edge j, from the constant up.
template <Scalar S>
class Piecewise final : public Representation<S> {
 public:
  Piecewise(std::vector<double> edges, Rows<S> taylor) : taylor_(std::move(taylor)) {
    this->smoothness.edges = std::move(edges);
    this->smoothness.singularities.assign(this->smoothness.edges.begin(), this->smoothness.edges.end() - 1);
    this->smoothness.degree = static_cast<int>(taylor_.cols()) - 1;
  }

  S at(double u) const override { return on_piece(piece(u), u); }

  void sample(std::span<const double> u, std::span<S> values) const override {
    if (taylor_.cols() == 2) return sample_with<2>(u, values);
    taylor_.cols() == 3 ? sample_with<3>(u, values) : sample_with<Eigen::Dynamic>(u, values);
  }

 private:
  template <int Terms>
  void sample_with(std::span<const double> u, std::span<S> values) const {
    const double* const edges = this->smoothness.edges.data();
    const Index last = taylor_.rows() - 1;
    Index j = u.empty() ? 0 : piece(u[0]);
    for (std::size_t i = 0; i < u.size(); ++i) {
      for (int walked = 0; u[i] >= edges[j + 1] && j < last && walked < 16; ++walked) ++j;
      if (u[i] < edges[j] || u[i] >= edges[j + 1]) j = piece(u[i]);
      values[i] = on_piece<Terms>(j, u[i]);
    }
  }

  Index piece(double u) const {
    const std::vector<double>& edges = this->smoothness.edges;
    return std::upper_bound(edges.begin() + 1, edges.end() - 1, u) - edges.begin() - 1;
  }

  template <int Terms = Eigen::Dynamic>
  S on_piece(Index j, double u) const {
    const Index terms = Terms == Eigen::Dynamic ? taylor_.cols() : Terms;
    const double offset = u - this->smoothness.edges[j];
    const S* const c = taylor_.data() + j * terms;
    S value = c[terms - 1];
    for (Index power = terms - 2; power >= 0; --power) value = value * offset + c[power];
    return value;
  }

  Rows<S> taylor_;
};

}  // namespace kacz::detail
