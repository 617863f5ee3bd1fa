#pragma once

#include <kacz/systems/system.hpp>

// Checks for systems, operators and pairs of one's own. They try a few members and random inputs, so they can show
// that a contract is broken, and never that it holds everywhere.
namespace kacz {

/// What the library assumes of an object, and how well each assumption was met.
struct Contract {
  /// One assumption.
  struct Clause {
    std::string statement;  ///< what is assumed
    double defect = 0;      ///< relative
    double tolerance = 0;   ///< the largest defect that rounding explains

    /// Whether the defect is within the tolerance.
    bool holds() const { return defect <= tolerance; }
  };

  std::vector<Clause> clauses;  ///< all that were tried

  /// Whether every clause does.
  bool holds() const;
  /// A line for each clause.
  std::string summary() const;
};

/// The first `count` pairs: they are the same each time, f_n(ψ_n) = 1, and closed forms agree with the definitions.
/// Throws for a member that is zero or outside the space.
Contract check_contract(const AnySystem& system, Index count = 16);

/// The map is linear, the adjoint is its adjoint, and whatever is given as Known is true.
template <class Space>
Contract check_contract(const Operator<Space>& a);

/// `measure` and `add` are linear, `measure_all` agrees with them, and f_n(ψ_n) = 1.
template <Scalar S>
Contract check_contract(const Pair<S>& pair);

}  // namespace kacz
