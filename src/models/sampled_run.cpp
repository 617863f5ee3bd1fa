#include <algorithm>
#include <mutex>

#include <fmt/format.h>

#include <kacz/core/error.hpp>

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"
#include "kernels/simd.hpp"
#include "models/realization.hpp"
#include "systems/sampled_system.hpp"

namespace kacz::detail {
namespace {

// An iterate holds its values on the rule, and then the coefficients of the vectors. A step costs the size of the rule,
// and no Gram matrix is ever formed.
template <Scalar S>
class SampledPair final : public Pair<S>, public LinearSteps {
 public:
  SampledPair(std::shared_ptr<const SampledSystem> system, bool repeats)
      : system_(std::move(system)), kept_(repeats ? 2 * system_->sampler.count() : 0) {}

  Index size() const override { return system_->sampler.count(); }
  Index dimension() const override { return nodes() + size(); }

  S measure(Index n, const Vector<S>& x) const override {
    Complex value = 0;
    for (const auto& [place, weight] : system_->masses_of(n)) value += weight * x[place];
    if (!system_->has_densities) return narrow<S>(value);
    const std::shared_ptr<const Window> phi = window(0, n);
    const auto weights = phi->of(system_->sampler.rule().weights);
    if constexpr (is_complex<S>) {
      return value + weighted_dot(weights.data(), x.data() + phi->first, phi->values.data(), weights.size());
    } else {
      return value.real() + simd::weighted_real_parts(weights.data(), x.data() + phi->first,
                                                      reinterpret_cast<const double*>(phi->values.data()),
                                                      weights.size());
    }
  }

  void add(Index n, S c, Vector<S>& x) const override {
    const std::shared_ptr<const Window> psi = window(system_->psi_role, n);
    c *= system_->scale(n);
    if constexpr (is_complex<S>) {
      simd::add_complex_multiple(c.real(), c.imag(), reinterpret_cast<const double*>(psi->values.data()),
                                 psi->values.size(), reinterpret_cast<double*>(x.data() + psi->first));
    } else {
      simd::add_real_parts(c, reinterpret_cast<const double*>(psi->values.data()), psi->values.size(),
                           x.data() + psi->first);
    }
    x[nodes() + n] += c;
  }

 private:
  Index nodes() const { return system_->sampler.rule().weights.size(); }

  // A classical step needs one function twice. Of a list that is repeated, as much is kept as fits.
  std::shared_ptr<const Window> window(std::size_t role, Index n) const {
    constexpr Index most_kept = 1 << 24;  // values
    const std::size_t key = 2 * n + role;
    const std::scoped_lock lock(mutex_);
    if (!kept_.empty() && kept_[key]) return kept_[key];
    if (!last_ || last_key_ != key)
      last_ = std::make_shared<const Window>(system_->sampler.sample(role, n, system_->sampler.rule()));
    last_key_ = key;
    kept_values_ += last_->values.size();
    if (!kept_.empty() && kept_values_ <= most_kept) kept_[key] = last_;
    return last_;
  }

  std::shared_ptr<const SampledSystem> system_;
  mutable std::mutex mutex_;
  mutable std::vector<std::shared_ptr<const Window>> kept_;
  mutable Index kept_values_ = 0;
  mutable std::shared_ptr<const Window> last_;
  mutable std::size_t last_key_ = 0;
};

double iterate_doubt(const SampledSystem& system, const Vector<Complex>& c, double norm) {
  const auto &phi = system.sampler.members(0), &psi = system.sampler.members(system.psi_role);
  IterateDoubt total(norm);
  for (Index n = 0; n < c.size(); ++n)
    total.add(std::abs(c[n]), psi[n].squared_norm, psi[n].error,
              system.has_densities ? phi[n].error * system.scale(n) : 0);
  return total.value();
}

double peak_doubt(const SampledSystem& system, const Vector<Complex>& c) {
  double total = 0;
  for (Index n = 0; n < c.size(); ++n)
    total += std::abs(c[n]) * system.sampler.members(system.psi_role)[n].steepness.error;
  return total;
}

void require_continuous(const Task& task, const SampledSystem& system, const Role& psi) {
  bool warned = false;
  for (Index n = 0; n < task.count; ++n) {
    const Sampler::Member& member = system.sampler.members(system.psi_role)[n];
    const Smoothness& smoothness = member.probe->smoothness;
    if (!smoothness.poles.empty()) psi.blame(n, [] { throw InputError("the vector is unbounded, and so not in C"); });
    const std::function<Complex(double)> value = [&](double u) { return member.probe->at(u); };
    for (auto point = smoothness.singularities.begin(); !warned && point != smoothness.singularities.end(); ++point) {
      warned = jumps_at(value, *point, std::sqrt(member.squared_norm));
      if (warned) {
        task.request.warn(
            fmt::format("psi jumps at t = {:.6g} for n = {}, so the iterates leave C; it is taken as given, "
                        "and wrap(...) makes a shifted function periodic",
                        *point * task.request.period(), n));
      }
    }
  }
}

template <Scalar S>
Realization<S> run_sampled(const Task& task, const SystemData& data) {
  const auto system = std::make_shared<const SampledSystem>(data, task.context, task.count, task.x);
  const Sampler& sampler = system->sampler;
  if (task.context.ambient.uniform) require_continuous(task, *system, data.psi);
  if (!data.classical) warn_of_diagonal(task, [&](Index n) { return system->diagonal(n); });

  const Index count = task.count;
  const auto doubt = [=, norm = task.norm](const Vector<S>& state) {
    return iterate_doubt(*system, coefficients_in(state, count), norm);
  };
  const auto error = [=, unresolved = task.x.resolution_error()](const Vector<S>& state, Index) {
    const SharedRule& rule = system->sampler.rule();
    const Vector<Complex>& x = system->sampler.signal().values;
    const Vector<double> squares = (x - state.head(x.size())).cwiseAbs2();
    const double norm = std::sqrt(std::max(squares.dot(rule.weights), 0.0));
    const double blurred =
        rule.misplaced_mass == 0 ? 0 : 4 * rule.misplaced_mass * (squares.maxCoeff() + x.cwiseAbs2().maxCoeff());
    return Error{.norm = squares.allFinite() ? norm : infinity,
                 .floor = doubt(state) + unresolved + root_doubt(norm, blurred)};
  };
  const auto function = [=](const Vector<S>& state, Index) {
    return system->iterate(state.head(state.size() - count).template cast<Complex>(), coefficients_in(state, count));
  };
  Realization<S> run{
      .problem = {
          .pair = mismatched<S>(task, std::make_shared<SampledPair<S>>(system, !task.one_pass || task.mismatch > 0)),
          .measurements = [system](Index n) { return narrow<S>(system->measurement(n)); },
          .error = error,
          .values =
              [=](const Vector<S>& state, std::span<const double> t) {
                return in_field<S>(system->sampler.evaluate(system->psi_role, coefficients_in(state, count), t));
              }},
      .function = function,
      .doubt = [=](const Vector<S>& state) {
        return std::max(IterateDoubt::peak_factor * doubt(state), peak_doubt(*system, coefficients_in(state, count)));
      }};
  if (!data.classical && !task.context.ambient.uniform) {
    run.problem.quantities["largest_psi_norm"] =
        std::sqrt(std::ranges::max(sampler.members(system->psi_role), {}, &Sampler::Member::squared_norm).squared_norm);
  }
  return run;
}

}  // namespace

AnyRealization sampled_run(const Task& task, const SystemData& system) {
  return task.real ? AnyRealization(run_sampled<double>(task, system)) : run_sampled<Complex>(task, system);
}

}  // namespace kacz::detail
