#pragma once

#include <memory>
#include <span>

#include <kacz/solvers/kaczmarz.hpp>

#include "core/memory.hpp"
#include "kernels/simd.hpp"

namespace kacz::detail {

using simd::Rule;

/// The rule of steps without a schedule or gates.
inline Rule plain_rule(const StepOptions& options) { return {options.relax, options.threshold}; }

/// The coefficient of step i under a rule.
template <Scalar S>
S coefficient(S residual, const Rule& rule, Index i) {
  const double relax = rule.factors != nullptr ? rule.relax * rule.factors[i] : rule.relax;
  if (rule.threshold == 0 && rule.gates == nullptr) return relax * residual;
  const double size = std::abs(residual);
  if (size <= rule.threshold || (rule.gates != nullptr && size > rule.gates[i])) return 0;
  return relax * ((size - rule.threshold) / size) * residual;
}

/// The steps (n[i], b[i]), with room for their coefficients.
template <Scalar S>
struct StepList {
  std::span<const Index> n;
  std::span<const S> b;
  std::span<S> c;
  Rule rule;

  Index size() const { return std::ssize(n); }
  StepList part(Index first, Index count) const {
    return {n.subspan(first, count), b.subspan(first, count), c.subspan(first, count), rule.from(first)};
  }
  /// Sets and returns c[i], given f_n of the iterate before it.
  S solve(Index i, S measured) const { return c[i] = coefficient(b[i] - measured, rule, i); }
  /// As the SIMD kernels take them.
  simd::Steps raw() const {
    return {size(), reinterpret_cast<const double*>(b.data()), reinterpret_cast<double*>(c.data()), rule};
  }
};

/// Forward substitution in (I/ω + L) c = b, where L_nk = f_n(ψ_k). This class is the plain recurrence; each fast path
/// derives from it and multiplies by blocks of L in its own way. The pair outlives its stepper.
template <Scalar S>
class Stepper {
 public:
  explicit Stepper(const Pair<S>& pair) : pair_(pair), x_(long_copy(Vector<S>::Zero(pair.dimension()))) {}
  virtual ~Stepper() = default;

  virtual std::string_view name() const { return "reference"; }
  /// The batch length from which the path runs at full speed.
  virtual Index batch() const { return 1024; }

  /// Takes the steps and writes their coefficients. The caller has checked the indices.
  virtual void advance(const StepList<S>& steps) {
    for (Index i = 0; i < steps.size(); ++i) pair_.add(steps.n[i], steps.solve(i, pair_.measure(steps.n[i], x_)), x_);
  }

  /// sum += Σ c[i] ψ_n[i], in the pair's coordinates.
  virtual void synthesize(std::span<const Index> n, std::span<const S> c, Vector<S>& sum) {
    for (std::size_t i = 0; i < n.size(); ++i) pair_.add(n[i], c[i], sum);
  }

  virtual const Vector<S>& x() { return x_; }
  virtual void restart(const Vector<S>& x) { x_ = x; }

 protected:
  const Pair<S>& pair_;

  Vector<S> x_;
};

/// The stepper that the options and the pair's structure call for. Checks the options.
template <Scalar S>
std::unique_ptr<Stepper<S>> make_stepper(const Pair<S>& pair, const StepOptions& options);

}  // namespace kacz::detail
