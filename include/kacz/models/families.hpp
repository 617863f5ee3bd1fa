#pragma once

#include <kacz/models/model.hpp>

// The machinery that models in L² share. They work on coefficients and closed-form inner products, so that no
// function is ever truncated.
namespace kacz {

/// The frequency of pair n in the order 0, 1, −1, 2, −2, ….
constexpr Index frequency(Index n) { return n % 2 == 1 ? (n + 1) / 2 : -n / 2; }

/// Coefficients for k = −K, …, K, rearranged into that order.
Vector<Complex> in_pair_order(const Vector<Complex>& by_frequency);
/// The way back. An even number of coefficients is filled up with a zero.
Vector<Complex> in_frequency_order(const Vector<Complex>& by_pair);

/// Functions v_0, …, v_{m−1} of period 1.
class Family {
 public:
  virtual ~Family() = default;

  /// m.
  virtual Index size() const = 0;
  /// ⟨v_k, v_n⟩.
  virtual Complex gram(Index n, Index k) const = 0;
  /// ⟨x, v_n⟩ for every n.
  virtual Vector<Complex> analyze(const PeriodicFunction<double>& x) const = 0;
  /// Σ c_n v_n at the points t.
  virtual Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const = 0;

  /// ‖Σ c_n v_n‖², by default from the Gram matrix.
  virtual double squared_norm(const Vector<Complex>& c) const;
  /// A rule for |x − Σ c_n v_n|². With one, small errors are measured to rounding; without, to 1e-7 ‖x‖.
  virtual std::optional<Quadrature> quadrature(const PeriodicFunction<double>& /*x*/) const { return std::nullopt; }
  /// How far each v_n may be from the function that it stands for, beyond rounding.
  virtual double resolution_error() const { return 0; }
};

/// Trigonometric polynomials. Column n holds the coefficients of v_n, in pair order.
std::shared_ptr<const Family> trigonometric_family(Matrix<Complex> columns);

/// A real function w that may be singular.
struct Weight {
  std::function<double(double t)> value;
  /// A rule for ∫ f w^power, where f is x, or its square, times anything that oscillates up to `frequency`.
  std::function<Quadrature(const PeriodicFunction<double>& x, double frequency, int power)> rule;
  bool bounded = true;
  double resolution_error = 0;
};

/// A bounded function as a weight.
Weight bounded_weight(const PeriodicFunction<double>& w);

/// w e_k for |k| ≤ modes, in pair order.
std::shared_ptr<const Family> weighted_family(Index modes, Weight weight);

/// Makes a family, when it is needed.
using FamilyMaker = std::function<std::shared_ptr<const Family>()>;

/// Two families with ⟨ψ_k, φ_n⟩ = δ_nk.
struct BiorthogonalSystem {
  FamilyMaker phi;
  FamilyMaker psi;
  std::optional<Bounds> riesz_bounds{};  ///< of φ, from theory
  std::vector<std::string> theorems{};
  /// The rate of the plain dual run on a signal, where theory gives one.
  std::function<std::optional<Rate>(const PeriodicFunction<double>& x)> theory{};
};

/// The model of such systems, with all three methods, --swap, --mismatch and an analysis.
Model biorthogonal_model(std::string name, std::string summary, std::vector<Option> options,
                         const std::function<BiorthogonalSystem(Request&)>& build);

/// The classical or the augmented run along a family, for a signal of that norm in the family's space.
Problem<Complex> family_problem(Request& request, const std::shared_ptr<const Family>& phi,
                                const PeriodicFunction<double>& x, double norm);

/// The option --modes K.
Option modes_option(Index preset);

}  // namespace kacz
