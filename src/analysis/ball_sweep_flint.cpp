#include <bit>

#include "core/numbers.hpp"
// It comes last.
#include "analysis/flint.hpp"

namespace kacz::detail {
namespace {

using BallMatrix = Owned<acb_mat_struct, acb_mat_init, acb_mat_clear>;
using Ball = Owned<acb_struct, acb_init, acb_clear>;
using Magnitude = Owned<mag_struct, mag_init, mag_clear>;

// Where a product costs more than `dear`, fewer digits will do, and the first round goes without q.
constexpr double sharp_width = 2e-8, dear_width = 1e-6, dear = 0.01;
constexpr int most_squarings = 1000;
constexpr double usual_products = 40;

Index block_rows(Index dimension) { return std::max<Index>(dimension, 16); }

void set_ball(acb_ptr ball, const ExactSweep::Rationals::Vectors& v, Index n, Index j, slong bits) {
  arb_set_fmpq(acb_realref(ball), fmpq_mat_entry(v.re, n, j), bits);
  arb_set_fmpq(acb_imagref(ball), fmpq_mat_entry(v.im, n, j), bits);
}

// Balls widen with each factor of a product, so long sweeps are multiplied in a tree.
void set_sweep(acb_mat_struct* r, const ExactSweep::Rationals& pair, Index first, Index count, slong bits) {
  const Index d = r->r;
  if (count > block_rows(d)) {
    BallMatrix early(d, d), late(d, d);
    set_sweep(early, pair, first, count / 2, bits);
    set_sweep(late, pair, first + count / 2, count - count / 2, bits);
    return acb_mat_mul(r, late, early, bits);
  }
  BallMatrix analysis(count, d), synthesis(d, count), products(count, count), auxiliary(count, d), change(d, d);
  for (Index n = 0; n < count; ++n) {
    for (Index j = 0; j < d; ++j) {
      set_ball(acb_mat_entry(analysis, n, j), pair.phi, first + n, j, bits);
      set_ball(acb_mat_entry(synthesis, j, n), pair.psi, first + n, j, bits);
    }
  }
  acb_mat_conjugate(analysis, analysis);
  acb_mat_mul(products, analysis, synthesis, bits);
  acb_mat_solve_tril(auxiliary, products, analysis, 1, bits);
  acb_mat_mul(change, synthesis, auxiliary, bits);
  acb_mat_one(r);
  acb_mat_sub(r, r, change, bits);
}

// log₂ of size · 2^exponent, moved a little to one side for its own rounding.
double log_of(const mag_struct* size, const fmpz* exponent, double side) {
  if (mag_is_special(size) != 0) return mag_is_zero(size) != 0 ? -infinity : infinity;
  Integer total;
  fmpz_add(total, exponent, MAG_EXPREF(size));
  const double value = fmpz_get_d(total) + std::log2(static_cast<double>(MAG_MAN(size))) - MAG_BITS;
  return value + side * (1e-9 + 4 * epsilon * std::abs(value));
}

// R^N = 2^exponent · matrix, for N = 2^squarings.
class Power {
 public:
  Power(const ExactSweep::Rationals& pair, slong bits, bool mixed)
      : d_(pair.phi.re->c),
        bits_(bits),
        factors_(mixed ? static_cast<int>(std::bit_width(static_cast<std::size_t>(d_))) : 0),
        matrix_(d_, d_),
        mixture_(d_, d_),
        scratch_(d_, d_) {
    set_sweep(matrix_, pair, 0, pair.phi.re->r, bits);
    acb_mat_one(mixture_);
    rescale();
  }

  // ρ^N ≤ ‖R^N‖, and |trace R^N q(R)| ≤ d ρ^N max |q(λ)|. The polynomial q keeps eigenvalues of one size from
  // cancelling for every N, as the cube roots of 1 would.
  LogRadius bounds() const {
    Magnitude size;
    acb_mat_bound_frobenius_norm(size, matrix_);
    const double upper = log_of(size, exponent_, 1);
    Ball trace;
    for (Index i = 0; i < d_; ++i) {
      for (Index j = 0; j < d_; ++j)
        acb_addmul(trace, acb_mat_entry(matrix_, i, j), acb_mat_entry(mixture_, j, i), bits_);
    }
    acb_get_mag_lower(size, trace);
    const double lower = log_of(size, exponent_, -1) - std::log2(d_) - std::min(squarings_, factors_);
    return {std::ldexp(lower, -squarings_), std::ldexp(upper, -squarings_)};
  }

