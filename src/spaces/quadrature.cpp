#include <algorithm>

#include <boost/math/quadrature/gauss.hpp>

#include <kacz/core/error.hpp>
#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "fft/nufft.hpp"
#include "spaces/gauss.hpp"

namespace kacz {
namespace detail {
namespace {

template <unsigned Nodes>
const Quadrature& legendre() {
  static const Quadrature rule = [] {
    using Gauss = boost::math::quadrature::gauss<double, Nodes>;  // lists the nodes from 0 up
    Quadrature result{std::vector<double>(Nodes), std::vector<double>(Nodes)};
    for (unsigned j = 0, up = Nodes / 2; up < Nodes; ++j, ++up) {
      result.nodes[Nodes - 1 - up] = -Gauss::abscissa()[j] / 2;
      result.nodes[up] = Gauss::abscissa()[j] / 2;
      result.weights[up] = result.weights[Nodes - 1 - up] = Gauss::weights()[j] / 2;
    }
    return result;
  }();
  return rule;
}

}  // namespace

const Quadrature& gauss_rule(int nodes) {
  switch (nodes) {
    case 3: return legendre<3>();
    case 5: return legendre<5>();
    case 9: return legendre<9>();
    default: return legendre<panel_nodes>();
  }
}

Index panel_count(double width, double frequency) {
  return 1 + static_cast<Index>(pi * frequency * width / panel_phase);
}

}  // namespace detail

Quadrature gauss_panels(std::span<const double> edges, double frequency) {
  if (edges.size() < 2 || !std::ranges::is_sorted(edges) || !(frequency >= 0)) {
    throw InputError("a quadrature needs at least two ascending edges and a frequency of 0 or more");
  }
  const Quadrature& unit = detail::gauss_rule(detail::panel_nodes);
  const double panels =
      static_cast<double>(edges.size()) + detail::pi * frequency * (edges.back() - edges.front()) / detail::panel_phase;
  require_memory(24 * panels * detail::panel_nodes, "the quadrature");
  Quadrature rule;
  rule.nodes.reserve(static_cast<std::size_t>(panels + 1) * detail::panel_nodes);
  rule.weights.reserve(rule.nodes.capacity());
  for (std::size_t e = 0; e + 1 < edges.size(); ++e) {
    const Index count = detail::panel_count(edges[e + 1] - edges[e], frequency);
    const double width = (edges[e + 1] - edges[e]) / static_cast<double>(count);
    const double last = std::nextafter(edges[e + 1], edges[e]);
    for (Index panel = 0; panel < count && width > 0; ++panel) {
      for (int j = 0; j < detail::panel_nodes; ++j) {
        rule.nodes.push_back(std::min(last, edges[e] + width * (static_cast<double>(panel) + 0.5 + unit.nodes[j])));
        rule.weights.push_back(width * unit.weights[j]);
      }
    }
  }
  return rule;
}

template <Scalar S>
Vector<Complex> fourier_sums(std::span<const double> t, const Vector<S>& strengths, Index degree) {
  if (std::ssize(t) != strengths.size() || degree < 0 ||
      !std::ranges::all_of(t, [](double point) { return std::abs(point) <= 0.5; })) {
    throw InputError("Fourier sums need one strength a point, points in [-1/2, 1/2] and a degree of 0 or more");
  }
  if constexpr (detail::is_complex<S>) {
    Vector<Complex> sums = fourier_sums<double>(t, strengths.real(), degree);
    if (!strengths.imag().isZero(0)) sums += Complex(0, 1) * fourier_sums<double>(t, strengths.imag(), degree);
    return sums;
  } else {
    const detail::Nufft nufft(degree);
    Vector<double> grid = nufft.empty_grid();
    nufft.spread(t, {strengths.data(), t.size()}, grid);
    const Vector<Complex> half = nufft.sums(std::move(grid));
    Vector<Complex> sums(2 * degree + 1);
    sums << half.tail(degree).reverse().conjugate(), half;
    return sums;
  }
}

template Vector<Complex> fourier_sums(std::span<const double>, const Vector<double>&, Index);
template Vector<Complex> fourier_sums(std::span<const double>, const Vector<Complex>&, Index);

double fold(double t, double period) {
  if (period == 1 && t >= -0.5 && t < 0.5) return t;
  const double u = period == 1 ? t - std::nearbyint(t) : std::remainder(t, period) / period;
  return u >= 0.5 ? -0.5 : u;
}

}  // namespace kacz
