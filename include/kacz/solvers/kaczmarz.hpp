#pragma once

#include <memory>
#include <span>
#include <string_view>

#include <kacz/frames/pair.hpp>

namespace kacz {

/// How the steps are computed. Both give the same iterates up to rounding.
enum class Engine {
  automatic,  ///< the fastest path that the pair's structure allows
  reference   ///< the plain recurrence
};

/// What one step does with its residual r = b_n − f_n(x): c = relax · sign(r) · max(|r| − threshold, 0).
struct StepOptions {
  double relax = 1;                   ///< the factor ω on every step
  double threshold = 0;               ///< a residual up to this size is ignored
  Engine engine = Engine::automatic;  ///< how the steps are computed
  int threads = 1;                    ///< the most that a fast path may use
};

namespace detail {
template <Scalar S>
class Stepper;
}

/// The dual Kaczmarz algorithm, x ← x + c ψ_n, one measurement at a time or in batches. It starts from x = 0 and
/// never sees the signal. Separate objects may run in separate threads, on one pair too.
template <Scalar S>
class Kaczmarz {
 public:
  /// Chooses the fast path for the pair's structure.
  explicit Kaczmarz(std::shared_ptr<const Pair<S>> pair, const StepOptions& options = {});
  /// A solver can be moved, but not copied.
  Kaczmarz(Kaczmarz&&) noexcept;
  /// Likewise.
  Kaczmarz& operator=(Kaczmarz&&) noexcept;
  ~Kaczmarz();

  /// One step along pair n with the measurement b = f_n(signal). Returns its coefficient c.
  S step(Index n, S b);
  /// The steps (n[i], b[i]) in turn, with their coefficients written to c. Fast paths gain from long batches.
  void step(std::span<const Index> n, std::span<const S> b, std::span<S> c);
  /// Continues from another iterate.
  void restart(const Vector<S>& x);

  /// The iterate, in the pair's coordinates. The reference holds until the next step.
  const Vector<S>& x();
  /// The number of steps taken.
  Index steps() const { return steps_; }
  /// The name of the path that computes the steps.
  std::string_view engine() const;

 private:
  std::shared_ptr<const Pair<S>> pair_;
  StepOptions options_;
  std::unique_ptr<detail::Stepper<S>> stepper_;
  Index steps_ = 0;
};

}  // namespace kacz
