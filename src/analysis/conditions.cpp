#include "analysis/conditions.hpp"

#include <kacz/core/random.hpp>
#include <kacz/frames/auxiliary.hpp>
#include <kacz/frames/constructions.hpp>
#include <kacz/frames/frames.hpp>

#include "analysis/exact_pair.hpp"
#include "analysis/sweep_products.hpp"
#include "core/numbers.hpp"
#include "frames/span.hpp"

namespace kacz {
namespace {

using detail::Form;
using detail::product;

constexpr double tolerance = 1e-7;

// The infinite V is block Toeplitz and lower triangular, with a rational symbol V(z). It is a partial isometry exactly
// when it is bounded and V(z)* V(z) is one and the same projection all round the unit circle. A rational identity that
// holds at generic points for a generic vector holds everywhere.
template <Scalar S>
bool is_partial_isometry(const DensePair<S>& pair, const Verdict<S>& verdict) {
  if (verdict.spectral_radius > 1 + tolerance) return false;
  const Index d = pair.dimension();
  const detail::SweepProducts<Complex> products(
      {pair.phi().template cast<Complex>(), pair.psi().template cast<Complex>()});
  const Matrix<Complex> r = sweep_matrix(pair).template cast<Complex>(), identity = Matrix<Complex>::Identity(d, d);
  const Vector<Complex> u = Random(0, "symbol").matrix<Complex>(pair.size(), 1);
  Vector<Complex> first;
  for (const double angle : {2.399963, -0.917351, 0.281437}) {
    // A sweep starts from the state that all earlier ones leave: x = z (R x + s), where s is what u alone leaves.
    const Complex z = std::polar(1.0, angle);
    const detail::Lu<Complex> forward(identity - z * r), backward((identity - z * r).adjoint());
    const auto symbol = [&](const Vector<Complex>& input, bool adjoint) {
      const auto sweep = [&](Vector<Complex>& x) {
        return adjoint ? products.adjoint(input, x) : products.apply(input, x);
      };
      Vector<Complex> x = Vector<Complex>::Zero(d);
      sweep(x);
      x = adjoint ? backward.solve(std::conj(z) * x) : forward.solve(z * x);
      return sweep(x);
    };
    const Vector<Complex> projected = symbol(symbol(u, false), true);
    if (first.size() == 0) first = projected;
    if (!((projected - first).norm() + symbol(projected - u, false).norm() <= tolerance * u.norm())) return false;
  }
  return true;
}

// g is a frame, and S g̃_n = g_n on the first sweep. Later sweeps multiply g by R* and g̃ by its own R̃*, so the
// relation lasts exactly if R* S = S R̃*.
template <Scalar S>
bool are_canonical_duals(const DensePair<S>& pair) {
  const std::optional<Matrix<S>> s = periodic_frame_operator(pair);
  if (!s || detail::Span<S>(unit_vectors(pair.phi())).rank() < pair.dimension()) return false;
  const DensePair<S> swapped = pair.swapped();
  const Matrix<S> g = auxiliary_sequence(pair), dual = auxiliary_sequence(swapped);
  const Matrix<S> r = sweep_matrix(pair), dual_r = sweep_matrix(swapped);
  const double rounding = 100 * detail::epsilon * s->norm();
  return (product(dual, *s, Form::plain, Form::transposed) - g).norm() <=
             tolerance * g.norm() + rounding * dual.norm() &&
         (product(r, *s, Form::adjoint) - product(*s, dual_r, Form::plain, Form::adjoint)).norm() <=
             tolerance * s->norm() * (1 + r.norm());
}

}  // namespace

// Σ_j R*^j S₁ R^j, where S₁ belongs to the first sweep. Each round doubles the number of terms.
template <Scalar S>
std::optional<Matrix<S>> periodic_frame_operator(const DensePair<S>& pair) {
  const Matrix<S> g = auxiliary_sequence(pair);
  Matrix<S> s = detail::outer_sum(g, g), power = sweep_matrix(pair);
  for (int round = 0; round < 44; ++round) {
    const Matrix<S> more = product(power, product(s, power), Form::adjoint);
    s += more;
    if (!(s.norm() < 1e150)) break;
    if (more.norm() <= detail::epsilon * s.norm()) return s;
    power = product(power, power);
  }
  return std::nullopt;
}

template <Scalar S>
Conditions detail::conditions_given(const DensePair<S>& pair, const Verdict<S>& verdict, const Verdict<S>& swapped,
                                    bool has_t, Index rank) {
  const bool spans = rank == pair.dimension();
  return {.partial_isometry = is_partial_isometry(pair, verdict),
          .canonical_dual_frames = are_canonical_duals(pair),
          .symmetric_effective = verdict.effective && swapped.effective,
          .hypotheses = has_t && spans && (pair.diagonal().array() - 1).abs().maxCoeff() <= 1e-10};
}

template <Scalar S>
bool detail::are_tests_reliable(const DensePair<S>& pair, const PairFindings<S>& found) {
  const Conditions& c = found.conditions;
  if (c.hypotheses && (c.partial_isometry != c.symmetric_effective || c.canonical_dual_frames != c.symmetric_effective))
    return false;
  const Matrix<S> psi = pair.psi();
  const Span<S> first(unit_vectors(pair.phi())), second(unit_vectors<S>(psi));
  if (first.rank() == 0 || second.rank() == 0) return true;
  if (first.rank() != found.rank) return false;
  if (found.gramian_positive && !found.t && std::min(first.rank(), second.rank()) == found.dimension) return false;
  Bounds gains{infinity, 0};  // ‖ψ_n‖ / ‖φ_n‖, whose spread T's condition number is at least
  for (Index n = 0; n < pair.size(); ++n) {
    const double gain = psi.row(n).stableNorm() / pair.phi().row(n).stableNorm();
    if (gain > 0 && gain < infinity) gains = {std::min(gains.lower, gain), std::max(gains.upper, gain)};
  }
  const auto condition = [](const Span<S>& span) { return span.roots[0] / span.roots[span.rank() - 1]; };
  // Beyond this, rounding comes within a factor of ten of the tests' tolerance.
  return condition(first) * condition(second) * (gains.upper / gains.lower) * 10 * epsilon < tolerance;
}

template <Scalar S>
Conditions theorem_conditions(const DensePair<S>& pair) {
  const detail::ExactPair exact = detail::exact_pair(pair);
  const auto [verdict, rank, sharp] = detail::judge(pair, exact, detail::thorough);
  return detail::conditions_given(pair, verdict,
                                  detail::judge(pair.swapped(), exact.swapped(), detail::thorough).verdict,
                                  is_gramian_positive(pair) && positive_operator(pair), rank);
}

#define KACZ_INSTANTIATE(S)                                                                                     \
  template std::optional<Matrix<S>> periodic_frame_operator(const DensePair<S>&);                               \
  template Conditions detail::conditions_given(const DensePair<S>&, const Verdict<S>&, const Verdict<S>&, bool, \
                                               Index);                                                          \
  template bool detail::are_tests_reliable(const DensePair<S>&, const PairFindings<S>&);                        \
  template Conditions theorem_conditions(const DensePair<S>&);
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
