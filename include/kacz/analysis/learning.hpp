#pragma once

#include <kacz/solvers/schedule.hpp>
#include <kacz/spaces/kernel.hpp>

// The learning process at independent, uniformly random points.
namespace kacz {

/// √E‖x − x_n‖² in L² at each of the ascending steps, from the exact recursion for v_k = E|k-th coefficient|²:
///
///     v_k ← (1 − 2ω Re ĥ_k) v_k + ω² |ĥ_k|² (Σ_j v_j + noise²).
///
/// Modes with nearly equal ĥ_k are advanced together, which keeps about six digits at a cost that does not grow with
/// their number.
std::vector<double> predicted_l2(const Kernel& kernel, const PeriodicFunction<double>& signal,
                                 std::span<const Index> steps, double relax = 1, double noise = 0);

/// How the process takes its steps: see SolverOptions.
struct LearningProcess {
  double relax = 1;                     ///< the factor ω on every step
  double noise = 0;                     ///< the root mean square of what is added to each measurement
  Schedule schedule{};                  ///< a further factor for each step
  std::optional<Index> average_from{};  ///< the step after which the iterates are averaged
};

/// The same for any signal, under a schedule, and for the mean of the iterates.
std::vector<double> predicted_l2(const Kernel& kernel, const PeriodicFunction<Complex>& signal,
                                 std::span<const Index> steps, const LearningProcess& process);

/// For that many steps, the factor that makes the next mean square least, ω = Σ Re ĥ_k v_k / (Σ |ĥ_k|² (Σ v_k +
/// noise²)). The process goes on with relax · ω. It needs the signal's spectrum, so it is a yardstick and not a method.
Schedule optimal_schedule(const Kernel& kernel, const PeriodicFunction<Complex>& signal, Index steps, double noise = 0,
                          double relax = 1);

/// What a kernel's spectrum says about learning.
struct KernelAnalysis {
  Vector<Complex> spectrum;             ///< ĥ_0, ĥ_1, …, as far as is telling
  std::vector<Index> unlearned_modes;   ///< the k among those with ĥ_k = 0
  std::optional<Index> unlearned_from;  ///< from where on every ĥ_k is zero
  bool positive_definite = false;       ///< no ĥ_k that was examined is negative or complex
  /// Σ ω |ĥ_k|² / (2 Re ĥ_k) over ĥ_k ≠ 0; infinite where some Re ĥ_k ≤ 0.
  double mean_square_gain = 0;
  bool mean_square_stable = false;  ///< the gain is below 1
  /// For a user's kernel, the highest mode that was examined. What lies below rounding cannot be.
  std::optional<Index> examined_to{};
  bool complete = true;  ///< whether the spectrum ends there
};

/// A coefficient of a user's kernel counts as zero only where the spectrum drops to it from far above rounding.
KernelAnalysis analyze_kernel(const Kernel& kernel, double relax = 1);

}  // namespace kacz
