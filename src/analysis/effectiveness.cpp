#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <kacz/analysis/effectiveness.hpp>
#include <kacz/core/limits.hpp>
#include <kacz/frames/auxiliary.hpp>
#include <kacz/frames/frames.hpp>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "frames/span.hpp"
#include "solvers/schedule.hpp"

namespace kacz {
namespace {

using detail::epsilon;

// A unit vector with its largest entry positive. For a real pair, that leaves a real part that is not zero.
template <Scalar S>
Vector<S> as_witness(const Vector<Complex>& v) {
  Index largest = 0;
  v.cwiseAbs2().maxCoeff(&largest);
  return Vector<S>((v / v[largest]).unaryExpr([](Complex z) {
           return std::abs(z) < 8 * epsilon ? S(0) : detail::narrow<S>(z);
         }))
      .normalized();
}

// The verdict for vectors that do not span, with a witness orthogonal to them all.
template <Scalar S>
bool fails_to_span(const Rows<S>& vectors, std::string_view name, std::string_view consequence, Verdict<S>& verdict) {
  const detail::Span<S> span(unit_vectors(vectors));
  const Index d = vectors.cols();
  if (span.rank() == d) return false;
  Index axis = 0;  // the one furthest from the span
  span.basis.colwise().squaredNorm().minCoeff(&axis);
  Vector<S> x = Vector<S>::Unit(d, axis);
  for (int pass = 0; pass < 2; ++pass) x -= span.basis.transpose() * (span.basis.conjugate() * x);
  x = as_witness<S>(x.template cast<Complex>());

  // The vectors may only look dependent because some entries are tiny beside the others.
  const Eigen::ArrayXd products = (vectors.conjugate() * x).cwiseAbs(), sizes = vectors.cwiseAbs() * x.cwiseAbs();
  verdict.marginal = vectors.rows() >= d && (products > 1e-12 * sizes).any();
  verdict.witness = x;
  verdict.reason = fmt::format("the {} span only {} of {} dimensions{}, so {}", name, span.rank(), d,
                               verdict.marginal ? " as far as rounding shows" : "", consequence);
  return true;
}

// Whether an error of that size in R can move eigenvalue i onto the unit circle. The first-order bound settles the
// clear cases. It is useless for a defective eigenvalue, where the distance of R from having that point as an
// eigenvalue decides.
template <Scalar S>
bool can_reach_circle(const Matrix<S>& r, const detail::Eigensystem& system, Index i, double error, int& costly_tests) {
  const Complex value = system.values[i];
  const double gap = std::abs(std::abs(value) - 1);
  if (gap <= error) return true;
  if (gap * std::abs(system.left.col(i).dot(system.right.col(i))) > error || costly_tests-- <= 0) return false;
  const Complex nearest = value == 0.0 ? 1 : value / std::abs(value);
  return detail::singular_values<Complex>(nearest * Matrix<Complex>::Identity(r.rows(), r.cols()) - r).minCoeff() <=
         error;
}

}  // namespace

template <Scalar S>
Verdict<S> effectiveness(const DensePair<S>& pair) {
  const Index d = pair.dimension();
  require_memory(10 * sizeof(Complex) * std::pow(d, 2), fmt::format("the spectrum of a sweep in dimension {}", d));
  const Rows<S> psi = pair.psi(), g = auxiliary_sequence(pair);
  const Matrix<S> r = Matrix<S>::Identity(d, d) - detail::outer_sum<S>(psi, g);
  Verdict<S> verdict;
  if (!r.allFinite()) {
    verdict.marginal = true;
    verdict.spectral_radius = verdict.rate = detail::infinity;
    verdict.reason = "the error overflows within one sweep";
    return verdict;
  }
  const detail::Eigensystem system = detail::eigensystem(r);
  std::vector<Index> order(d);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Index i) { return std::abs(system.values[i]); });
  verdict.spectrum = system.values(order);
  const double radius = verdict.spectral_radius = std::abs(verdict.spectrum[0]);
  verdict.rate = std::pow(radius, 1 / static_cast<double>(pair.size()));
  if (fails_to_span(pair.phi(), "phi", "the witness has every measurement 0", verdict) ||
      fails_to_span(psi, "psi", "no iterate comes near the witness", verdict)) {
    return verdict;
  }

  // R = I − Σ ψ_n g_n* is rounded term by term, and each g_n again by its own step.
  const Vector<double> psi_norms = psi.rowwise().norm();
  const double error = 4 * epsilon * (1 + psi_norms.dot(g.rowwise().stableNorm())) *
                       std::max(1.0, psi_norms.cwiseProduct(pair.phi().rowwise().norm()).maxCoeff());
  int costly_tests = 8;
  const auto uncertain = [&](Index i) { return can_reach_circle(r, system, i, error, costly_tests); };
  const auto outside =
      std::ranges::find_if(order, [&](Index i) { return std::abs(system.values[i]) > 1 && !uncertain(i); });
  if (outside != order.end()) {
    verdict.witness = as_witness<S>(system.right.col(*outside));
    verdict.reason =
        fmt::format("the witness's error grows by the factor {:.6g} a sweep", std::abs(system.values[*outside]));
  } else if (const auto near = radius >= 1 ? order.begin() : std::ranges::find_if(order, uncertain);
             near != order.end()) {
    verdict.marginal = true;
    verdict.witness = as_witness<S>(system.right.col(*near));
    verdict.reason = fmt::format(
        "the spectral radius is {}, and rounding errors of {:.0e} in the sweep could put it on either side of 1",
        radius, error);
  } else {
    verdict.effective = true;
    verdict.reason = fmt::format("in the long run every error shrinks by the factor {} a sweep, or faster",
                                 radius < 0.999999 ? fmt::format("{:.6g}", radius) : fmt::format("{}", radius));
  }
  return verdict;
}

template <Scalar S>
double random_contraction(const DensePair<S>& pair, const std::vector<double>& weights) {
  detail::require_true_matrices(pair);
  Vector<double> p = Vector<double>::Ones(pair.size());
  if (!weights.empty()) {
    detail::check_weights(weights, pair.size());
    p = Eigen::Map<const Vector<double>>(weights.data(), pair.size());
  }
  p /= p.sum();
  // The mean is H + H*, for H = mean of (ψ − ‖ψ‖² φ / 2) φ*.
  const Matrix<S> phi = pair.phi(), psi = pair.psi();
  const Matrix<S> half =
      detail::outer_sum<S>(p.asDiagonal() * (psi - psi.rowwise().squaredNorm().eval().asDiagonal() * phi / 2), phi);
  Matrix<S> mean = half + half.adjoint();
  return 1 - detail::hermitian_eigenvalues(mean)[0];
}

#define KACZ_INSTANTIATE(S)                               \
  template Verdict<S> effectiveness(const DensePair<S>&); \
  template double random_contraction(const DensePair<S>&, const std::vector<double>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
