#include <algorithm>
#include <numeric>

#include <kacz/core/limits.hpp>

#include "core/numbers.hpp"
#include "core/parallel.hpp"
#include "kernels/blas.hpp"
#include "kernels/lapack.hpp"
#include "models/operator_norms.hpp"
#include "systems/sampled_system.hpp"

// x_n(t) = Σ_j w_j(t) f_j(x) for w(t) = Mᵀ (ψ_j(t))_j. So the norm of x ↦ x_n in C is the largest total variation of
// the measure Σ_j w_j(t) f_j.
namespace kacz::detail {
namespace {

// How many t are worth trying, at n² multiplications and n values each: some seconds' work.
Index affordable_places(Index size) {
  const auto n = static_cast<double>(size);
  return static_cast<Index>(std::max(2 * n, std::min({2e11 / (n * n), 3e7 / n, 64 * n + 4096})));
}

std::vector<double> corners_of(const Smoothness& f) { return merged(f.singularities, f.cusps); }

// The total variation as a function of t, for the leading sections of one system.
template <Scalar S>
class Variation {
 public:
  Variation(const Oriented& given, double relax)
      : learning_(learning_of(given.system, given.count)), relax_(relax), threads_(given.context.threads) {
    const Index count = given.count;
    require_memory(2 * sizeof(Complex) * std::pow(count, 2), "the partial sums of that many functions");
    if (!learning_) sampled_.emplace(given.system, given.context, count);
    if (learning_) {
      for (Index n = 0; n < count; ++n) masses_.push_back({n, learning_->points[n], 1});
      lower_ = values(count, mass_points(count)).transpose();
    } else {
      for (Index n = 0; n < count; ++n) {
        for (const auto& [place, weight] : sampled_->masses_of(n))
          masses_.push_back({n, sampled_->sampler.rule().nodes[place], narrow<S>(weight)});
      }
      lower_ = sampled_->products().unaryExpr([](Complex z) { return narrow<S>(z); });
      if (sampled_->has_densities) sample_densities(count);
    }
    lower_ *= relax;
    join_places();
  }

  // With densities the rule does not know where their sum changes sign, so these hold to about three digits.
  Vector<double> at(Index size, std::span<const double> t) const {
    constexpr Index block = 256;
    Vector<double> result(std::ssize(t));
    parallel_for((result.size() + block - 1) / block, threads_, [&](Index part) {
      const Matrix<S> w = weights(size, t.subspan(part * block, std::min(block, result.size() - part * block)));
      auto values = result.segment(part * block, w.cols());
      values = of_masses(w);
      if (densities_.size() > 0)
        values += density(w).cwiseAbs2().cwiseSqrt().transpose() * sampled_->sampler.rule().weights;
    });
    return result;
  }

  double exactly_at(Index size, double t) const {
    const Matrix<S> w = weights(size, std::array{t});
    if (densities_.size() == 0) return of_masses(w)[0];
    const Probe sum = probe_of(sampled_->function(density(w).col(0).template cast<Complex>(), 0));
    const auto modulus = pointwise<Complex>(sum, [](Complex z) { return Complex(std::abs(z)); }, sum->smoothness);
    return of_masses(w)[0] + Representation<Complex>::wrap(tabulate(*modulus)).coefficients(0)[0].real();
  }

  // Ascending points among which every peak shows.
  std::vector<double> places(Index size) const {
    std::vector<double> t = learning_ ? kernel_places(size) : sampled_places(size);
    for (double& point : t) point = fold(point);
    std::ranges::sort(t);
    t.erase(std::unique(t.begin(), t.end()), t.end());
    return t;
  }

 private:
  struct Mass {
    Index pair;
    double point;
    S weight;
    Index place = 0;  // shared by the masses at one point
  };

  std::vector<double> mass_points(Index size) const {
    std::vector<double> t;
    for (const Mass& mass : masses_) {
      if (mass.pair < size) t.push_back(mass.point);
    }
    return t;
  }

