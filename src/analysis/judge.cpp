#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/core/limits.hpp>
#include <kacz/core/random.hpp>
#include <kacz/frames/frames.hpp>

#include "analysis/exact_sweep.hpp"
#include "core/numbers.hpp"
#include "core/text.hpp"
#include "frames/span.hpp"

// A verdict comes from the cheapest argument that proves it: bounds in doubles, the ranks, the theory of the classical
// pair, powers in ball arithmetic, and the characteristic polynomial.
namespace kacz::detail {
namespace {

// Widths of a LogRadius.
constexpr double all_digits = 1e-7, three_digits = 1e-3;
// Below these log₂ of the radius, a bound will do: once balls are at work, and before.
constexpr double negligible_radius = -30, small_radius = -10;
constexpr double no_wait = 0.03;  // of effort

// A unit vector with its largest entry positive. For a real pair, that leaves a real part that is not zero.
template <Scalar S>
Vector<S> as_witness(const Vector<Complex>& v, double noise = 8 * epsilon) {
  Index largest = 0;
  v.cwiseAbs2().maxCoeff(&largest);
  return Vector<S>((v / v[largest]).unaryExpr([=](Complex z) { return std::abs(z) < noise ? S(0) : narrow<S>(z); }))
      .normalized();
}

// On a power of the radius, rounded outward.
Bounds bounds_of(const LogRadius& radius, double power) {
  const auto end = [power](double logarithm, double side) {
    const bool exact = logarithm == 0 || !std::isfinite(logarithm);
    return std::exp2(power * logarithm) *
           (exact ? 1 : 1 + side * 2 * epsilon * (1 + std::min(std::abs(power * logarithm), 2000.0)));
  };
  const double upper = radius.upper < 0 ? std::min(end(radius.upper, 1), 1.0) : end(radius.upper, 1);
  const double lower = radius.lower > 0 ? std::max(end(radius.lower, -1), 1.0) : end(radius.lower, -1);
  return {std::min(lower, 1e300), radius.upper == -infinity ? 0 : std::max(upper, 1e-300)};
}

// What is known of the span of φ or of ψ.
template <Scalar S>
struct Reach {
  Index rank = 0;
  bool proved = false;
  bool marginal = false;  // rounding could change whether they span
  Vector<S> orthogonal{};
};

template <Scalar S>
Reach<S> reach_of(const Rows<S>& vectors, ExactSweep& exact, bool of_psi) {
  const Span<S> span(unit_vectors(vectors));
  const Index m = vectors.rows(), d = vectors.cols();
  const bool clear =
      span.rank() == std::min(m, d) && span.roots.minCoeff() > 8 * epsilon * static_cast<double>(d + 8) * std::sqrt(m);
  Reach<S> reach{span.rank(), clear};
  if (span.rank() < d) {
    Index axis = 0;  // the one furthest from the span
    span.basis.colwise().squaredNorm().minCoeff(&axis);
    Vector<S> x = Vector<S>::Unit(d, axis);
    for (int pass = 0; pass < 2; ++pass) x -= span.basis.transpose() * (span.basis.conjugate() * x);
    reach.orthogonal = as_witness<S>(x.template cast<Complex>());
  }
  const std::optional<ExactSweep::Span> found = clear ? std::nullopt : exact.span(of_psi);
  reach.marginal = m >= d && !clear && (!found || found->rank == d);
  if (!found) return reach;
  if (found->rank != span.rank() && found->rank < d) reach.orthogonal = as_witness<S>(found->orthogonal, 0);
  return {found->rank, true, reach.marginal, reach.orthogonal};
}

template <Scalar S>
class Judge {
 public:
  Judge(const DensePair<S>& pair, const ExactPair& exact, double effort)
      : pair_(pair),
        exact_(exact),
        sweep_(rounded_sweep(pair, exact)),
        system_(eigensystem(sweep_.matrix)),
        arithmetic_(exact, effort),
        radius_(sweep_.radius(system_)),
        order_(pair.dimension()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, std::greater(), [this](Index i) { return std::abs(system_.values[i]); });
    rounded_ = std::log2(std::abs(system_.values[order_[0]])) + sweep_.exponent;
  }

