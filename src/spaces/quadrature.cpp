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

// Collects point masses, with one grid for their real parts and, if any are not zero, one for the imaginary parts.
class FourierSums {
 public:
  explicit FourierSums(Index degree) : nufft_(degree), real_(nufft_.empty_grid()) {}

  void add(std::span<const double> t, const Vector<double>& strengths) {
    nufft_.spread(t, {strengths.data(), t.size()}, real_);
  }

  void add(std::span<const double> t, const Vector<Complex>& strengths) {
    add(t, Vector<double>(strengths.real()));
    const Vector<double> imaginary = strengths.imag();
    if (imaginary.isZero(0)) return;
    if (imaginary_.size() == 0) imaginary_ = nufft_.empty_grid();
    nufft_.spread(t, {imaginary.data(), t.size()}, imaginary_);
  }

  Vector<Complex> finish(bool both_sides) {
    const auto sums = [&](Vector<double>& grid) {
      Vector<Complex> half = nufft_.sums(std::move(grid));
      return both_sides ? two_sided(half) : half;
    };
    Vector<Complex> result = sums(real_);
    if (imaginary_.size() > 0) result += Complex(0, 1) * sums(imaginary_);
    return result;
  }

 private:
  Nufft nufft_;
  Vector<double> real_;
  Vector<double> imaginary_;
};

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

void stream_panels(std::span<const double> edges, double frequency, const RuleSink& sink) {
  const Quadrature& unit = gauss_rule(panel_nodes);
  Quadrature piece;
  for (std::size_t e = 0; e + 1 < edges.size(); ++e) {
    const Index count = panel_count(edges[e + 1] - edges[e], frequency);
    const double width = (edges[e + 1] - edges[e]) / static_cast<double>(count);
    const double last = std::nextafter(edges[e + 1], edges[e]);
    for (Index panel = 0; panel < count && width > 0; ++panel) {
      if (piece.nodes.size() > 4000) {
        sink(piece);
        piece = {};
      }
      for (int j = 0; j < panel_nodes; ++j) {
        piece.nodes.push_back(std::min(last, edges[e] + width * (static_cast<double>(panel) + 0.5 + unit.nodes[j])));
        piece.weights.push_back(width * unit.weights[j]);
      }
    }
  }
  sink(piece);
}

Quadrature collected(const std::function<void(const RuleSink&)>& rule) {
  Quadrature whole;
  rule([&](const Quadrature& piece) {
    if (const std::size_t size = whole.nodes.size() + piece.nodes.size(); size > whole.nodes.capacity()) {
      require_memory(6 * sizeof(double) * static_cast<double>(size), "the quadrature");
    }
    whole.nodes.insert(whole.nodes.end(), piece.nodes.begin(), piece.nodes.end());
    whole.weights.insert(whole.weights.end(), piece.weights.begin(), piece.weights.end());
  });
  return whole;
}

template <Scalar S>
Vector<Complex> streamed_sums(const std::function<void(const RuleSink&)>& rule, const Representation<S>& f,
                              Index degree, bool both_sides) {
  FourierSums sums(degree);
  rule([&](const Quadrature& piece) {
    Vector<S> strengths(std::ssize(piece.nodes));
    f.sample(piece.nodes, {strengths.data(), piece.nodes.size()});
    strengths.array() *= Eigen::Map<const Eigen::ArrayXd>(piece.weights.data(), strengths.size());
    sums.add(piece.nodes, strengths);
  });
  return sums.finish(both_sides);
}

}  // namespace detail

Quadrature gauss_panels(std::span<const double> edges, double frequency) {
  if (edges.size() < 2 || !std::ranges::is_sorted(edges) || !(frequency >= 0)) {
    throw InputError("a quadrature needs at least two ascending edges and a frequency of 0 or more");
  }
  const double panels =
      static_cast<double>(edges.size()) + detail::pi * frequency * (edges.back() - edges.front()) / detail::panel_phase;
  require_memory(3 * sizeof(double) * panels * detail::panel_nodes, "the quadrature");
  return detail::collected([&](const detail::RuleSink& sink) { detail::stream_panels(edges, frequency, sink); });
}

template <Scalar S>
Vector<Complex> fourier_sums(std::span<const double> t, const Vector<S>& strengths, Index degree) {
  if (std::ssize(t) != strengths.size() || degree < 0 ||
      !std::ranges::all_of(t, [](double point) { return std::abs(point) <= 0.5; })) {
    throw InputError("Fourier sums need one strength a point, points in [-1/2, 1/2] and a degree of 0 or more");
  }
  detail::FourierSums sums(degree);
  sums.add(t, strengths);
  return sums.finish(true);
}

#define KACZ_INSTANTIATE(S)                                                                   \
  template Vector<Complex> detail::streamed_sums(const std::function<void(const RuleSink&)>&, \
                                                 const Representation<S>&, Index, bool);      \
  template Vector<Complex> fourier_sums(std::span<const double>, const Vector<S>&, Index);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

double fold(double t, double period) {
  if (period == 1 && t >= -0.5 && t < 0.5) return t;
  const double u = period == 1 ? t - std::nearbyint(t) : std::remainder(t, period) / period;
  return u >= 0.5 ? -0.5 : u;
}

}  // namespace kacz