  // A grid that resolves the kernel's modes; else a coarser one, with the corners and flanks of every shift.
  std::vector<double> kernel_places(Index size) const {
    constexpr Index per_mode = 16;
    const Index wanted = per_mode * (learning_->kernel.degree().value_or(limits::steps) + 1);
    const Index cells = std::min(wanted, affordable_places(size));
    std::vector<double> t(cells);
    for (Index i = 0; i < cells; ++i) t[i] = static_cast<double>(i) / static_cast<double>(cells);
    if (cells == wanted) return t;
    std::vector<double> offsets = merged(corners_of(Representation<double>::of(shape_)->smoothness), std::array{0.0});
    if (const double width = std::pow(PeriodicL2<double>().norm(shape_), 2); width * static_cast<double>(cells) < 4)
      offsets.insert(offsets.end(), {-width, -width / 2, width / 2, width});
    for (const double point : mass_points(size)) {
      for (const double offset : offsets) t.push_back(point + offset);
    }
    return t;
  }

  std::vector<double> sampled_places(Index size) const {
    constexpr Index most_integrals = 2000;
    const std::vector<double>& nodes = sampled_->sampler.rule().nodes;
    std::vector<double> t = mass_points(size);
    const Index stride = 1 + std::ssize(nodes) / (densities_.size() > 0 ? most_integrals : affordable_places(size));
    for (Index i = 0; i < std::ssize(nodes); i += stride) t.push_back(nodes[i]);
    for (Index k = 0; k < size; ++k) {
      const Smoothness& member = sampled_->sampler.members(sampled_->psi_role)[k].probe->smoothness;
      const bool all = densities_.size() == 0 && member.singularities.size() <= 4;
      std::ranges::copy(all ? corners_of(member) : member.cusps, std::back_inserter(t));
    }
    return t;
  }

  void sample_densities(Index count) {
    const SharedRule& rule = sampled_->sampler.rule();
    require_memory(sizeof(S) * static_cast<double>(count) * static_cast<double>(rule.weights.size()),
                   "the densities of that many functionals");
    densities_.setZero(rule.weights.size(), count);
    for (Index n = 0; n < count; ++n) {
      const Window window = sampled_->sampler.sample(0, n, rule);
      densities_.col(n).segment(window.first, window.values.size()) = in_field<S>(window.values);
    }
  }

  // Points that differ by their rounding alone, as n/7 and n/7 + 1 do on the circle, are one.
  void join_places() {
    constexpr double same_place = 1e-11;
    std::ranges::sort(masses_, {}, &Mass::point);
    for (std::size_t i = 1; i < masses_.size(); ++i)
      masses_[i].place = masses_[i - 1].place + (masses_[i].point - masses_[i - 1].point > same_place ? 1 : 0);
    for (Mass& mass : masses_) {
      if (masses_[0].point + 1 - mass.point <= same_place) mass.place = 0;
    }
  }

  // ψ_k(t), one column a point.
  Matrix<S> values(Index size, std::span<const double> t) const {
    Matrix<S> psi(size, std::ssize(t));
    if (learning_) {
      const Vector<double> centres =
          Vector<double>::NullaryExpr(size, [this](Index k) { return learning_->points[k]; });
      for (Index i = 0; i < psi.cols(); ++i) {
        for (Index k = 0; k < size; ++k) psi(k, i) = learning_->kernel(t[i] - centres[k]);
      }
      return psi;
    }
    for (Index k = 0; k < size; ++k) {
      const Representation<Complex>& member = *sampled_->sampler.members(sampled_->psi_role)[k].probe;
      psi.row(k) = in_field<S>(sampled_->scale(k) * values_at(member, t));
    }
    return psi;
  }

  Matrix<S> weights(Index size, std::span<const double> t) const {
    Matrix<S> w = relax_ * values(size, t);
    solve_unit_lower<S>(lower_, w, true);
    return w;
  }

