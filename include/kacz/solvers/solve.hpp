#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include <kacz/solvers/kaczmarz.hpp>
#include <kacz/solvers/schedule.hpp>

namespace kacz {

/// In which order a list of m pairs is visited. A sweep is m steps in every order.
enum class Order {
  cyclic,     ///< 0, …, m − 1, again and again
  symmetric,  ///< forward, then backward
  random,     ///< uniformly, with replacement
  weighted,   ///< with replacement, in proportion to the weights
  shuffle,    ///< a fresh permutation each sweep
  greedy      ///< the largest residual first
};

/// Why a solver stopped.
enum class Status {
  converged,  ///< the residual met the tolerance or the discrepancy
  stalled,    ///< the iterates no longer improve
  diverged,   ///< the iterates grow without bound
  limit,      ///< every step asked for was taken
  stopped     ///< the observer said so
};

/// The enumerator's name, as the command line spells it.
std::string_view name(Order order);
/// Likewise.
std::string_view name(Status status);

/// How to run the algorithm over a list of measurements. The defaults are the paper's: one cyclic sweep at ω = 1.
struct SolverOptions {
  StepOptions step{};             ///< what each step does
  Order order = Order::cyclic;    ///< in which order the pairs are visited
  std::uint64_t seed = 0;         ///< of the random orders
  std::vector<double> weights{};  ///< one a pair: the odds for Order::weighted, or factors on the residuals for greedy
  Index sweeps = 1;               ///< the most sweeps
  std::optional<Index> steps{};   ///< the most steps; where given, it replaces `sweeps`
  double tolerance = 0;           ///< stop at ‖b − f(x)‖ ≤ tolerance · ‖b‖, checked between sweeps; 0 never stops
  double discrepancy = 0;         ///< stop at ‖b − f(x)‖ ≤ discrepancy, likewise
  std::vector<Index> observe_at{};  ///< ascending steps after which the observer is called; if empty, each sweep
  Progress progress{};              ///< optional
  Schedule schedule{};              ///< step n has the relaxation step.relax · schedule(n)
  /// With N, the answer after n > N steps is the mean of the iterates after N + 1, …, n steps. Observers and the
  /// stopping rule see that answer.
  std::optional<Index> average_from{};
  /// With q in (0, 1], a step is skipped whose hyperplane is further from the iterate than the q-quantile of all are.
  /// The tolerance then applies to that share of the measurements.
  std::optional<double> quantile{};
};

/// The last iterate, or the mean of the last ones, and how the solver came to it.
template <Scalar S>
struct Solution {
  Vector<S> x;                    ///< in the pair's coordinates
  Status status = Status::limit;  ///< why the solver stopped
  Index steps = 0;                ///< how many were taken
  std::string engine;             ///< the name of the path that computed them
};

/// The measurement b_n = f_n(signal), given n.
template <Scalar S>
using Measurements = std::function<S(Index n)>;

/// Sees the iterate after `step` steps. Returning false stops the solver.
template <Scalar S>
using Observer = std::function<bool(Index step, const Vector<S>& x)>;

/// Runs the dual Kaczmarz algorithm from x = 0 on the measurements b. For the classical algorithm, pass a pair with
/// ψ_n = φ_n / ‖φ_n‖².
template <Scalar S>
Solution<S> solve(const Pair<S>& pair, const std::type_identity_t<Vector<S>>& b, const SolverOptions& options = {},
                  const std::type_identity_t<Observer<S>>& observer = {});

/// The same for measurements that are made on demand, so that memory need not grow with the steps.
template <Scalar S>
Solution<S> solve_on_demand(const Pair<S>& pair, const std::type_identity_t<Measurements<S>>& b,
                            const SolverOptions& options = {}, const std::type_identity_t<Observer<S>>& observer = {});

}  // namespace kacz