  Judgement<S> finish() {
    const bool robust = radius_.decides();
    if (robust) proved_ = radius_.upper < 0;
    if (proved_ != true) consult_spans();

    if (exact_.classical && exact_.relax <= 2) radius_.upper = std::min(radius_.upper, 0.0);
    consult_powers();
    if (proved_ == true) rank_ = pair_.dimension();

    verdict_.certified = proved_.has_value();
    verdict_.effective = proved_.value_or(false);
    // Where the spans have given a witness, they have also said how firm it is.
    if (!proved_ || (!robust && !verdict_.witness && (!fits(rounded_) || is_near_circle() || is_swayed())))
      verdict_.marginal = true;
    describe_radius();
    if (verdict_.reason.empty()) explain();
    return {verdict_, rank_, radius_.width() <= three_digits};
  }

 private:
  void consult_spans() {
    for (const bool of_psi : {false, true}) {
      if (of_psi && exact_.classical) return;
      const Reach<S> reach =
          of_psi ? reach_of<S>(pair_.psi(), arithmetic_, true) : reach_of<S>(pair_.phi(), arithmetic_, false);
      const Index d = pair_.dimension();
      if (!of_psi) rank_ = reach.rank;
      if (exact_.classical && reach.proved && reach.rank == d) proved_ = exact_.relax < 2;
      verdict_.marginal = verdict_.marginal || (reach.marginal && !radius_.decides());
      if (reach.rank == d) continue;
      if (reach.proved || pair_.size() < d) proved_ = false;
      const char* const side = of_psi == exact_.reversed ? "phi" : "psi";
      if (!proved_)
        doubt_ = fmt::format("the {} span only {} of {} dimensions as far as rounding shows", side, reach.rank, d);
      if (!reach.proved && pair_.size() >= d) continue;
      radius_.lower = std::max(radius_.lower, 0.0);
      // Decimals may be dependent where their doubles are not.
      const auto rounded = pair_.size() < d ? std::nullopt : ExactSweep(exact_pair(pair_), cursory).span(of_psi);
      verdict_.marginal = rounded && rounded->rank == d;

      verdict_.witness = reach.orthogonal;
      verdict_.reason =
          fmt::format("the {} as written span only {} of {} dimensions, so {}", side, reach.rank, d,
                      of_psi ? "no iterate comes near the witness" : "the witness has every measurement 0");
      return;
    }
  }

  void consult_powers() {
    bool tried_polynomial = false;
    const double negligible = radius_.upper < small_radius ? small_radius : negligible_radius;
    for (Index bits = pair_.dimension() > 48 ? 384 : 128; bits <= 1 << 15; bits *= 2) {
      if (proved_) radius_.narrow_to(*proved_ ? LogRadius{.upper = 0} : LogRadius{.lower = 0});
      const bool needed = !proved_ || (radius_.width() > three_digits && radius_.upper > negligible);
      const bool welcome = radius_.width() > all_digits && arithmetic_.cost_of_powers(bits) < no_wait;
      const auto found = needed || welcome ? arithmetic_.powers(bits, proved_.has_value()) : std::nullopt;
      if (found) radius_.narrow_to(found->radius);
      if (found && found->lasting.size() > 0) lasting_ = found->lasting;
      if (!proved_ && radius_.decides()) proved_ = radius_.upper < 0;
      // A radius that only comes close to 1 yields to a few more bits, which cost far less than the polynomial.
      const bool balls_first = bits < 512 && arithmetic_.cost_of_powers(2 * bits) < 10 * no_wait;
      if (!proved_ && !tried_polynomial && (!found || (radius_.width() < three_digits && !balls_first))) {
        tried_polynomial = true;
        if (arithmetic_.has_mirrored_eigenvalues() == true) proved_ = false;
      }
      if (!found) break;
    }
    if (proved_ == false) radius_.lower = std::max(radius_.lower, 0.0);
  }

  bool fits(double log_radius) const {
    return std::isfinite(sweep_.error) && log_radius >= radius_.lower - all_digits &&
           log_radius <= radius_.upper + all_digits;
  }

  // Whether the rounding of R can move an eigenvalue onto the unit circle. The first-order bound settles the clear
  // cases. It is useless for a defective eigenvalue, where the distance of R from having that point as one decides.
  bool is_near_circle() const {
    const Index d = pair_.dimension();
    const double circle = std::exp2(-sweep_.exponent);
    const double error = 4 * epsilon * static_cast<double>(pair_.size() + 1) * std::max(circle, sweep_.norm);
    int costly_tests = 8;
    return std::ranges::any_of(order_, [&](Index i) {
      const Complex value = system_.values[i];
      const double gap = std::abs(std::abs(value) - circle);
      if (gap <= error) return true;
      if (gap * std::abs(system_.left.col(i).dot(system_.right.col(i))) > error || costly_tests-- <= 0) return false;
      const Complex nearest = std::polar(circle, std::arg(value));
      return singular_values<Complex>(nearest * Matrix<Complex>::Identity(d, d) - sweep_.matrix).minCoeff() <= error;
    });
  }

