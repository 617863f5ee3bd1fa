#include "analysis/exact_pair.hpp"

#include "core/numbers.hpp"
#include "frames/pair_types.hpp"

namespace kacz::detail {

ExactPair ExactPair::swapped() const {
  ExactPair other = *this;
  std::swap(other.phi, other.psi);
  return other;
}

ExactPair ExactPair::alone() const { return {size, dimension, complex, phi, phi, true, true, relax}; }

template <Scalar S>
ExactPair exact_pair(const DensePair<S>& pair) {
  require_true_matrices(pair);
  const auto entries = [&pair](bool of_psi) {
    return [pair, of_psi](const EntrySink& sink) {
      const Rows<S>& rows = of_psi ? pair.directions() : pair.phi();
      for (Index i = 0; i < rows.rows(); ++i) {
        for (Index j = 0; j < rows.cols(); ++j) sink(i, j, std::real(rows(i, j)), std::imag(rows(i, j)));
      }
    };
  };
  const bool classical = &pair.phi() == &pair.directions(), scaled = (pair.scales().array() != S(1)).any();
  return {pair.size(), pair.dimension(), is_complex<S>, entries(false), entries(true), classical, classical || scaled};
}

template ExactPair exact_pair(const DensePair<double>&);
template ExactPair exact_pair(const DensePair<Complex>&);

}  // namespace kacz::detail
