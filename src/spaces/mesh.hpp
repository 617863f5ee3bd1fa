#pragma once

#include "spaces/gauss.hpp"

// Functions at the Gauss nodes of panels that are halved until one polynomial serves on each. The product of two such
// functions is then integrated to rounding by the very same nodes.
namespace kacz::detail {

/// A function whose smoothness lists its breaks, poles and narrow features, but whose edges need not resolve it.
using Probe = Representation<Complex>::Pointer;

using PanelValues = Eigen::Matrix<Complex, panel_nodes, 1>;

/// Writes the nodes of a panel.
void place_nodes(const Bounds& span, double* nodes);

/// The Chebyshev coefficients of the polynomial with these values at the nodes.
PanelValues chebyshev_coefficients(const PanelValues& values);

/// That polynomial, or its first terms, at points of its panel or near it.
void sum_chebyshev(const PanelValues& coefficients, const Bounds& span, std::span<const double> u, Complex* values,
                   Index terms = panel_nodes);

/// The weights at the nodes of a panel that do to each of its polynomials what the given ones do at points within it.
PanelValues spread_weights(const Bounds& span, std::span<const double> u, const PanelValues& weights);

/// The size of the last two coefficients.
double chebyshev_tail(const Complex* values);

struct MeshPanel {
  Bounds span;
  PanelValues values;
  double tail = 0;
};

/// Edges that are closer than this are one. Only around 0 are doubles dense enough for less.
inline constexpr double least_mesh_gap = 0x1p-46;

/// Ascending edges from −1/2 to 1/2. Points that differ by rounding alone count as one, and the first stays.
class Mesh {
 public:
  void insert(std::span<const double> ascending);
  /// Makes room for a function: its breaks, its poles, its edges and its bandwidth.
  void include(const Smoothness& smoothness);

  const std::vector<double>& edges() const { return edges_; }
  Index size() const { return std::ssize(edges_) - 1; }
  Bounds operator[](Index panel) const { return {edges_[panel], edges_[panel + 1]}; }

 private:
  std::vector<double> edges_{-0.5, 0.5};
};

/// Judges and halves the panels of one function.
class Refiner {
 public:
  /// `period` only serves the error messages. Nothing is resolved within the reach of `poles`.
  Refiner(const Representation<Complex>& f, const std::vector<Pole>& poles, double period)
      : f_(f), poles_(poles), period_(period) {}

  /// The size against which tails are judged: the L² norm, or a bound on the terms that cancelled to give it.
  double scale = 0;
  /// Ascending points at which the polynomials must agree with the function, too.
  std::vector<double> witnesses;

  /// How many panels may be halved.
  std::size_t most_halves = 1 << 17;

  /// Samples panels, panel_nodes values each, and raises the scale to what they show.
  void sample(std::span<const Bounds> spans, Vector<Complex>& values);

  /// Whether one polynomial serves on a panel, given the tail of its values.
  bool is_resolved(const Bounds& span, const Complex* values, double tail) const;

  /// Shows the resolved parts of those panels to `accept`, in no particular order.
  void refine(std::span<const Bounds> spans, const Vector<Complex>& values,
              const std::function<void(const Bounds&, const Complex* values, bool whole)>& accept);

  /// The L² size of the tails of all that was accepted. Those of slivers count by what they can change of the norm.
  double error() const { return std::sqrt(squared_error_) + (mass_in_doubt_ > 0 ? mass_in_doubt_ / scale : 0); }

 private:
  bool agrees_with_witnesses(const Bounds& span, const Complex* values, double tolerance) const;
  bool is_noise(const MeshPanel& panel);
  bool is_last(const MeshPanel& panel) const;

  const Representation<Complex>& f_;
  const std::vector<Pole>& poles_;
  double period_;
  double squared_error_ = 0;
  double mass_in_doubt_ = 0;
  std::vector<double> nodes_;
};

}  // namespace kacz::detail
