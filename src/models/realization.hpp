#pragma once

#include <kacz/models/system_model.hpp>

#include "core/numbers.hpp"
#include "systems/families.hpp"
#include "systems/system_data.hpp"

// The ways of turning a system and a signal into a Problem. system_problem.cpp chooses among them.
namespace kacz::detail {

/// One run to be set up.
struct Task {
  Request& request;
  Context context;
  Index count;  ///< of pairs
  ComplexFunction x;
  double norm;            ///< of x, in L² of the system's measure
  bool real;              ///< whether the system and x both are
  bool one_pass = false;  ///< whether the run takes the pairs in order, and none twice
  double mismatch = 0;
  std::optional<Points> points{};  ///< where each functional is one evaluation
};

/// A problem whose `error` is that in L² of the system's measure. In C it is left empty.
template <Scalar S>
struct Realization {
  Problem<S> problem;
  /// The iterate after that many steps.
  std::function<ComplexFunction(const Vector<S>& iterate, Index step)> function;
  /// How far that function may be from the true iterate at any point, beyond rounding.
  std::function<double(const Vector<S>& iterate)> doubt{};
  double amplification = 0;         ///< of an augmented run
  std::optional<Index> resolved{};  ///< the dimension of the span that it works in
  double relative_doubt = 0;        ///< the share of an error in C by which its measurement may be off
};

using AnyRealization = std::variant<Realization<double>, Realization<Complex>>;

/// The classical or the augmented run along a family.
AnyRealization family_run(const Task& task, const FamilyPointer& phi);

/// The dual run on two families, given ⟨ψ_k, φ_n⟩ or, with no entries, that it is δ_nk. `doubt` is their error.
AnyRealization dual_family_run(const Task& task, const FamilyPointer& phi, const FamilyPointer& psi,
                               const GramPair<Complex>::Entry& entries, double doubt);

/// One pass of the classical run along exp(2πint), n = 0, 1, 2, ….
AnyRealization stationary_run(const Task& task);

/// The run on a real or complex pair that brings its own structure.
template <Scalar S>
AnyRealization structured_run(const Task& task, const SystemData& system, const StructuredPair<S>& own);

/// The run on the shifts of one kernel to the task's points.
AnyRealization kernel_run(const Task& task, const SystemData& system, const Kernel& kernel);

/// The run on Fourier coefficients, where both sequences give their series, as they are or after a taper.
std::optional<AnyRealization> series_run(const Task& task, const SystemData& system);

/// The run on any system, by quadrature.
AnyRealization sampled_run(const Task& task, const SystemData& system);

/// ψ_k + size · Σ_j E_jk ψ_j, where E is Gaussian with norm 1 and a zero diagonal. A null pair stands for a
/// biorthogonal one.
template <Scalar S>
std::shared_ptr<const Pair<S>> mismatched(const Task& task, std::shared_ptr<const Pair<S>> pair);

/// Warns at the first n where f_n(ψ_n) is not 1.
void warn_of_diagonal(const Task& task, const std::function<Complex(Index)>& diagonal);

/// What can be told of ⟨ψ_k, φ_n⟩ from closed forms.
struct ClosedProducts {
  bool biorthogonal = false;
  GramPair<Complex>::Entry entries{};  ///< otherwise, where they are known
  double doubt = 0;
};

ClosedProducts closed_products(const SystemData& system, const Context& context, Index count, const FamilyPointer& phi,
                               const FamilyPointer& psi);

/// The system as the request orients it, and what both runs and analyses need beside it.
struct Oriented {
  SystemData system;
  Context context;
  Index count;
};

Oriented oriented(Request& request, const AnySystem& system);

/// The classical system of the same functionals, for a method that steps along φ.
SystemData classical_twin(const SystemData& system, Method method);

AnyProblem system_problem(Request& request, const ModelSystem& model, double mismatch);
Findings system_findings(Request& request, const ModelSystem& model);

/// Refuses before any family is built, which for that many takes a while itself.
void require_dense_gram(Index count);

/// What the errors of sampled members add up to in an iterate, in L².
class IterateDoubt {
 public:
  /// Such an error is as large at its worst point as a few times its mean.
  static constexpr double peak_factor = 8;

  explicit IterateDoubt(double signal_norm) : norm_(signal_norm), terms_(signal_norm * signal_norm) {}

  /// The term c ψ, given |c|, ‖ψ‖², the error of ψ, and that of the φ which measured c.
  void add(double size, double squared_norm, double psi_error, double phi_error) {
    if (size == 0) return;
    vectors_ += size * psi_error;
    measurements_ += phi_error * phi_error * squared_norm;
    terms_ += size * size * squared_norm;
  }

  /// The tails that measure a member's error see about a quarter of its noise.
  double value() const { return 4 * (vectors_ + norm_ * std::sqrt(measurements_)) + 64 * epsilon * std::sqrt(terms_); }

 private:
  double norm_;
  double terms_;
  double vectors_ = 0;
  double measurements_ = 0;
};

/// How far a norm may be off whose square may be off by `squared`.
inline double root_doubt(double norm, double squared) {
  return squared == 0 ? 0 : squared / std::max(norm, std::sqrt(squared));
}

/// The coefficients of the vectors, in which an iterate ends.
template <Scalar S>
Vector<Complex> coefficients_in(const Vector<S>& iterate, Index count) {
  return iterate.tail(count).template cast<Complex>();
}

/// Complex values as those of the problem's field.
template <Scalar S>
Vector<S> in_field(const Vector<Complex>& values) {
  if constexpr (std::same_as<S, Complex>) {
    return values;
  } else {
    return values.real();
  }
}

}  // namespace kacz::detail
