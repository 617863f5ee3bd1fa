#pragma once

#include <variant>

#include <kacz/systems/contract.hpp>

#include "systems/vectors.hpp"

namespace kacz::detail {

template <Scalar S>
using PairMaker = std::function<StructuredPair<S>(Index count)>;

struct SystemData {
  /// The system is (Tφ, T⁻*ψ).
  struct Transform {
    UnitOperator forward;  ///< T
    UnitOperator dual;     ///< T⁻*
    bool keeps_real;
  };

  Ambient ambient;
  FunctionalsData functionals;
  Role psi;
  std::optional<Index> size{};
  bool classical = false;     ///< ψ = φ / ‖φ‖², by construction
  bool biorthogonal = false;  ///< by construction
  std::optional<Transform> transform{};
  std::variant<std::monostate, PairMaker<double>, PairMaker<Complex>> own_pair{};
  /// Told where a system turns out not to be biorthogonal.
  std::string unless_biorthogonal{};

  bool is_real() const { return functionals.real && psi.vectors->real && (!transform || transform->keeps_real); }

  SystemData swapped() const;
  /// The same system with the transform applied to each member.
  SystemData spelt_out() const;
};

/// The system with ψ = φ / ‖φ‖².
SystemData classical_system(const Ambient& ambient, const Role& phi);

/// f_n(x), by the plain definition. The system has no transform.
Complex plain_measurement(const SystemData& system, Index n, const ComplexFunction& x);

/// How far a structured pair's vectors and products are from the system's, on its first `count` pairs.
double own_pair_defect(const SystemData& system, Index count);

/// The clauses of an operator's contract that cost little.
template <class Space>
Contract algebraic_contract(const Operator<Space>& a);

}  // namespace kacz::detail
