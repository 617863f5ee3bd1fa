#pragma once

#include "solvers/system/iteration.hpp"
#include "solvers/system/scaled_system.hpp"

namespace kacz::detail {

/// The iterations that the options call for, each on its own columns, with the pairs that they run on.
template <Scalar S>
class Methods {
 public:
  struct Group {
    Index first;
    Index count;
    std::unique_ptr<Iteration<S>> iteration;
  };

  /// `adjoint` is A*, for the extended method. The system and the options outlive this object.
  Methods(const ScaledSystem<S>& system, const Matrix<S>& b, SystemOptions<S>& options,
          std::optional<SystemMatrix<S>>& adjoint, std::vector<std::string>& warnings);

  std::vector<Group>& groups() { return groups_; }
  /// How many groups may run at once.
  int threads() const { return threads_; }
  /// The sweeps of one iteration.
  Index stride() const { return stride_; }

 private:
  const Pair<S>& pair_of(const ScaledRows<S>& rows, double tikhonov, std::optional<Bounds> box);
  std::unique_ptr<Iteration<S>> extended(Column<S> column, Index j, const Matrix<S>& b);

  const ScaledSystem<S>& system_;
  std::optional<ScaledRows<S>> columns_;
  std::vector<std::unique_ptr<Pair<S>>> pairs_;
  std::vector<Group> groups_;
  int threads_;
  Index stride_ = 1;
};

}  // namespace kacz::detail
