#include <charconv>

#include <fmt/format.h>

#include "core/interrupt.hpp"
#include "core/numbers.hpp"
// It comes last.
#include "analysis/flint.hpp"

namespace kacz::detail {
namespace {

using IntegerMatrix = Owned<fmpz_mat_struct, fmpz_mat_init, fmpz_mat_clear>;
using ModularMatrix = Owned<nmod_mat_struct, nmod_mat_init, nmod_mat_clear>;
using Polynomial = Owned<fmpq_poly_struct, fmpq_poly_init, fmpq_poly_clear>;
using Vectors = ExactSweep::Rationals::Vectors;

constexpr int largest_exponent = 5000;
constexpr ulong prime = 2305843009213693951;  // 2⁶¹ − 1

// False for an exponent too large to write out.
bool read_decimal(fmpq* value, std::string_view text) {
  const std::size_t end = std::min(text.find_first_of("eE"), text.size());
  int exponent = 0;
  const std::size_t first = end + (text.substr(end).find('+') == 1 ? 2 : 1);
  if (end < text.size() && std::from_chars(text.data() + first, text.data() + text.size(), exponent).ec != std::errc())
    return false;
  if (exponent < -largest_exponent || exponent > largest_exponent) return false;
  std::string digits(text.substr(0, end));
  if (const std::size_t point = digits.find('.'); point != std::string::npos)
    exponent -= static_cast<int>(digits.size() - point - 1);
  std::erase_if(digits, [](char c) { return c == '.' || c == '+'; });
  fmpz_one(fmpq_denref(value));
  if (fmpz_set_str(fmpq_numref(value), digits.c_str(), 10) != 0) return false;
  Integer power;
  fmpz_set_ui(power, 10);
  fmpz_pow_ui(power, power, std::abs(exponent));
  (exponent < 0 ? fmpq_div_fmpz : fmpq_mul_fmpz)(value, value, power);
  return true;
}

bool read_literal(fmpq* value, const Literal& literal) {
  if (const double* number = std::get_if<double>(&literal)) {
    int exponent = 0;
    fmpq_set_si(value, static_cast<slong>(std::ldexp(std::frexp(*number, &exponent), 53)), 1);
    (exponent < 53 ? fmpq_div_2exp : fmpq_mul_2exp)(value, value, std::abs(exponent - 53));
    return true;
  }
  const std::string_view text = std::get<std::string>(literal);
  const std::size_t bar = text.find('/');
  if (bar == std::string_view::npos) return read_decimal(value, text);
  Rational denominator;
  if (!read_decimal(value, text.substr(0, bar)) || !read_decimal(denominator, text.substr(bar + 1))) return false;
  fmpq_div(value, value, denominator);
  return true;
}

bool read_vectors(Vectors& vectors, const ExactPair::Entries& entries) {
  bool read = true;
  Rational value;
  entries([&](Index i, Index j, const Literal& re, const Literal& im) {
    for (const auto& [part, literal] : {std::pair{&vectors.re, &re}, {&vectors.im, &im}}) {
      read = read && read_literal(value, *literal);
      if (read) fmpq_add(fmpq_mat_entry(*part, i, j), fmpq_mat_entry(*part, i, j), value);
    }
  });
  return read;
}

// ψ_n ← relax · ψ_n / ⟨ψ_n, φ_n⟩. Where that product is 0, ψ_n stays as it is.
void scale_row(ExactSweep::Rationals& pair, Index n, const fmpq* relax, bool normalize) {
  const auto entry = [n](RationalMatrix& part, Index j) { return fmpq_mat_entry(part, n, j); };
  Rational re, im, size, first;  // the factor is re + i im
  for (Index j = 0; normalize && j < pair.phi.re->c; ++j) {
    fmpq_addmul(re, entry(pair.psi.re, j), entry(pair.phi.re, j));
    fmpq_addmul(re, entry(pair.psi.im, j), entry(pair.phi.im, j));
    fmpq_addmul(im, entry(pair.psi.re, j), entry(pair.phi.im, j));
    fmpq_submul(im, entry(pair.psi.im, j), entry(pair.phi.re, j));
  }
  if (fmpq_is_zero(re) != 0 && fmpq_is_zero(im) != 0) fmpq_one(re);
  fmpq_mul(size, re, re);
  fmpq_addmul(size, im, im);
  fmpq_div(size, relax, size);
  fmpq_mul(re, re, size);
  fmpq_mul(im, im, size);
  for (Index j = 0; j < pair.phi.re->c; ++j) {
    fmpq *const a = entry(pair.psi.re, j), *const b = entry(pair.psi.im, j);
    fmpq_mul(first, a, re);
    fmpq_submul(first, b, im);
    fmpq_mul(b, b, re);
    fmpq_addmul(b, a, im);
    fmpq_set(a, first);
  }
}

// The real matrix of x ↦ (⟨x, v_n⟩)_n for some rows. It acts on a complex x as on its real part above its imaginary
// one.
void set_real_form(fmpq_mat_struct* form, const Vectors& v, Index first, Index count) {
  const Index d = v.re->c;
  for (Index n = 0; n < count; ++n) {
    for (Index j = 0; j < d; ++j) {
      const fmpq *const re = fmpq_mat_entry(v.re, first + n, j), *const im = fmpq_mat_entry(v.im, first + n, j);
      fmpq_set(fmpq_mat_entry(form, n, j), re);
      if (form->c == d) continue;
      fmpq_set(fmpq_mat_entry(form, n, d + j), im);
      fmpq_neg(fmpq_mat_entry(form, count + n, j), im);
      fmpq_set(fmpq_mat_entry(form, count + n, d + j), re);
    }
  }
}

Vector<Complex> first_column(const fmpz_mat_struct* columns, Index d) {
  slong largest = 0;
  for (Index j = 0; j < columns->r; ++j)
    largest = std::max<slong>(largest, static_cast<slong>(fmpz_bits(fmpz_mat_entry(columns, j, 0))));
  const auto part = [&](Index j) {
    slong exponent = 0;
    const double mantissa = j < columns->r ? fmpz_get_d_2exp(&exponent, fmpz_mat_entry(columns, j, 0)) : 0;
    return std::ldexp(mantissa, static_cast<int>(exponent - largest));
  };
  return Vector<Complex>::NullaryExpr(d, [&](Index j) { return Complex(part(j), part(d + j)); });
}

// The size of the entries over their common denominator.
double bits_of(const fmpq_mat_struct* a) {
  IntegerMatrix numerators(a->r, a->c);
  Integer denominator;
  fmpq_mat_get_fmpz_mat_matwise(numerators, denominator, a);
  return std::max(std::abs(static_cast<double>(fmpz_mat_max_bits(numerators))),
                  static_cast<double>(fmpz_bits(denominator)));
}

}  // namespace

bool ExactSweep::spend(double cost) {
  check_interrupt();
  if (cost > effort_) return false;
  effort_ -= cost;
  return true;
}

const ExactSweep::Rationals* ExactSweep::rationals() {
  if (rationals_ || !spend(3e-6 * static_cast<double>(pair_.size * pair_.dimension))) return rationals_.get();
  const auto exact = std::make_shared<Rationals>(pair_.size, pair_.dimension);
  Rational relax;
  if (!read_decimal(relax, fmt::format("{}", pair_.relax)) || !read_vectors(exact->phi, pair_.phi) ||
      !read_vectors(exact->psi, pair_.psi)) {
    effort_ = 0;
    return nullptr;
  }
  for (Index n = 0; n < pair_.size; ++n) scale_row(*exact, n, relax, pair_.normalized);
  return (rationals_ = exact).get();
}

// The rank modulo a prime is never too large, so a full one settles it.
std::optional<ExactSweep::Span> ExactSweep::span(bool of_psi) {
  const Index parts = pair_.complex ? 2 : 1, rows = parts * pair_.size, columns = parts * pair_.dimension;
  const double eliminations = static_cast<double>(rows * columns) * static_cast<double>(std::min(rows, columns));
  const Rationals* const exact = spend(1e-9 * eliminations) ? rationals() : nullptr;
  if (exact == nullptr) return std::nullopt;
  RationalMatrix form(rows, columns);
  set_real_form(form, of_psi ? exact->psi : exact->phi, 0, pair_.size);
  IntegerMatrix integers(rows, columns);
  fmpq_mat_get_fmpz_mat_rowwise(integers, nullptr, form);
  ModularMatrix residues(rows, columns, prime);
  fmpz_mat_get_nmod_mat(residues, integers);
  const Index least = nmod_mat_rank(residues);
  if (least == columns) return Span{pair_.dimension};

  const double limbs = 1 + static_cast<double>(least * std::abs(fmpz_mat_max_bits(integers))) / 64;
  if (!spend(4e-9 * limbs * static_cast<double>((columns - least + 4) * least) * (static_cast<double>(rows) + limbs)))
    return std::nullopt;
  IntegerMatrix kernel(columns, columns);
  const Index nullity = fmpz_mat_nullspace(kernel, integers);
  return Span{(columns - nullity) / parts, nullity > 0 ? first_column(kernel, pair_.dimension) : Vector<Complex>()};
}

// The real form of R has the eigenvalues of R and their conjugates. So its characteristic polynomial then has a root in
// common with its own reverse.
std::optional<bool> ExactSweep::has_mirrored_eigenvalues() {
  const Rationals* const exact = rationals();
  if (exact == nullptr) return std::nullopt;
  const Index parts = pair_.complex ? 2 : 1, d = parts * pair_.dimension;
  RationalMatrix r(d, d), change(d, d), analysis(parts, d), adjoint(parts, d), synthesis(d, parts), measured(parts, d);
  fmpq_mat_one(r);
  const auto size = static_cast<double>(d);
  double last_cost = 0;
  for (Index n = 0; n < pair_.size; ++n) {
    set_real_form(analysis, exact->phi, n, 1);
    set_real_form(adjoint, exact->psi, n, 1);
    fmpq_mat_transpose(synthesis, adjoint);
    fmpq_mat_mul(measured, analysis, r);
    fmpq_mat_mul(change, synthesis, measured);
    fmpq_mat_sub(r, r, change);
    const double limbs = 1 + bits_of(r) / 64;
    last_cost = 2e-9 * size * size * limbs * (size * size + size * limbs);
    if (last_cost > effort_ || !spend(2e-7 * size * size * limbs * std::sqrt(limbs))) return std::nullopt;
  }
  spend(last_cost);
  Polynomial polynomial, reverse;
  fmpq_mat_charpoly(polynomial, r);
  fmpq_poly_reverse(reverse, polynomial, d + 1);
  fmpq_poly_gcd(reverse, reverse, polynomial);
  return fmpq_poly_degree(reverse) > 0;
}

}  // namespace kacz::detail
