#pragma once

#include <functional>
#include <limits>

#include <kacz/solvers/solve.hpp>

namespace kacz::detail {

/// A step that no iteration reaches.
inline constexpr Index never = std::numeric_limits<Index>::max();

/// An iteration, as the driver sees it.
class Course {
 public:
  /// What the stopping rule needs of the present iterate.
  struct Look {
    double excess;  ///< what the tolerance or discrepancy applies to, over its target
    /// ‖b − f(x)‖ with all rows scaled alike. It is a function since, without a target, it is seldom needed.
    std::function<double()> residual;
    Eigen::Map<const Vector<double>> x;
  };

  /// What does not change on the way.
  struct Plan {
    Index sweep;       ///< steps
    Index limit;       ///< steps
    Index stride = 1;  ///< the sweeps of one iteration
    bool looks = true;
    bool can_diverge = true;
    std::function<double()> data_size{};  ///< ‖b‖, scaled as the residual is
  };

  virtual ~Course() = default;

  /// Takes that many steps, or stops with false once the iterate has overflowed.
  virtual bool advance(Index steps) = 0;
  /// Nothing, where the iterate has overflowed.
  virtual std::optional<Look> look() = 0;
  /// The fewest steps that are worth taking between two reports of progress.
  virtual Index batch() { return never; }
  /// The first step after `done` at which `observe` is due. It returns false to stop.
  virtual Index next_observation(Index /*done*/) { return never; }
  virtual bool observe() { return true; }
};

/// The one loop and the one stopping rule behind `run`, `solve`, `solve_system` and `learn`.
Status drive(Course& course, const Course::Plan& plan, const SolverOptions& options);

/// Whether the options ask for a tolerance or a discrepancy.
inline bool has_target(const SolverOptions& options) { return options.tolerance != 0 || options.discrepancy != 0; }

}  // namespace kacz::detail
