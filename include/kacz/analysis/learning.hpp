#pragma once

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

/// What a kernel's spectrum says about learning.
struct KernelAnalysis {
  Vector<Complex> spectrum;             ///< ĥ_0, ĥ_1, …, as far as is telling
  std::vector<Index> unlearned_modes;   ///< the k among those with ĥ_k = 0
  std::optional<Index> unlearned_from;  ///< from where on every ĥ_k is zero, or below rounding for a user's kernel
  bool positive_definite = false;       ///< every ĥ_k ≥ 0
  /// Σ ω |ĥ_k|² / (2 Re ĥ_k) over ĥ_k ≠ 0; infinite where some Re ĥ_k ≤ 0.
  double mean_square_gain = 0;
  bool mean_square_stable = false;  ///< the gain is below 1
};

/// A user's kernel of no finite degree is judged by its modes up to 4096.
KernelAnalysis analyze_kernel(const Kernel& kernel, double relax = 1);

}  // namespace kacz
