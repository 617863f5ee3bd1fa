#include <mutex>

#include "core/numbers.hpp"
#include "systems/families.hpp"
#include "systems/sampler.hpp"

namespace kacz::detail {
namespace {

class SampledFamily final : public OwnFamily {
 public:
  SampledFamily(const Context& context, const Role& role, Index count) : sampler_(context, {{role}, count}) {
    sampler_.require_nonzero(0);
    for (const Sampler::Member& member : sampler_.members(0)) {
      error_ = std::max(error_, member.error + std::sqrt(member.squared_norm * sampler_.rule().misplaced_mass));
    }
  }

  Index size() const override { return sampler_.count(); }

  Complex gram(Index n, Index k) const override {
    if (n == k) return sampler_.members(0)[n].squared_norm;
    std::call_once(multiplied_, [this] { gram_ = sampler_.gram(0, 0); });
    return n > k ? std::conj(gram_(k, n)) : gram_(n, k);
  }

  Vector<Complex> products(const ComplexFunction& x) const override {
    const SharedRule rule = sampler_.rule_for(probe_of(x)->smoothness);
    const Window values{0, (rule.weights.array() == 0).select(0, values_at(*probe_of(x), rule.nodes))};
    return Vector<Complex>::NullaryExpr(size(),
                                        [&](Index n) { return dot(rule, values, sampler_.sample(0, n, rule)); });
  }

  Vector<Complex> evaluate(const Vector<Complex>& c, std::span<const double> t) const override {
    return sampler_.evaluate(0, c, t);
  }
  ComplexFunction sum(const Vector<Complex>& c) const override {
    return sampler_.interpolant(evaluate(c, sampler_.mesh_nodes()), 0);
  }

  std::optional<Quadrature> quadrature(const PeriodicFunction<double>& x) const override {
    const SharedRule rule = sampler_.rule_for(Representation<double>::of(x)->smoothness);
    Quadrature weighted;
    for (Index i = 0; i < rule.weights.size(); ++i) {
      if (rule.weights[i] == 0) continue;
      weighted.nodes.push_back(rule.nodes[i]);
      weighted.weights.push_back(rule.weights[i]);
    }
    return weighted;
  }

  double resolution_error() const override { return error_; }

 private:
  Sampler sampler_;
  double error_ = 0;
  mutable std::once_flag multiplied_;
  mutable Matrix<Complex> gram_;
};

}  // namespace

FamilyPointer sampled_family(const Context& context, const Role& role, Index count) {
  return std::make_shared<SampledFamily>(context, role, count);
}

FamilyPointer any_family(const Context& context, const Role& role, Index count) {
  const FamilyPointer own = role.vectors->family(context, count);
  return own ? own : sampled_family(context, role, count);
}

}  // namespace kacz::detail
