#pragma once

#include <memory>
#include <span>

#include <kacz/solvers/kaczmarz.hpp>

#include "core/memory.hpp"
#include "kernels/simd.hpp"

namespace kacz::detail {

/// c = ω · sign(r) · max(|r| − τ, 0).
template <Scalar S>
S coefficient(S residual, const StepOptions& options) {
  if (options.threshold == 0) return options.relax * residual;
  const double size = std::abs(residual);
  return size <= options.threshold ? S(0) : options.relax * (size - options.threshold) / size * residual;
}

/// Forward substitution in (I/ω + L) c = b, where L_nk = f_n(ψ_k). This class is the plain recurrence; each fast path
/// derives from it and multiplies by blocks of L in its own way. The pair outlives its stepper.
template <Scalar S>
class Stepper {
 public:
  Stepper(const Pair<S>& pair, const StepOptions& options)
      : pair_(pair), options_(options), x_(long_copy(Vector<S>::Zero(pair.dimension()))) {}
  virtual ~Stepper() = default;

  virtual std::string_view name() const { return "reference"; }
  /// The batch length from which the path runs at full speed.
  virtual Index batch() const { return 1024; }

  /// Takes the steps (n[i], b[i]) and writes their coefficients. The caller has checked the indices.
  virtual void advance(std::span<const Index> n, std::span<const S> b, std::span<S> c) {
    for (std::size_t i = 0; i < n.size(); ++i) {
      c[i] = coefficient(b[i] - pair_.measure(n[i], x_), options_);
      pair_.add(n[i], c[i], x_);
    }
  }

  virtual const Vector<S>& x() { return x_; }
  virtual void restart(const Vector<S>& x) { x_ = x; }

 protected:
  /// A batch as the SIMD kernels take it.
  simd::Steps raw(std::span<const S> b, std::span<S> c) const {
    return {std::ssize(b), reinterpret_cast<const double*>(b.data()), reinterpret_cast<double*>(c.data()),
            options_.relax, options_.threshold};
  }

  const Pair<S>& pair_;
  StepOptions options_;
  Vector<S> x_;
};

/// The stepper that the options and the pair's structure call for. Checks the options.
template <Scalar S>
std::unique_ptr<Stepper<S>> make_stepper(const Pair<S>& pair, const StepOptions& options);

}  // namespace kacz::detail
