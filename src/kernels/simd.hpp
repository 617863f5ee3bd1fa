#pragma once

#include <array>
#include <cstddef>

// Inner loops, compiled for every SIMD target and chosen at run time. Eigen stays out of them: its inline functions
// would be compiled for one target and shared with all.
namespace kacz::detail::simd {

using Count = std::ptrdiff_t;

/// Arrays said to be padded hold a multiple of this many doubles, with zeros at the end.
inline constexpr Count padding = 8;
constexpr Count padded(Count count) { return (count + padding - 1) / padding * padding; }

/// What consecutive steps make of their residuals r: c = relax · factor · sign(r) · max(|r| − threshold, 0), or 0 where
/// |r| is above the step's gate. Each list may be null.
struct Rule {
  double relax;
  double threshold;
  const double* factors = nullptr;
  const double* gates = nullptr;

  /// The same from step i on.
  Rule from(Count i) const {
    return {relax, threshold, factors != nullptr ? factors + i : nullptr, gates != nullptr ? gates + i : nullptr};
  }
};

/// `count` consecutive steps: their measurements b, room for their coefficients c, and the rule between the two.
struct Steps {
  Count count;
  const double* b;
  double* c;
  Rule rule;
};

/// Row-major φ_n and ψ_n = scales[n] · directions[n]. Complex numbers are interleaved, here and in Steps.
struct DenseRows {
  const double* phi;
  const double* directions;
  const double* scales;
  Count dimension;
};

/// The steps along rows n[i]. Each pass over x applies one update and forms the next inner product.
void dense_real_steps(const DenseRows& rows, const Count* n, const Steps& steps, double* x);
void dense_complex_steps(const DenseRows& rows, const Count* n, const Steps& steps, double* x);

/// One such pass over `size` doubles: x += c ψ, and then ⟨x, φ⟩. Numbers are (re, im).
std::array<double, 2> dense_pass(bool complex, std::array<double, 2> c, const double* psi, const double* phi,
                                 Count size, double* x);

/// Real rows in compressed form.
struct CompressedRows {
  const int* starts;
  const int* columns;
  const double* values;
  Count dimension;
};

/// The steps along sparse rows n[i], with ψ_n = scales[n] · directions[n].
void sparse_steps(const CompressedRows& phi, const CompressedRows& directions, const double* scales, const Count* n,
                  const Steps& steps, double* x);

/// Fourier coefficients of a real function: the mean, and padded arrays for k = 1, 2, ….
struct Modes {
  double mean;
  double* real;
  double* imaginary;
  Count count;
};

/// The steps x += c h(· − t[i]) on Fourier coefficients.
void mode_steps(const Modes& h, const double* t, const Steps& steps, Modes& x);

/// Kernels that are simple in s = sin πt and S = sin πmt, which for a difference of points follow from the addition
/// theorem without any further sine.
struct SineForm {
  enum class Shape {
    ratio,          ///< S / (m s)
    ratio_squared,  ///< (S / (m s))²
    lorentzian,     ///< 1 / (1 + m s²)
    gaussian        ///< exp(−m s²)
  };
  Shape shape;
  double m;
};

/// The steps c_i = rule(b_i − Σ_{j<i} c_j h(t_i − t_j)). The arrays t and c are padded, and c starts as zero.
void sine_form_steps(const SineForm& h, const double* t, const Steps& steps);

/// The window of the nonuniform FFT covers this many grid cells, with a polynomial of so many terms on each.
inline constexpr Count window_width = 16;
inline constexpr Count window_terms = 14;

/// A periodic grid of `cells` values, followed by window_width more that stand for its first ones. The window's
/// table holds window_terms rows of window_width coefficients.
struct Grid {
  const double* window;
  Count cells;
};

/// Adds strengths[i] times the window around t[i] to the grid, and the transpose of that. |t| ≤ 1/2.
void spread(const Grid& grid, const double* t, const double* strengths, Count count, double* values);
void interpolate(const Grid& grid, const double* values, const double* t, Count count, double* out);

/// Σ weights[i] · f[i] · conj(g[i]), as {re, im}, for interleaved complex numbers.
std::array<double, 2> weighted_products(const double* weights, const double* f, const double* g, Count count);

/// y += c · x, for interleaved complex numbers.
void add_complex_multiple(double c_re, double c_im, const double* x, Count count, double* y);

/// The same two for a real x or y, and the real parts of an interleaved g or x.
double weighted_real_parts(const double* weights, const double* x, const double* g, Count count);
void add_real_parts(double c, const double* x, Count count, double* y);

/// A padded array, or one number that stands for all its entries.
struct Operand {
  const double* values;
  bool varies;

  double operator[](Count i) const { return values[varies ? i : 0]; }
};

/// Entry by entry, with exactly the results of the scalar operations. `wrap` is a less the nearest whole number, in
/// [−1/2, 1/2). `scale_down` divides finite numbers by one of moderate size, and is exact where the quotient is.
enum class Arithmetic { add, subtract, multiply, divide, scale_down, abs, wrap };
void arithmetic(Arithmetic op, Operand a, Operand b, Count count, double* out);

/// Functions of padded arrays. They return false, with no result, where an argument is out of their range.
bool sines_and_cosines(const double* angles, Count count, double* sines, double* cosines);
bool sines_or_cosines(const double* angles, bool cosine, Count count, double* out);
bool exponentials(const double* x, Count count, double* out);
bool powers(Operand a, Operand b, Count count, double* out);

/// For any count, without padding.
bool are_finite_and_not_negative(const double* x, Count count);
/// Copies any count, and tells whether all are finite.
bool copy_finite(const double* x, Count count, double* out);

/// Writes `count` complex numbers.
void interleave(Operand re, Operand im, Count count, double* out);

/// Σ_j c_j T_j(s) at the padded points s, for interleaved complex coefficients and values.
void chebyshev_sums(const double* c, Count terms, const double* s, Count count, double* values);

/// Σ_i rows[i] · v_i, for `count` rows of 32 reals and interleaved complex v. It writes 32 complex numbers.
void combine_rows(const double* rows, const double* v, Count count, double* out);

/// Padded arrays over groups of modes: ĥ, Σ|ĥ|², the mean square v, and for an average its correlation C with the
/// earlier errors.
struct MeanSquares {
  const double* real;
  const double* imaginary;
  const double* gain;
  double* v;
  double* c_real;
  double* c_imaginary;
  Count size;
};

/// v ← (1 − 2ω Re ĥ) v + ω² gain · source. Returns the new Σ v and Σ v Re ĥ.
std::array<double, 2> mean_square_step(const MeanSquares& modes, double relax, double source);
/// C ← (1 − ωĥ) C + v. Returns the new Σ (2 Re C − v), which the step adds to the sum over all pairs of iterates.
double correlation_step(const MeanSquares& modes, double relax);

}  // namespace kacz::detail::simd
