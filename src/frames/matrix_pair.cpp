#include <fmt/format.h>

#include <kacz/core/error.hpp>
#include <kacz/core/random.hpp>
#include <kacz/frames/matrix_pair.hpp>

#include "frames/pair_types.hpp"
#include "frames/row_view.hpp"

namespace kacz {
namespace {

using detail::row_view;

// Takes over the storage, by a swap since Eigen's sparse matrices cannot move.
template <class Storage>
std::shared_ptr<const Storage> adopted(Storage& vectors, std::string_view name) {
  if (vectors.size() == 0) throw InputError(fmt::format("{} holds no vectors", name));
  if constexpr (requires { vectors.makeCompressed(); }) vectors.makeCompressed();
  for (Index n = 0; n < vectors.rows(); ++n) {
    const auto row = row_view(vectors, n).entries();
    const double squared = row.squaredNorm();
    if (squared < 1e280 && (squared > 1e-280 || row.isZero(0))) continue;
    throw InputError(fmt::format("row {} of {} {}", n + 1, name,
                                 row.allFinite() ? "has a norm outside [1e-140, 1e140]: rescale it" : "is not finite"));
  }
  const auto stored = std::make_shared<Storage>();
  stored->swap(vectors);
  return stored;
}

}  // namespace

template <class Storage>
MatrixPair<Storage>::MatrixPair(Storage phi) : phi_(adopted(phi, "phi")), directions_(phi_), scales_(phi_->rows()) {
  for (Index n = 0; n < phi_->rows(); ++n) {
    const double squared = row_view(*phi_, n).entries().squaredNorm();
    scales_[n] = squared > 0 ? 1 / squared : 0;
  }
}

template <class Storage>
MatrixPair<Storage>::MatrixPair(Storage phi, Storage psi)
    : phi_(adopted(phi, "phi")), directions_(adopted(psi, "psi")), scales_(Vector<Field>::Ones(phi_->rows())) {
  if (phi_->rows() != directions_->rows() || phi_->cols() != directions_->cols()) {
    throw InputError(fmt::format("phi has {} vectors of dimension {}, but psi has {} of dimension {}", phi_->rows(),
                                 phi_->cols(), directions_->rows(), directions_->cols()));
  }
}

template <class Storage>
auto MatrixPair<Storage>::measure(Index n, const Vector<Field>& x) const -> Field {
  return row_view(*phi_, n).measure(x.data());
}

template <class Storage>
void MatrixPair<Storage>::add(Index n, Field c, Vector<Field>& x) const {
  row_view(*directions_, n).add(c * scales_[n], x.data());
}

template <class Storage>
auto MatrixPair<Storage>::measure_all(const Vector<Field>& x) const -> Vector<Field> {
  if (x.size() != dimension()) {
    throw InputError(fmt::format("the vector has {} entries, but the pair has dimension {}", x.size(), dimension()));
  }
  if (typeid(*this) != typeid(MatrixPair)) return Pair<Field>::measure_all(x);
  return Vector<Field>::NullaryExpr(size(), [&](Index n) { return row_view(*phi_, n).measure(x.data()); });
}

template <class Storage>
Storage MatrixPair<Storage>::psi() const {
  return scales_.asDiagonal() * *directions_;
}

template <class Storage>
auto MatrixPair<Storage>::diagonal() const -> Vector<Field> {
  return Vector<Field>::NullaryExpr(
      size(), [&](Index n) { return scales_[n] * detail::inner(row_view(*directions_, n), row_view(*phi_, n)); });
}

template <class Storage>
MatrixPair<Storage> MatrixPair<Storage>::normalized() const {
  MatrixPair result = *this;
  for (Index n = 0; n < size(); ++n) {
    const auto factor = detail::normalizing_factor(row_view(*directions_, n), row_view(*phi_, n));
    if (!factor) {
      throw InputError(
          fmt::format("row {} of psi is orthogonal to that of phi, to rounding, so it cannot be normalized", n + 1));
    }
    result.scales_[n] = *factor;
  }
  return result;
}

template <class Storage>
MatrixPair<Storage> MatrixPair<Storage>::swapped() const {
  return MatrixPair(psi(), *phi_);
}

template <Scalar S>
void detail::require_true_matrices(const DensePair<S>& pair) {
  if (exactly<DensePair<S>>(pair)) return;
  const DensePair<S> stored = pair;  // NOLINT(performance-unnecessary-copy-initialization): drops the overrides
  const Random random(0, "subclass");
  for (Index n = 0; n < pair.size(); ++n) {
    const double size = std::pow(10.0, 12 * random.uniform(n) - 6);  // bounds and thresholds show at some sizes only
    Vector<S> x = size * Random(n, "subclass").matrix<S>(pair.dimension(), 1), y = x;
    const S b = stored.measure(n, x);
    const bool measures = std::abs(pair.measure(n, x) - b) <= 1e-12 * x.norm() * stored.phi().row(n).norm();
    pair.add(n, b, x);
    stored.add(n, b, y);
    if (measures && (x - y).norm() <= 1e-12 * (size + y.norm())) continue;
    throw InputError(
        fmt::format("this subclass of DensePair departs from its matrices in row {}, and only the "
                    "matrices can be analysed",
                    n + 1));
  }
}

#define KACZ_INSTANTIATE(S)                                         \
  template void detail::require_true_matrices(const DensePair<S>&); \
  template class MatrixPair<Rows<S>>;                               \
  template class MatrixPair<SparseRows<S>>;
KACZ_FOR_EACH_SCALAR(KACZ_INSTANTIATE)
#undef KACZ_INSTANTIATE

}  // namespace kacz
