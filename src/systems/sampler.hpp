#pragma once

#include "systems/steepness.hpp"
#include "systems/vectors.hpp"

// The plain path, for sequences without closed forms: all their members on one quadrature rule.
namespace kacz::detail {

/// Ascending nodes, with their weights in the space's measure.
struct SharedRule {
  std::vector<double> nodes;
  Vector<double> weights;
  bool is_mesh = false;       ///< whether they are the nodes of the mesh, and no others
  double misplaced_mass = 0;  ///< see MeasureData::blur
};

/// A function's values at the nodes from `first` on. It is 0 at the others.
struct Window {
  Index first = 0;
  Vector<Complex> values;

  template <class All>
  auto of(All& all) const {
    return all.segment(first, values.size());
  }
};

/// ⟨f, g⟩ on a rule.
Complex dot(const SharedRule& rule, const Window& f, const Window& g);
Complex weighted_dot(const double* weights, const Complex* f, const Complex* g, Index count);

/// Finds a mesh that resolves members `first`, …, `first + count − 1` of one or two sequences, and a signal. The
/// members are sampled again whenever they are needed, so memory grows with the mesh and the count, not with their
/// product.
class Sampler {
 public:
  struct Member {
    Probe probe;
    double squared_norm = 0;
    double error = 0;       ///< in L²
    Complex product = 0;    ///< ⟨signal, member⟩
    Steepness steepness{};  ///< in C
  };

  struct Job {
    std::vector<Role> roles;
    Index count = 0;
    Index first = 0;
    std::optional<ComplexFunction> signal{};
    std::vector<double> points{};  ///< to be among the nodes, without weight
  };

  Sampler(Context context, Job job);

  const SharedRule& rule() const { return rule_; }
  Index count() const { return job_.count; }
  const std::vector<Member>& members(std::size_t role) const { return members_[role]; }
  /// ⟨member n of the last role, member n of the first⟩.
  Complex diagonal(Index n) const { return diagonal_[n]; }
  const Window& signal() const { return signal_; }

  Window sample(std::size_t role, Index n, const SharedRule& rule) const;
  /// The place of one of the job's points among the nodes.
  Index place_of(double point) const;

  /// A rule that serves the members and this function too.
  SharedRule rule_for(const Smoothness& other) const;
  /// ⟨member k of role `of`, member n of role `with`⟩ in row n and column k.
  Matrix<Complex> gram(std::size_t of, std::size_t with) const;
  /// Σ c_n member_n at any points.
  Vector<Complex> evaluate(std::size_t role, const Vector<Complex>& c, std::span<const double> t) const;
  /// The nodes of the mesh, and the sum of a role's members that has the given values there.
  std::vector<double> mesh_nodes() const;
  ComplexFunction interpolant(const Vector<Complex>& at_mesh_nodes, std::size_t role) const;

  /// Throws for a member that is zero.
  void require_nonzero(std::size_t role) const;

 private:
  void gather_smoothness();
  void settle();
  void doubt_mixed_poles();
  double share_of_mixed_poles(std::vector<Pole> poles) const;
  std::vector<double> examine(Index n, const std::vector<Bounds>& spans, bool last_round);
  SharedRule make_rule(const Mesh& mesh, const Smoothness& known) const;

  Context context_;
  Job job_;
  std::vector<std::vector<Member>> members_;
  std::vector<Complex> diagonal_;
  Smoothness known_;  // the singularities and poles of them all
  Mesh mesh_;
  SharedRule rule_;
  Window signal_;
};

/// Closed forms by quadrature.
FamilyPointer sampled_family(const Context& context, const Role& role, Index count);

/// The sequence's own closed forms, else those.
FamilyPointer any_family(const Context& context, const Role& role, Index count);

}  // namespace kacz::detail
