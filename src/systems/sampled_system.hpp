#pragma once

#include "systems/sampler.hpp"
#include "systems/system_data.hpp"

namespace kacz::detail {

/// The first pairs of a system without a transform, on one rule. The functionals' points are among its nodes, so
/// evaluations are exact.
class SampledSystem {
 public:
  struct Mass {
    Index place;
    Complex weight;
  };

  SampledSystem(const SystemData& system, const Context& context, Index count,
                const std::optional<ComplexFunction>& signal = {});

  /// The point masses of f_n.
  std::span<const Mass> masses_of(Index n) const;
  /// ψ_n is this multiple of member n of `psi_role`.
  double scale(Index n) const { return classical_ ? 1 / sampler.members(0)[n].squared_norm : 1; }
  /// f_n(signal), f_n(ψ_n), and f_n(ψ_k) in row n and column k.
  Complex measurement(Index n) const;
  Complex diagonal(Index n) const;
  Matrix<Complex> products() const;
  /// The sum of a role's members that has these values at the nodes. The measure must be Lebesgue's.
  ComplexFunction function(const Vector<Complex>& at_nodes, std::size_t role) const;
  /// The same for Σ c_n member_n of `psi_role`, and right at every single point.
  ComplexFunction iterate(const Vector<Complex>& at_nodes, const Vector<Complex>& c) const;

 private:
  Vector<Complex> at_mesh_nodes(const Vector<Complex>& at_nodes) const;
  Sampler::Job job(const SystemData& system, Index count, const std::optional<ComplexFunction>& signal);

  bool classical_;
  std::vector<Mass> masses_;
  std::vector<double> points_;
  std::vector<std::size_t> starts_{0};  // of each functional's masses

 public:
  const bool has_densities;  ///< they are role 0
  const std::size_t psi_role;
  const Sampler sampler;
};

}  // namespace kacz::detail
