#pragma once

#include <kacz/frames/pair.hpp>

namespace kacz {

/// A pair known by its Gram matrix alone, with no discretisation. An iterate holds the coefficients of Σ x_k v_k,
/// where ψ_k = scale_k v_k. A sweep over m pairs costs m² entries.
template <Scalar S>
class GramPair : public Pair<S> {
 public:
  /// entry(n, k) = f_n(v_k).
  using Entry = std::function<S(Index n, Index k)>;

  /// The pair with ψ_k = v_k.
  GramPair(Index size, Entry entry);
  /// The classical pair of vectors with entry(n, k) = ⟨φ_k, φ_n⟩: v_k = φ_k and ψ_k = φ_k / ‖φ_k‖².
  static GramPair classical(Index size, Entry entry);
  /// A biorthogonal pair, f_n(ψ_k) = δ_nk, such as a Schauder basis with its functionals. A step costs nothing.
  static GramPair biorthogonal(Index size);

  Index size() const override { return scales_.size(); }
  Index dimension() const override { return size(); }
  S measure(Index n, const Vector<S>& x) const override;
  void add(Index n, S c, Vector<S>& x) const override { x[n] += c * scales_[n]; }

  /// f_n(v_k).
  S entry(Index n, Index k) const { return entry_(n, k); }
  /// Whether it was made by `biorthogonal`.
  bool is_biorthogonal() const { return biorthogonal_; }

 private:
  Entry entry_;
  Vector<double> scales_;
  bool biorthogonal_ = false;
};

/// A stationary sequence of unit vectors with itself: ⟨φ_k, φ_n⟩ = column[n − k] for n ≥ k. An iterate holds the
/// coefficients of Σ x_k φ_k. The first n steps in order cost n log² n.
template <Scalar S>
class ToeplitzPair : public Pair<S> {
 public:
  /// From ⟨φ_0, φ_n⟩ for n = 0, 1, 2, ….
  explicit ToeplitzPair(Vector<S> column);

  Index size() const override { return column_.size(); }
  Index dimension() const override { return size(); }
  S measure(Index n, const Vector<S>& x) const override;
  void add(Index n, S c, Vector<S>& x) const override { x[n] += c; }

  /// ⟨φ_0, φ_n⟩ for every n.
  const Vector<S>& column() const { return column_; }

 private:
  Vector<S> column_;
};

}  // namespace kacz
