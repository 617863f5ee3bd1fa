#pragma once

#include <memory>

#include <kacz/frames/pair.hpp>

namespace kacz {

/// Vectors φ_n and ψ_n in Rᵈ or Cᵈ, one a row: see DensePair and SparsePair. Copies share their storage.
///
/// ψ_n is kept as scales()[n] times row n of directions(), so that a classical pair stores one matrix.
template <class Storage>
class MatrixPair : public Pair<typename Storage::Scalar> {
 public:
  /// `double` or Complex.
  using Field = typename Storage::Scalar;

  /// The classical pair ψ_n = φ_n / ‖φ_n‖². A zero φ_n gets ψ_n = 0.
  explicit MatrixPair(Storage phi);
  /// The pair as given, whatever ⟨ψ_n, φ_n⟩ is.
  MatrixPair(Storage phi, Storage psi);

  Index size() const override { return phi_->rows(); }
  Index dimension() const override { return phi_->cols(); }
  /// ⟨x, φ_n⟩.
  Field measure(Index n, const Vector<Field>& x) const override;
  /// x += c ψ_n.
  void add(Index n, Field c, Vector<Field>& x) const override;
  /// ⟨x, φ_n⟩ for every n.
  Vector<Field> measure_all(const Vector<Field>& x) const override;

  /// The φ_n.
  const Storage& phi() const { return *phi_; }
  /// The ψ_n, computed from the directions and scales.
  Storage psi() const;
  /// Row n is a multiple of ψ_n.
  const Storage& directions() const { return *directions_; }
  /// The factors that make the ψ_n of the directions.
  const Vector<Field>& scales() const { return scales_; }

  /// ⟨ψ_n, φ_n⟩ for every n. The paper's pairs have 1.
  Vector<Field> diagonal() const;
  /// The pair with ψ_n rescaled to ⟨ψ_n, φ_n⟩ = 1. Throws where ψ_n is orthogonal to a φ_n that is not zero.
  MatrixPair normalized() const;
  /// The pair (ψ_n, φ_n).
  MatrixPair swapped() const;

 private:
  std::shared_ptr<const Storage> phi_;
  std::shared_ptr<const Storage> directions_;
  Vector<Field> scales_;
};

/// A pair of dense vectors.
template <Scalar S>
using DensePair = MatrixPair<Rows<S>>;
/// A pair of sparse vectors. A step costs as much as its two rows have entries.
template <Scalar S>
using SparsePair = MatrixPair<SparseRows<S>>;

}  // namespace kacz
