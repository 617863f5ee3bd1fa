#include "systems/sampled_system.hpp"

#include <algorithm>

#include <kacz/core/limits.hpp>

namespace kacz::detail {

SampledSystem::SampledSystem(const SystemData& system, const Context& context, Index count,
                             const std::optional<ComplexFunction>& signal)
    : classical_(system.classical),
      has_densities(system.functionals.densities.vectors != nullptr),
      psi_role(has_densities && !classical_ ? 1 : 0),
      sampler(context, job(system, count, signal)) {
  for (std::size_t i = 0; i < masses_.size(); ++i) masses_[i].place = sampler.place_of(points_[i]);
  if (masses_.empty()) sampler.require_nonzero(0);
  sampler.require_nonzero(psi_role);
}

Sampler::Job SampledSystem::job(const SystemData& system, Index count, const std::optional<ComplexFunction>& signal) {
  for (Index n = 0; system.functionals.masses && n < count; ++n) {
    for (const auto& [point, weight] : system.functionals.masses(n)) {
      points_.push_back(point);
      masses_.push_back({0, weight});
    }
    starts_.push_back(masses_.size());
  }
  std::vector<Role> roles;
  if (has_densities) roles.push_back(system.functionals.densities);
  if (!classical_) roles.push_back(system.psi);
  return {roles, count, 0, signal, points_};
}

std::span<const SampledSystem::Mass> SampledSystem::masses_of(Index n) const {
  return masses_.empty() ? std::span<const Mass>()
                         : std::span(masses_).subspan(starts_[n], starts_[n + 1] - starts_[n]);
}

Complex SampledSystem::measurement(Index n) const {
  Complex value = has_densities ? sampler.members(0)[n].product : 0;
  for (const auto& [place, weight] : masses_of(n)) value += weight * sampler.signal().values[place];
  return value;
}

Complex SampledSystem::diagonal(Index n) const {
  Complex value = has_densities ? sampler.diagonal(n) : 0;
  for (const auto& [place, weight] : masses_of(n))
    value += weight * sampler.members(psi_role)[n].probe->at(sampler.rule().nodes[place]);
  return value * scale(n);
}

Matrix<Complex> SampledSystem::products() const {
  const Index m = sampler.count();
  require_memory(sizeof(Complex) * std::pow(m, 2), "the products of the functionals and the vectors");
  Matrix<Complex> result = has_densities ? sampler.gram(psi_role, 0) : Matrix<Complex>::Zero(m, m);
  for (Index k = 0; k < m; ++k) {
    const Vector<Complex> values = values_at(*sampler.members(psi_role)[k].probe, points_);
    for (Index n = 0; n < m; ++n) {
      for (const Mass& mass : masses_of(n)) result(n, k) += mass.weight * values[&mass - masses_.data()];
    }
    result.col(k) *= scale(k);
  }
  return result;
}

Vector<Complex> SampledSystem::at_mesh_nodes(const Vector<Complex>& at_nodes) const {
  if (sampler.rule().is_mesh) return at_nodes;
  const std::vector<double> nodes = sampler.mesh_nodes();
  Vector<Complex> values(std::ssize(nodes));
  for (Index i = 0, place = 0; i < values.size(); ++i) {
    while (sampler.rule().nodes[place] < nodes[i]) ++place;
    values[i] = at_nodes[place];
  }
  return values;
}

ComplexFunction SampledSystem::function(const Vector<Complex>& at_nodes, std::size_t role) const {
  return sampler.interpolant(at_mesh_nodes(at_nodes), role);
}

ComplexFunction SampledSystem::iterate(const Vector<Complex>& at_nodes, const Vector<Complex>& c) const {
  std::vector<SteepTerm> terms;
  for (Index n = 0; n < c.size(); ++n) {
    const Sampler::Member& member = sampler.members(psi_role)[n];
    if (c[n] == 0.0) continue;
    for (const Bounds& stretch : member.steepness.stretches) terms.push_back({stretch, c[n], member.probe});
  }
  if (terms.empty()) return function(at_nodes, psi_role);
  const std::vector<double> nodes = sampler.mesh_nodes();
  Vector<Complex> steep = Vector<Complex>::Zero(std::ssize(nodes));
  add_terms(terms, nodes, {steep.data(), nodes.size()});
  return with_terms(sampler.interpolant(at_mesh_nodes(at_nodes) - steep, psi_role), std::move(terms));
}

}  // namespace kacz::detail