  // Masses at one point add up before their size is taken.
  Vector<double> of_masses(const Matrix<S>& w) const {
    Vector<double> totals(w.cols());
    Vector<S> by_place(std::ssize(masses_));
    for (Index i = 0; i < w.cols(); ++i) {
      by_place.setZero();
      for (const Mass& mass : masses_) {
        if (mass.pair < w.rows()) by_place[mass.place] += mass.weight * w(mass.pair, i);
      }
      totals[i] = by_place.cwiseAbs2().cwiseSqrt().sum();
    }
    return totals;
  }

  // Its conjugate at the nodes, one column a point.
  Matrix<S> density(const Matrix<S>& w) const {
    Matrix<S> result(densities_.rows(), w.cols());
    multiply_add<S>(1, densities_.leftCols(w.rows()), Form::plain, Matrix<S>(w.conjugate()), Form::plain, 0, result);
    return result;
  }

  std::optional<Learning> learning_;
  PeriodicFunction<double> shape_ = learning_ ? learning_->kernel.function() : PeriodicFunction<double>::constant(0);
  std::optional<SampledSystem> sampled_;
  double relax_;
  int threads_;
  Matrix<S> lower_, densities_;
  std::vector<Mass> masses_;
};

// Where a periodic function is largest. Its highest peaks among the points are narrowed in on together, since many
// values at once cost little more than one; the lower half of them drops out each round.
double summit_among(const std::vector<double>& t, const std::function<Vector<double>(std::span<const double>)>& f) {
  struct Peak {
    double value, at, left, right;
  };
  constexpr std::size_t first_peaks = 64, last_peaks = 3;
  constexpr int rounds = 10, cuts = 4;  // of each side of a peak
  const Vector<double> values = f(t);
  if (!values.allFinite()) return not_a_number;
  const Index count = values.size();
  std::vector<Peak> peaks;
  for (Index i = 0; i < count; ++i) {
    if (values[i] < values[(i + count - 1) % count] || values[i] < values[(i + 1) % count]) continue;
    peaks.push_back({values[i], t[i], i == 0 ? t.back() - 1 : t[i - 1], i + 1 == count ? t[0] + 1 : t[i + 1]});
  }
  const auto point = [](const Peak& peak, int j) {
    return std::lerp(peak.at, j < 0 ? peak.left : peak.right, std::abs(j) / double{cuts});
  };
  for (int round = 0;; ++round) {
    std::ranges::stable_sort(peaks, std::greater(), &Peak::value);
    if (round == rounds) return fold(peaks[0].at);
    peaks.resize(std::min(peaks.size(), std::max(first_peaks >> round, last_peaks)));
    std::vector<double> nearby;
    for (const Peak& peak : peaks) {
      for (int j = 1 - cuts; j < cuts; ++j) nearby.push_back(fold(point(peak, j)));
    }
    const Vector<double> found = f(nearby);
    for (Index first = 0; Peak & peak : peaks) {
      int j = 0;
      const double value = found.segment(std::exchange(first, first + 2 * cuts - 1), 2 * cuts - 1).maxCoeff(&j);
      peak = {value, point(peak, j + 1 - cuts), point(peak, j - cuts), point(peak, j + 2 - cuts)};
    }
  }
}

template <Scalar S>
std::vector<double> searched_norms(const Oriented& given, double relax, const std::vector<Index>& sizes) {
  const Variation<S> variation(given, relax);
  std::vector<double> norms(sizes.size());
  std::ranges::transform(sizes, norms.begin(), [&](Index size) {
    const double t =
        summit_among(variation.places(size), [&](std::span<const double> at) { return variation.at(size, at); });
    return std::isnan(t) ? infinity : variation.exactly_at(size, t);
  });
  return norms;
}

}  // namespace

std::optional<Learning> learning_at(const SystemData& system, const Points& points) {
  const std::optional<Shifts> shifts = system.psi.vectors->shifts(points);
  if (!shifts || std::abs(shifts->height - 1) > 16 * epsilon) return std::nullopt;
  return Learning{shifts->kernel, points};
}

std::vector<double> uniform_norms(const Oriented& given, double relax, const std::vector<Index>& sizes) {
  return (given.system.is_real() ? searched_norms<double> : searched_norms<Complex>)(given, relax, sizes);
}

}  // namespace kacz::detail
