#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include <kacz/spaces/periodic_function.hpp>

namespace kacz {

/// The frequency of pair n in the order 0, 1, −1, 2, −2, ….
constexpr Index frequency(Index n) { return n % 2 == 1 ? (n + 1) / 2 : -n / 2; }

/// Coefficients for k = −K, …, K, rearranged into that order.
Vector<Complex> in_pair_order(const Vector<Complex>& by_frequency);
/// The way back. An even number of coefficients is filled up with a zero.
Vector<Complex> in_frequency_order(const Vector<Complex>& by_pair);

/// Closed forms for functions v_0, …, v_{m−1} of period 1. They add speed or digits to a Sequence, which checks them
/// against each other before it relies on them.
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

/// Makes a family, when it is needed.
using FamilyMaker = std::function<std::shared_ptr<const Family>()>;

/// Trigonometric polynomials in L² of Lebesgue's measure. Column n holds the coefficients of v_n, in pair order.
std::shared_ptr<const Family> trigonometric_family(Matrix<Complex> columns);

}  // namespace kacz