  void square() {
    if (squarings_ < factors_) {
      Ball share;
      acb_set_d(share, 0.5 + std::fmod(0.6180339887 * (squarings_ + 1), 0.5));
      acb_mat_mul(scratch_, mixture_, matrix_, bits_);
      acb_mat_scalar_addmul_acb(mixture_, scratch_, share, bits_);
    }
    acb_mat_sqr(scratch_, matrix_, bits_);
    acb_mat_swap(matrix_, scratch_);
    fmpz_mul_2exp(exponent_, exponent_, 1);
    ++squarings_;
    rescale();
  }

  Matrix<Complex> middle() const {
    return Matrix<Complex>::NullaryExpr(d_, d_, [this](Index i, Index j) {
      const acb_srcptr entry = acb_mat_entry(matrix_, i, j);
      return Complex(arf_get_d(arb_midref(acb_realref(entry)), ARF_RND_NEAR),
                     arf_get_d(arb_midref(acb_imagref(entry)), ARF_RND_NEAR));
    });
  }

  int squarings() const { return squarings_; }

 private:
  // To a norm below 1. An entry far below that becomes a ball around 0, since it would only slow the products.
  void rescale() {
    Magnitude size;
    acb_mat_bound_frobenius_norm(size, matrix_);
    if (mag_is_special(size) != 0) return;
    const slong shift = fmpz_get_si(MAG_EXPREF(size));
    acb_mat_scalar_mul_2exp_si(matrix_, matrix_, -shift);
    fmpz_add_si(exponent_, exponent_, shift);
    for (Index i = 0; i < d_ * d_; ++i) {
      const acb_ptr entry = acb_mat_entry(matrix_, i / d_, i % d_);
      for (const arb_ptr part : {acb_realref(entry), acb_imagref(entry)}) {
        arb_get_mag(size, part);
        if (mag_is_zero(size) != 0 || mag_cmp_2exp_si(size, -4 * bits_) >= 0) continue;
        arb_zero(part);
        mag_set_ui_2exp_si(arb_radref(part), 1, -4 * bits_);
      }
    }
  }

  Index d_;
  slong bits_;
  int factors_;
  BallMatrix matrix_;
  BallMatrix mixture_;  // q(R), a product of factors that are at most 2 on the spectrum
  BallMatrix scratch_;
  Integer exponent_;
  int squarings_ = 0;
};

double cost_of_product(const ExactPair& pair, Index bits) {
  const auto d = static_cast<double>(pair.dimension), limbs = static_cast<double>(bits) / 64;
  return (pair.complex ? 4 : 1) * 1e-9 * d * d * limbs * (1.5 * d + 200 + 10 * limbs);
}

double products_of_sweep(const ExactPair& pair) {
  return 8 * static_cast<double>(pair.size) / static_cast<double>(pair.dimension);
}

}  // namespace

double ExactSweep::cost_of_powers(Index bits) const {
  return (products_of_sweep(pair_) + usual_products) * cost_of_product(pair_, bits);
}

std::optional<ExactSweep::Powers> ExactSweep::powers(Index bits, bool known) {
  const double cost = cost_of_product(pair_, bits);
  // Even the first few powers can settle a verdict.
  const Rationals* const exact = (products_of_sweep(pair_) + 16) * cost < effort_ ? rationals() : nullptr;
  if (exact == nullptr || !spend(products_of_sweep(pair_) * cost)) return std::nullopt;
  Powers found;
  for (Power power(*exact, bits, rounds_++ > 0 || cost < dear);; power.square()) {
    found.radius.narrow_to(power.bounds());
    const Matrix<Complex> middle = power.middle();
    Index column = 0;
    if (middle.colwise().norm().maxCoeff(&column) < 0.1 / static_cast<double>(pair_.dimension))
      break;  // the balls are all radius
    found.lasting = middle.col(column);
    const bool done =
        found.radius.width() <= (cost < dear ? sharp_width : dear_width) && (known || found.radius.decides());
    if (done || power.squarings() >= std::min<Index>(most_squarings, bits / 4) || !spend(cost)) break;
  }
  return found;
}

}  // namespace kacz::detail
