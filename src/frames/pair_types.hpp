#pragma once

#include <typeinfo>

#include <kacz/frames/gram_pair.hpp>
#include <kacz/frames/kernel_pair.hpp>
#include <kacz/frames/matrix_pair.hpp>

// A subclass may override any function, so a pair's structure is relied on only where its class is the library's own.
namespace kacz::detail {

/// The pair, if that is its class and not merely a base of it; else null.
template <class Class, Scalar S>
const Class* exactly(const Pair<S>& pair) {
  return typeid(pair) == typeid(Class) ? dynamic_cast<const Class*>(&pair) : nullptr;
}

/// A base through which the library's private pairs say whether their step is linear.
class LinearSteps {
 public:
  virtual ~LinearSteps() = default;
  virtual bool is_linear() const { return true; }
  /// ‖φ_n‖, where the φ_n are the rows of a matrix.
  virtual Vector<double> row_norms() const { return {}; }
};

/// Whether `add` is known to be x += c ψ_n and nothing more.
template <Scalar S>
bool is_known_linear(const Pair<S>& pair) {
  if (const auto* declared = dynamic_cast<const LinearSteps*>(&pair)) return declared->is_linear();
  return exactly<DensePair<S>>(pair) || exactly<SparsePair<S>>(pair) || exactly<GramPair<S>>(pair) ||
         exactly<ToeplitzPair<S>>(pair) || exactly<KernelPair>(pair);
}

/// Shows a pair that stores matrices to `visit`, and returns whether it does.
template <Scalar S, class Visit>
bool visit_matrices(const Pair<S>& pair, const Visit& visit) {
  const auto* dense = dynamic_cast<const DensePair<S>*>(&pair);
  const auto* sparse = dynamic_cast<const SparsePair<S>*>(&pair);
  if (dense != nullptr) visit(*dense);
  if (sparse != nullptr) visit(*sparse);
  return dense != nullptr || sparse != nullptr;
}

template <Scalar S>
bool is_matrix_pair(const Pair<S>& pair) {
  return visit_matrices(pair, [](const auto&) {});
}

/// For code that reads the matrices: throws where a subclass measures or steps otherwise than they say.
template <Scalar S>
void require_true_matrices(const DensePair<S>& pair);

}  // namespace kacz::detail
