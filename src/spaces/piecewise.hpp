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
    const std::vector<double>& edges = this->smoothness.edges;
    Index j = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
      for (int walked = 0; walked < 16 && j + 1 < taylor_.rows() && u[i] >= edges[j + 1]; ++walked) ++j;
      if (u[i] < edges[j] || u[i] >= edges[j + 1]) j = piece(u[i]);
      values[i] = on_piece(j, u[i]);
    }
  }

 private:
  Index piece(double u) const {
    const std::vector<double>& edges = this->smoothness.edges;
    return std::upper_bound(edges.begin() + 1, edges.end() - 1, u) - edges.begin() - 1;
  }

  S on_piece(Index j, double u) const {
    const double offset = u - this->smoothness.edges[j];
    S value = 0;
    for (Index power = taylor_.cols() - 1; power >= 0; --power) value = value * offset + taylor_(j, power);
    return value;
  }

  Rows<S> taylor_;
};

}  // namespace kacz::detail
