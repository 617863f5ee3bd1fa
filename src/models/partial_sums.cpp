#include <algorithm>
#include <map>

#include <boost/math/tools/minima.hpp>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "kernels/blas.hpp"
#include "kernels/lapack.hpp"
#include "models/realization.hpp"
#include "systems/sampled_system.hpp"

// With M = (I + L)⁻¹, x_n(t) = Σ_j w_j(t) f_j(x) for w(t) = Mᵀ (ψ_j(t))_j. So the norm of x ↦ x_n in C is the largest
// total variation of the measure Σ_j w_j(t) f_j.
namespace kacz::detail {
namespace {

class PartialSums {
 public:
  PartialSums(const SystemData& data, const Context& context, Index count)
      : system_(data, context, count), rule_(system_.sampler.rule()) {
    const Index nodes = rule_.weights.size();
    require_memory(sizeof(Complex) * static_cast<double>(count) *
                       static_cast<double>(3 * count + (system_.has_densities ? nodes : 0)),
                   "the partial sums of that many functions");
    inverse_ = Matrix<Complex>::Identity(count, count);
    solve_unit_lower<Complex>(system_.products(), inverse_);
    join_places(count);
    if (!system_.has_densities) return;
    densities_ = Matrix<Complex>::Zero(nodes, count);
    for (Index n = 0; n < count; ++n) {
      const Window window = system_.sampler.sample(0, n, rule_);
      densities_.col(n).segment(window.first, window.values.size()) = window.values;
    }
  }

  double norm(Index size) const {
    // With densities each t costs an integral, so fewer are tried.
    constexpr std::size_t most_tried = 2000, refined = 6;
    const std::size_t stride = system_.has_densities ? 1 + rule_.nodes.size() / most_tried : 1;
    std::vector<double> t;
    for (std::size_t i = 0; i < rule_.nodes.size(); i += stride) t.push_back(rule_.nodes[i]);
    const Vector<double> values = variations(size, t);
    if (!values.allFinite()) return infinity;

    std::vector<Index> peaks;
    for (Index i = 0; i < values.size(); ++i) {
      if ((i == 0 || values[i] >= values[i - 1]) && (i + 1 == values.size() || values[i] >= values[i + 1]))
        peaks.push_back(i);
    }
    std::ranges::stable_sort(peaks, std::greater(), [&](Index i) { return values[i]; });
    std::pair best(0.0, 0.0);  // the value, and its place
    for (const Index i : std::span(peaks).first(std::min(refined, peaks.size()))) {
      const double left = i == 0 ? -0.5 : t[i - 1], right = i + 1 == values.size() ? 0.5 : t[i + 1];
      const auto point = [&](double s) { return std::min(std::lerp(left, right, s), 0.5 - 0x1p-54); };
      boost::uintmax_t iterations = 40;
      const auto [s, negative] = boost::math::tools::brent_find_minima(
          [&](double at) { return -variations(size, std::array{point(at)})[0]; }, 0.0, 1.0, 26, iterations);
      best = std::max({best, {values[i], t[i]}, {-negative, point(s)}});
    }
    return system_.has_densities ? exact_variation(size, best.second) : best.first;
  }

 private:
  // Points that differ by their rounding alone, as n/7 and n/7 + 1 do on the circle, are one.
  void join_places(Index count) {
    constexpr double same_place = 1e-11;
    for (Index n = 0; n < count; ++n) {
      for (const auto& mass : system_.masses_of(n)) joined_[mass.place] = mass.place;
    }
    Index first = -1;
    for (auto& [place, joined] : joined_) {
      if (first < 0 || rule_.nodes[place] - rule_.nodes[first] > same_place) first = place;
      const Index lowest = joined_.begin()->first;
      joined = rule_.nodes[lowest] + 1 - rule_.nodes[place] <= same_place ? lowest : first;
    }
  }

  // One row a point.
  Matrix<Complex> weights(Index size, std::span<const double> t) const {
    Matrix<Complex> psi(std::ssize(t), size);
    for (Index k = 0; k < size; ++k)
      psi.col(k) = system_.scale(k) * values_at(*system_.sampler.members(system_.psi_role)[k].probe, t);
    Matrix<Complex> result(psi.rows(), size);
    multiply_add<Complex>(1, psi, Form::plain, inverse_.topLeftCorner(size, size), Form::plain, 0, result);
    return result;
  }

  // Masses at one point add up before their size is taken.
  Vector<double> mass_variations(const Matrix<Complex>& w) const {
    std::map<Index, Vector<Complex>> by_place;
    for (Index n = 0; n < w.cols(); ++n) {
      for (const auto& [place, weight] : system_.masses_of(n))
        by_place.try_emplace(joined_.at(place), Vector<Complex>::Zero(w.rows())).first->second += weight * w.col(n);
    }
    Vector<double> total = Vector<double>::Zero(w.rows());
    for (const auto& [place, mass] : by_place) total += mass.cwiseAbs2().cwiseSqrt();
    return total;
  }

  // The conjugates of the densities at the nodes, one column a point.
  Matrix<Complex> densities(const Matrix<Complex>& w) const {
    Matrix<Complex> result(densities_.rows(), w.rows());
    multiply_add<Complex>(1, densities_.leftCols(w.cols()), Form::plain, w, Form::adjoint, 0, result);
    return result;
  }

  // The rule does not know where a density changes sign, so these hold to about three digits.
  Vector<double> variations(Index size, std::span<const double> t) const {
    constexpr Index block = 256;
    Vector<double> values(std::ssize(t));
    for (Index first = 0; first < values.size(); first += block) {
      const Matrix<Complex> w = weights(size, t.subspan(first, std::min(block, values.size() - first)));
      values.segment(first, w.rows()) = mass_variations(w);
      if (system_.has_densities)
        values.segment(first, w.rows()) += densities(w).cwiseAbs2().cwiseSqrt().transpose() * rule_.weights;
    }
    return values;
  }

  double exact_variation(Index size, double t) const {
    const Matrix<Complex> w = weights(size, std::array{t});
    const Probe density = probe_of(system_.function(densities(w).col(0), 0));
    const auto modulus =
        pointwise<Complex>(density, [](Complex z) { return Complex(std::abs(z)); }, density->smoothness);
    return mass_variations(w)[0] + Representation<Complex>::wrap(tabulate(*modulus)).coefficients(0)[0].real();
  }

  SampledSystem system_;
  const SharedRule& rule_;
  Matrix<Complex> inverse_;
  Matrix<Complex> densities_;
  std::map<Index, Index> joined_;
};

}  // namespace

std::vector<double> partial_sum_norms(const SystemData& system, const Context& context,
                                      const std::vector<Index>& sizes) {
  const PartialSums sums(system, context, sizes.back());
  std::vector<double> norms(sizes.size());
  std::ranges::transform(sizes, norms.begin(), [&](Index size) { return sums.norm(size); });
  return norms;
}

}  // namespace kacz::detail