  // Whether other last digits of the vectors give the other verdict. Whole numbers can hide that, since their sweep is
  // computed without rounding.
  bool is_swayed() const {
    if (exact_.classical) return false;
    return std::ranges::any_of(std::array{1, 2}, [this](int seed) {
      const auto disturbed = [seed](const Rows<S>& rows, const char* stream) -> Rows<S> {
        return rows + 2 * epsilon * rows.cwiseProduct(Random(seed, stream).matrix(rows.rows(), rows.cols()));
      };
      const RoundedSweep<S> other =
          rounded_sweep(DensePair<S>(disturbed(pair_.phi(), "phi"), disturbed(pair_.psi(), "psi")), exact_, false);
      return (other.log_radius() < 0) != proved_;
    });
  }

  // Eigenvalues in doubles that contradict the bounds are noise, and are not shown.
  void describe_radius() {
    const bool narrow = radius_.width() <= three_digits,
               trusted = fits(rounded_) && (narrow || sweep_.error < sweep_.norm || rounded_ < negligible_radius);
    const double other = narrow && radius_.width() > 0 ? std::midpoint(radius_.lower, radius_.upper) : radius_.upper;
    const double best = trusted ? std::clamp(rounded_, radius_.lower, radius_.upper) : other;
    verdict_.spectral_radius = best == rounded_ && std::abs(best) < 1000
                                   ? std::abs(system_.values[order_[0]]) * std::exp2(sweep_.exponent)
                                   : std::exp2(best);
    verdict_.rate = std::exp2(best / static_cast<double>(pair_.size()));
    verdict_.rate_bounds = bounds_of(radius_, 1 / static_cast<double>(pair_.size()));
    verdict_.radius_bounds = bounds_of(radius_, 1);
    if ((trusted || radius_.upper < small_radius) && sweep_.exponent < 1000)
      verdict_.spectrum = system_.values(order_) * std::exp2(sweep_.exponent);
  }

  void explain() {
    const std::string factor = enclosed_text(verdict_.spectral_radius, verdict_.radius_bounds);
    if (verdict_.effective && verdict_.radius_bounds.upper == 0) {
      verdict_.reason = "every error is exactly 0 after finitely many sweeps";
      return;
    }
    if (verdict_.effective) {
      verdict_.reason = verdict_.radius_bounds.upper < 1 - 1e-13
                            ? fmt::format("in the long run the slowest error shrinks by a factor of {} a sweep", factor)
                            : "every error shrinks, but by a factor a sweep that may be very close to 1";
      return;
    }
    verdict_.witness =
        as_witness<S>(fits(rounded_) || lasting_.size() == 0 ? Vector<Complex>(system_.right.col(order_[0])) : lasting_,
                      verdict_.marginal ? 0 : 8 * epsilon);
    if (!proved_) {
      verdict_.reason =
          fmt::format("no proof was reached: {}", doubt_.empty() ? "the spectral radius is " + factor : doubt_);
    } else if (radius_.lower > 0) {
      verdict_.reason = fmt::format("in the long run the witness's error grows by a factor of {} a sweep", factor);
    } else {
      verdict_.reason = "the sweep has an eigenvalue of size 1 or more, so the witness's error does not fade";
    }
  }

  const DensePair<S>& pair_;
  const ExactPair& exact_;
  RoundedSweep<S> sweep_;
  Eigensystem system_;
  ExactSweep arithmetic_;
  LogRadius radius_;
  std::vector<Index> order_;  // of the eigenvalues, by size
  double rounded_ = 0;        // log₂ of the radius that doubles give
  std::optional<bool> proved_;
  Index rank_ = 0;
  Vector<Complex> lasting_;
  std::string doubt_;
  Verdict<S> verdict_;
};

}  // namespace

template <Scalar S>
Judgement<S> judge(const DensePair<S>& pair, const ExactPair& exact, double effort) {
  const Index d = pair.dimension();
  constexpr double matrices = 14;  // the sweep, its eigenvectors, their inverse, and the error bounds of each
  require_memory(matrices * sizeof(Complex) * std::pow(d, 2),
                 fmt::format("the spectrum of a sweep in dimension {}", d));
  return Judge<S>(pair, exact, effort).finish();
}

template Judgement<double> judge(const DensePair<double>&, const ExactPair&, double);
template Judgement<Complex> judge(const DensePair<Complex>&, const ExactPair&, double);

}  // namespace kacz::detail
